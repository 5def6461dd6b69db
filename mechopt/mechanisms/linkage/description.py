"""Reading the ``[linkage]`` table: its structure, drive, masses and loads, and what to report."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from mechopt.mechanisms.common.constants import GRAVITY
from mechopt.mechanisms.linkage.dimensions import Dimensions
from mechopt.mechanisms.linkage.dyads import Cylinder, Slider, Slot
from mechopt.mechanisms.linkage.entries import Entry, choice, flag
from mechopt.mechanisms.linkage.loads import Load, Spring, Torque
from mechopt.mechanisms.linkage.parts import Ground, Mass, SliderPoint
from mechopt.mechanisms.linkage.read_loads import LoadReader
from mechopt.mechanisms.linkage.read_targets import read_targets
from mechopt.mechanisms.linkage.scheme import Curve, Drive, Reading, Scheme, Trace
from mechopt.mechanisms.linkage.statics import CYLINDER_FORCE, CYLINDER_LENGTH, TORQUE
from mechopt.mechanisms.linkage.structure import SECTIONS, Structure
from mechopt.optimize.model import Reader, located

_KEYS = (
    "gravity", "ground", "crank", "cylinder", *SECTIONS, "masses", "loads", "springs", "traces",
    "readings", "targets",
)  # fmt: skip
_CRANK_KEYS = ("pivot", "pin", "length", "speed", "between", "counterweight")
_MASS_KEYS = ("mass", "density", "centre", "inertia")
_TRACE_KEYS = ("at", "direction", "between")


class Description:
    """A linkage that is known to be solvable: its `structure`, `dimensions` and `scheme`."""

    def __init__(self, written: Mapping[str, Any], reader: Reader) -> None:
        entry = Entry("linkage", written, _KEYS)
        if "crank" not in entry:
            raise entry.error(
                "the link that a cylinder swings steps the motion. Add it as [linkage.crank]."
                if "cylinder" in entry
                else "nothing drives it. Add [linkage.crank]."
            )
        crank = entry.table("crank", _CRANK_KEYS)
        self.dimensions = dimensions = Dimensions(reader)
        self.structure = structure = Structure(entry, crank, dimensions)
        self._cylinder = self._read_cylinder(entry, crank) if "cylinder" in entry else None
        self._drive = self._read_drive(entry, crank)
        masses = tuple(self._mass(*named) for named in entry.entries("masses", _MASS_KEYS))
        loads = LoadReader(structure, dimensions, reader).read(entry)
        traces = tuple(self._trace(*named) for named in entry.named("traces", _TRACE_KEYS))
        readable = self._readable(loads)
        readings = tuple(
            self._reading(*named, readable) for named in entry.named("readings", ("of", "crank"))
        )
        targets = read_targets(entry, structure, dimensions, reader)
        self.scheme = Scheme(
            places=len(dimensions),
            drive=self._drive,
            parts=tuple(structure.parts.values()),
            carriers=tuple(structure.carrier.items()),
            bearings=tuple(structure.bearings),
            cylinder=self._cylinder,
            masses=masses,
            loads=loads,
            traces=traces,
            readings=readings,
            targets=targets,
        )

    def _read_cylinder(self, entry: Entry, crank: Entry) -> Cylinder:
        crank.refuse("counterweight", "where a cylinder drives, but as a mass")
        if "between" not in crank:
            raise crank.error(
                "a cylinder cannot drive a full turn. Give the crank's first and last angle, like "
                'between = ["-20 deg", "60 deg"].'
            )
        ends = entry.table("cylinder", ("ends",)).get("ends", self.structure.pinned_ends)
        return Cylinder(ends, self.structure.links[self.structure.carrier[ends[0]]].line)

    def _read_drive(self, entry: Entry, crank: Entry) -> Drive:
        dimensions = self.dimensions

        def downward(written: object) -> int:
            return dimensions.positive(written, "m/s^2", "gravity points up", or_zero=True)

        gravity = entry.get("gravity", downward, default=GRAVITY)
        speed = crank.get(
            "speed", dimensions.read, "rad/s", default=0.0 if self._cylinder else None
        )
        counterweight = None
        if crank.get("counterweight", flag, default=False):
            if dimensions.constant(gravity) == 0:
                crank.refuse("counterweight", "without gravity")
            moment = dimensions.adjustment("counterweight_moment")
            counterweight = moment, dimensions.adjustment("counterweight_angle")
        between = crank.get("between", dimensions.arc) if "between" in crank else None
        return Drive(speed, gravity, between, counterweight)

    def _mass(self, name: str, entry: Entry) -> Mass:
        def amount(key: str, unit: str) -> int:
            reason = f"{name} has a negative {key}"
            return entry.get(
                key, lambda it: self.dimensions.positive(it, unit, reason, or_zero=True)
            )

        kind = entry.either("mass", "density")
        if "-" not in name:
            for key in ("density", "centre", "inertia"):
                entry.refuse(key, "for a mass at one point")
        for key in ("centre", "inertia") if kind == "density" else ():
            entry.refuse(key, "for a uniform bar")
        with located(entry.place):
            link, start, end = self.structure.line(
                name, own="centre" in entry or "inertia" in entry
            )
        parts = self.structure.parts.values()
        blocks = [part.block for part in parts if isinstance(part, Slot) and part.pin == name]
        is_block = bool(blocks) and name != link.name
        return Mass(
            blocks[0] if is_block else link.name,
            (name,) if is_block else link.ends,
            start,
            end,
            amount(kind, "kg" if kind == "mass" else "kg/m"),
            is_spread=kind == "density",
            centre=entry.optional("centre", self.dimensions.pair, "m", "[along, across]"),
            inertia=amount("inertia", "kg*m^2") if "inertia" in entry else None,
        )

    def _trace(self, name: str, entry: Entry) -> Trace:
        part = self.structure.parts[entry.get("at", self.structure.point, default=name)]
        guide = part.angle if isinstance(part, Slider | SliderPoint) else None
        direction = (
            entry.get("direction", self.dimensions.direction) if "direction" in entry else guide
        )
        return Trace(name, part.name, direction, entry.optional("between", self.dimensions.arc))

    def _reading(
        self, name: str, entry: Entry, readable: Mapping[str, tuple[Curve, str]]
    ) -> Reading:
        curve, unit = entry.get("of", choice, readable)
        angle = entry.get("crank", self.dimensions.read, "rad")
        if self._drive.between:
            with located(f"{entry.place}.crank"):
                self.dimensions.check_within(angle, self._drive.between)
        return Reading(name, entry.written["of"], curve, unit, angle)

    def _readable(self, loads: tuple[Load, ...]) -> dict[str, tuple[Curve, str]]:
        """All that a reading can be `of`, with its curve and its unit."""
        structure = self.structure
        found: dict[str, tuple[Curve, str]] = {"torque": (("balanced torque", ""), "N*m")}
        if self._drive.counterweight:
            found["unbalanced_torque"] = TORQUE, "N*m"
        if self._cylinder:
            found = {
                "cylinder_force": (CYLINDER_FORCE, "N"),
                "cylinder_length": (CYLINDER_LENGTH, "m"),
            }
            found["cylinder_transmission_angle"] = ("transmission angle", "cylinder"), "rad"
        for load in loads:
            kind, unit = ("torque", "N*m") if isinstance(load.action, Torque) else ("force", "N")
            found.setdefault(f"{load.name}_{kind}", (("load", load.name), unit))
            if isinstance(load.action, Spring):
                found[f"{load.name}_length"] = ("spring length", load.name), "m"
        found |= {f"{name}_reaction": (("reaction", name), "N") for name in structure.bearings}
        for name, part in structure.parts.items():
            if not isinstance(part, Ground):
                found |= {f"{name}_{axis}": ((axis, name), "m") for axis in "xy"}
            if hasattr(part, "closure"):
                found[f"{name}_transmission_angle"] = ("transmission angle", name), "rad"
        turning = [name for name, link in structure.links.items() if link.line]
        return found | {f"{name}_angle": (("link angle", name), "rad") for name in turning}
