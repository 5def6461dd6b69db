"""Reading the ``[linkage]`` table: its structure, and then the drive, masses, loads and traces."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from mechopt.mechanisms.common.constants import GRAVITY
from mechopt.mechanisms.linkage import layout
from mechopt.mechanisms.linkage.cards import split_card
from mechopt.mechanisms.linkage.dimensions import Dimensions
from mechopt.mechanisms.linkage.entries import Entry, choice, flag, name_of
from mechopt.mechanisms.linkage.layout import Scheme, table
from mechopt.mechanisms.linkage.structure import SECTIONS, Structure
from mechopt.optimize.model import Floats, InputError, Reader, located

_KEYS = ("gravity", "ground", "crank", *SECTIONS, "masses", "loads", "traces")
_CRANK_KEYS = ("pivot", "pin", "length", "speed", "between", "counterweight")
_MASS_KEYS = ("mass", "density", "centre", "inertia")
_LOAD_KEYS = ("at", "on", "direction", "force", "torque", "stroke")
_TRACE_KEYS = ("at", "direction", "between")


class Description:
    """A linkage that is known to be solvable: its names, its sizes and its `scheme`."""

    def __init__(self, written: Mapping[str, Any], reader: Reader) -> None:
        entry = Entry("linkage", written, _KEYS)
        if "crank" not in entry:
            raise entry.error("nothing drives it. Add [linkage.crank].")
        crank = entry.table("crank", _CRANK_KEYS)
        self._reader = reader
        self._cards: list[Floats] = [np.empty((0, 2))]
        self.dimensions = Dimensions(reader)
        self.structure = Structure(entry, crank, self.dimensions)
        self.drive = self._drive(entry, crank)
        masses = [self._mass(*named) for named in entry.entries("masses", _MASS_KEYS)]
        self.loads = {name: self._load(name, it) for name, it in entry.entries("loads", _LOAD_KEYS)}
        self.traces = {
            name: self._trace(name, it) for name, it in entry.entries("traces", _TRACE_KEYS)
        }
        card_position, card_load = np.vstack(self._cards).T.copy()
        self.scheme = Scheme(
            table(layout.DRIVE_ROW, [self.drive]),
            table(layout.PART_ROW, self.structure.parts),
            table(layout.PIN_ROW, self.structure.pins),
            table(layout.MASS_ROW, masses),
            table(layout.LOAD_ROW, list(self.loads.values())),
            table(layout.TRACE_ROW, list(self.traces.values())),
            card_position,
            card_load,
        )

    @property
    def dyads(self) -> dict[str, int]:
        """The name and number of each dyad's point, in solving order."""
        named = zip(self.structure.names, self.structure.parts, strict=True)
        return {name: part["point"] for name, part in named if part["kind"] >= layout.JOINT}

    def _drive(self, entry: Entry, crank: Entry) -> dict[str, int]:
        upward = "gravity points up"
        drive = {
            "links": len(self.structure.links),
            "gravity": entry.get(
                "gravity",
                lambda written: self.dimensions.positive(written, "m/s^2", upward, or_zero=True),
                default=GRAVITY,
            ),
            "speed": crank.get("speed", self.dimensions.read, "rad/s"),
            "has_counterweight": crank.get("counterweight", flag, default=False),
            "is_partial": "between" in crank,
        }
        if drive["has_counterweight"] and self.dimensions.constant(drive["gravity"]) == 0:
            crank.refuse("counterweight", "without gravity")
        if drive["has_counterweight"]:
            drive["weight_moment"] = self.dimensions.adjustment("counterweight_moment")
            drive["weight_angle"] = self.dimensions.adjustment("counterweight_angle")
        if drive["is_partial"]:
            drive["start"], drive["end"] = crank.get("between", self.dimensions.arc)
        return drive

    def _mass(self, name: str, entry: Entry) -> dict[str, int]:
        def amount(written: object, key: str, unit: str) -> int:
            return self.dimensions.positive(
                written, unit, f"{name} has a negative {key}", or_zero=True
            )

        kind = entry.either("mass", "density")
        if "-" not in name:
            for key in ("density", "centre", "inertia"):
                entry.refuse(key, "for a mass at one point")
        for key in ("centre", "inertia") if kind == "density" else ():
            entry.refuse(key, "for a uniform bar")
        with located(entry.place):
            body = self.structure.line(name, own="centre" in entry or "inertia" in entry)
        body[kind] = entry.get(kind, amount, kind, "kg" if kind == "mass" else "kg/m")
        if "centre" in entry:
            along, across = entry.get("centre", self.dimensions.pair, "m", "[along, across]")
            body.update(has_centre=True, along=along, across=across)
        if "inertia" in entry:
            body.update(has_inertia=True, inertia=entry.get("inertia", amount, "inertia", "kg*m^2"))
        return body

    def _load(self, name: str, entry: Entry) -> dict[str, int]:
        with located(entry.place):
            name_of(name)
        kind = entry.either("force", "torque")
        if kind == "force":
            entry.refuse("on", "for a force, which acts at a point")
            point = entry.get("at", self.structure.point)
            load = self.structure.line(self.structure.names[point], own=False)
            load["angle"] = entry.get("direction", self.dimensions.direction)
        else:
            entry.refuse("at", "for a torque, which acts on a link")
            load = entry.get("on", lambda written: self.structure.line(written, own=True))
            if load["first"] == load["second"]:
                raise entry.error('a slider does not turn. Name a link, like on = "D-C".')
            load["turning"] = entry.get("direction", choice, {"anticlockwise": 1, "clockwise": -1})
        if "stroke" in entry:
            unit, reason = "m" if kind == "force" else "rad", f"load {name} has no stroke"
            load.update(
                is_geared=True, stroke=entry.get("stroke", self.dimensions.positive, unit, reason)
            )
            load["ratio"] = self.dimensions.adjustment(f"{name}_ratio")
        return load | self._amounts(entry, kind)

    def _amounts(self, entry: Entry, kind: str) -> dict[str, int]:
        """One value, a value for each stroke, or a card."""
        unit = "N" if kind == "force" else "N*m"
        if not isinstance(entry.written[kind], Mapping):
            return dict.fromkeys(
                ("working", "returning"), entry.get(kind, self.dimensions.read, unit)
            )
        values = entry.table(kind, ("working", "return", "table", "scale"))
        if values.either("working", "table") == "working":
            values.refuse("scale", "without a table")
            return {
                "working": values.get("working", self.dimensions.read, unit),
                "returning": values.get("return", self.dimensions.read, unit),
            }
        values.refuse("return", "beside a table")
        card = sum(map(len, self._cards))
        working, returning = values.get("table", self._card, kind, unit)
        self._cards += [working, returning]
        return {
            "working": values.get("scale", self.dimensions.read, "", default=1.0),
            "card": card,
            "card_turn": card + len(working),
            "card_end": card + len(working) + len(returning),
        }

    def _card(self, path: object, kind: str, unit: str) -> tuple[Floats, Floats]:
        if not isinstance(path, str):
            raise InputError(f'{repr(path)[:60]} is no file name. Write one like "card.csv".')
        columns = self._reader.table(
            path, {"position": "m" if kind == "force" else "rad", kind: unit}
        )
        with located(path):
            return split_card(columns["position"], columns[kind])

    def _trace(self, name: str, entry: Entry) -> dict[str, int]:
        with located(entry.place):
            name_of(name)
        point = entry.get("at", self.structure.point, default=name)
        # Only a slider and the points on it have an angle, their guide's. The rest get level.
        trace = {"point": point, "angle": self.structure.parts[point].get("angle", layout.ZERO)}
        if "direction" in entry:
            trace["angle"] = entry.get("direction", self.dimensions.direction)
        if "between" in entry:
            start, end = entry.get("between", self.dimensions.arc)
            trace.update(has_window=True, start=start, end=end)
        return trace
