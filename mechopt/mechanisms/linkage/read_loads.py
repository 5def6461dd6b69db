"""Reading a linkage's loads and springs."""

from __future__ import annotations

from collections.abc import Mapping

from mechopt.mechanisms.linkage.cards import Card, read_card
from mechopt.mechanisms.linkage.dimensions import Dimensions
from mechopt.mechanisms.linkage.entries import Entry, choice, file_name, flag
from mechopt.mechanisms.linkage.loads import Force, Load, Rate, Spring, Strokes, Tabled, Torque
from mechopt.mechanisms.linkage.structure import Structure
from mechopt.optimize.model import Reader, located

_LOAD_KEYS = ("at", "on", "direction", "force", "torque", "stroke")
_TABLE_KEYS = ("scale", "absolute", "zero")
_SPRING_KEYS = ("ends", "force", "rate", "free_length", "table", "scale")


class LoadReader:
    def __init__(self, structure: Structure, dimensions: Dimensions, reader: Reader) -> None:
        self._structure, self._dimensions, self._reader = structure, dimensions, reader

    def read(self, description: Entry) -> tuple[Load, ...]:
        loads = {name: self._load(name, it) for name, it in description.named("loads", _LOAD_KEYS)}
        for name, entry in description.named("springs", _SPRING_KEYS):
            if name in loads:
                raise entry.error(f"{name} is also the name of a load. Rename one of them.")
            loads[name] = self._spring(name, entry)
        return tuple(loads.values())

    def _load(self, name: str, entry: Entry) -> Load:
        dimensions, kind = self._dimensions, entry.either("force", "torque")
        action: Force | Torque
        if kind == "force":
            entry.refuse("on", "for a force, which acts at a point")
            point = entry.get("at", self._structure.point)
            action = Force(point, entry.get("direction", dimensions.direction))
        else:
            entry.refuse("at", "for a torque, which acts on a link")
            link, start, end = entry.get("on", self._structure.turning_link)
            sense = entry.get("direction", choice, {"anticlockwise": 1, "clockwise": -1})
            action = Torque(link.name, (start, end), sense)
        along, unit = ("m", "N") if kind == "force" else ("rad", "N*m")
        gear = None
        if "stroke" in entry:
            stroke = entry.get("stroke", dimensions.positive, along, f"load {name} has no stroke")
            gear = stroke, dimensions.adjustment(f"{name}_ratio")
        written = entry.written[kind]
        if not isinstance(written, Mapping):
            return Load(name, action, self._strokes(entry, kind, unit), gear)
        values = entry.table(kind, ("working", "return", "table", *_TABLE_KEYS))
        if values.either("working", "table") == "working":
            for key in _TABLE_KEYS:
                values.refuse(key, "without a table")
            return Load(name, action, self._strokes(entry, kind, unit), gear)
        values.refuse("return", "beside a table")
        law = self._tabled(values, {"position": along, kind: unit})
        if law.zero != "stretched":
            entry.refuse("stroke", "with an absolute table")
        return Load(name, action, law, gear)

    def _spring(self, name: str, entry: Entry) -> Load:
        dimensions, action = (
            self._dimensions,
            Spring(entry.get("ends", self._structure.pinned_ends)),
        )
        kind = entry.either("force", "rate", "table")
        if kind != "rate":
            entry.refuse("free_length", "without a rate")
        if kind != "table":
            entry.refuse("scale", "without a table")
        if kind == "force":
            if isinstance(entry.written[kind], Mapping):
                entry.table(kind, ("working", "return"))
            return Load(name, action, self._strokes(entry, kind, "N"))
        if kind == "rate":
            rate = entry.get(kind, dimensions.positive, "N/m", f"spring {name} has no rate")
            return Load(name, action, Rate(rate, entry.get("free_length", dimensions.read, "m")))
        # Its working stroke is the one that shortens it.
        card = entry.get("table", self._card, {"length": "m", "force": "N"}, -1)
        scale = entry.get("scale", dimensions.read, "", default=1.0)
        return Load(name, action, Tabled(card, scale, "origin"))

    def _strokes(self, entry: Entry, key: str, unit: str) -> Strokes:
        """One value, or one for each stroke."""
        read = self._dimensions.read
        if not isinstance(entry.written[key], Mapping):
            amount = entry.get(key, read, unit)
            return Strokes(amount, amount)
        values = entry.table(key)
        return Strokes(values.get("working", read, unit), values.get("return", read, unit))

    def _tabled(self, values: Entry, units: Mapping[str, str]) -> Tabled:
        card = values.get("table", self._card, units, 1)
        scale = values.get("scale", self._dimensions.read, "", default=1.0)
        if not values.get("absolute", flag, default=False):
            values.refuse("zero", "unless absolute = true")
            return Tabled(card, scale, "stretched")
        zero = values.written.get("zero", "origin")
        if zero in ("origin", "start", "end"):
            return Tabled(card, scale, zero)
        return Tabled(card, scale, values.get("zero", self._dimensions.read, units["position"]))

    def _card(self, written: object, units: Mapping[str, str], sense: int) -> Card:
        position, amount = self._reader.table(file_name(written, "card.csv"), units).values()
        with located(written):
            return read_card(sense * position, amount)
