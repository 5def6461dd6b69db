"""Reading the points and dyads of a description into links, bearings and a solving order."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from mechopt.mechanisms.linkage.bodies import FRAME
from mechopt.mechanisms.linkage.dimensions import Dimensions, two
from mechopt.mechanisms.linkage.dyads import Joint, Slider, Slot
from mechopt.mechanisms.linkage.entries import Entry, choice, name_of, names_of_line
from mechopt.mechanisms.linkage.parts import Crank, Ground, LinkPoint, SliderPoint
from mechopt.mechanisms.linkage.scheme import Part
from mechopt.optimize.model import InputError, located, unknown_name

#: The keys that the entries of each section may have.
SECTIONS = {
    "joints": ("from", "lengths", "side"),
    "sliders": ("from", "length", "through", "direction", "side"),
    "slots": ("pivot", "through", "length", "offset"),
    "points": ("on", "along", "across"),
}


@dataclass
class Link:
    """A rigid body. `ends` name it: two points, or the one of a slider. It also has `points`.

    `size` is the place of its length, or of a slider's direction.
    """

    ends: tuple[str, ...]
    size: int = 0
    points: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return "-".join(self.ends)

    @property
    def line(self) -> tuple[str, str] | None:
        """Its ends, if it can turn."""
        return (self.ends[0], self.ends[1]) if len(self.ends) == 2 else None


@dataclass(frozen=True)
class _Definition:
    """Where a point is defined, the points it is placed from, and the method that reads it."""

    entry: Entry
    anchors: list[str]
    read: Callable[[str, Entry, list[str]], Part]


class Structure:
    """The `parts` in solving order, each under the name of the point that it places."""

    def __init__(self, description: Entry, crank: Entry, dimensions: Dimensions) -> None:
        self._dimensions = dimensions
        self.parts: dict[str, Part] = {}
        #: Points with a pin, and then "S_guide" for a slider's guide and "E_slot" for a slot.
        self.bearings: list[str] = []
        self.links = {FRAME: Link(())}
        #: The link that holds each point's pin, and takes the loads and masses put at the point.
        self.carrier: dict[str, str] = {}
        self._definitions: dict[str, _Definition] = {}
        self._collect(description, crank)
        for name in self._solving_order():
            definition = self._definitions[name]
            self.parts[name] = definition.read(name, definition.entry, definition.anchors)

    def point(self, written: object) -> str:
        """A point that moves."""
        name = self._known(name_of(written))
        if self.carrier[name] == FRAME:
            raise InputError(f"{name} is a ground point. Name a point that moves.")
        return name

    def line(self, written: object, *, own: bool) -> tuple[Link, str, str]:
        """The link that "B-C" or "B" lies on, and those points. With `own`, they are its ends."""
        names = [self._known(name) for name in names_of_line(written)]
        if len(set(names)) < len(names):
            raise InputError(f"{written} has no length. Name two different points.")
        holders = [FRAME, *self._holders(names)]
        link = self.links[self.carrier[names[0]] if len(names) == 1 else holders[-1]]
        if link.name == FRAME or (own and set(names) != set(link.ends)):
            choices = ", ".join(filter(None, self.links))
            raise InputError(f"{written} is not a moving link. Choose from: {choices}.")
        return link, names[0], names[-1]

    def turning_link(self, written: object) -> tuple[Link, str, str]:
        link, start, end = self.line(written, own=True)
        if start == end:
            raise InputError('a slider does not turn. Name a link, like "D-C".')
        return link, start, end

    def pinned_ends(self, written: object) -> tuple[str, str]:
        """Two points on different links, which become bearings: first that on the earlier link."""
        ends = [self._known(name_of(name)) for name in two(written, 'two points, like ["G", "L"]')]
        for link in self._holders(ends):
            raise InputError(
                f"{ends[0]} and {ends[1]} are both on {link or 'the ground'}, so their distance "
                "never changes. Name points on two different links."
            )
        order = list(self.links)
        first, second = sorted(ends, key=lambda name: order.index(self.carrier[name]))
        self._add_bearings(first, second)
        return first, second

    def _holders(self, points: list[str]) -> list[str]:
        return [name for name, link in self.links.items() if {*points} <= {*link.points}]

    def _collect(self, description: Entry, crank: Entry) -> None:
        ground = description.table("ground")
        for name in sorted(ground.written):
            self._define(name, ground.place, _Definition(ground, [], self._read_ground))
        pivot = crank.get("pivot", name_of)
        pin = crank.get("pin", name_of)
        self._define(pin, crank.place, _Definition(crank, [pivot], self._read_crank))
        for section, keys in SECTIONS.items():
            for name, entry in description.entries(section, keys):
                self._define(name, entry.place, self._definition(section, name, entry))

    def _definition(self, section: str, name: str, entry: Entry) -> _Definition:
        if section == "points":
            return _Definition(entry, entry.get("on", names_of_line), self._read_link_point)
        if section == "joints":
            return _Definition(entry, _two_anchors(name, entry), self._read_joint)
        if section == "slots":
            anchors = [entry.get("pivot", name_of), entry.get("through", name_of)]
            return _Definition(entry, anchors, self._read_slot)
        anchors = [entry.get("from", name_of)]
        if isinstance(entry.written.get("through"), str):
            anchors.append(entry.get("through", name_of))
        return _Definition(entry, anchors, self._read_slider)

    def _define(self, name: str, place: str, definition: _Definition) -> None:
        with located(place):
            if name_of(name) in self._definitions:
                other = self._definitions[name].entry.place
                raise InputError(f"the point {name} is also defined in {other}. Rename one.")
        self._definitions[name] = definition

    def _known(self, name: str) -> str:
        if name not in self._definitions:
            raise unknown_name("point", name, self._definitions)
        return name

    def _solving_order(self) -> list[str]:
        needs = {}
        for name, definition in self._definitions.items():
            with located(definition.entry.place):
                needs[name] = [self._known(anchor) for anchor in definition.anchors]
        try:
            return list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            cycle = error.args[1][::-1]
            raise self._definitions[cycle[0]].entry.error(
                f"a circular reference, {' needs '.join(cycle)}. "
                "Place each point from points that do not depend on it."
            ) from None

    def _read_ground(self, name: str, ground: Entry, anchors: list[str]) -> Ground:
        x, y = ground.get(name, self._dimensions.pair, "m", "[x, y]")
        self._name_place(name, f"the ground point {name}", x, y)
        self._attach(name, self.links[FRAME])
        return Ground(name, x, y)

    def _read_crank(self, name: str, entry: Entry, anchors: list[str]) -> Crank:
        pivot = self._ground(entry, "pivot", anchors[0]).name
        length = entry.get("length", self._length, pivot, name)
        self._attach(name, self._hinge(pivot, name, length, "crank"))
        return Crank(name, pivot, length)

    def _read_joint(self, name: str, entry: Entry, anchors: list[str]) -> Joint:
        def read_lengths(written: object) -> list[int]:
            lengths = zip(two(written, "a length for each point of from"), anchors, strict=True)
            return [self._length(length, anchor, name) for length, anchor in lengths]

        (first, second), lengths = anchors, entry.get("lengths", read_lengths)
        side = entry.get("side", choice, {"left": 1, "right": -1})
        branch = f"{name} lies {entry.written['side']} of the line from {first} to {second}"
        self._attach(name, self._hinge(first, name, lengths[0], "link", branch))
        self._hinge(second, name, lengths[1], "link")
        self._add_bearings(name)
        return Joint(name, first, second, lengths[0], lengths[1], side)

    def _read_slider(self, name: str, entry: Entry, anchors: list[str]) -> Slider:
        if "through" not in entry or "direction" not in entry:
            raise entry.error(f"{name} is left free. Give its guide, with through and direction.")
        dimensions, anchor = self._dimensions, anchors[0]
        if len(anchors) == 2:
            ground = self._ground(entry, "through", anchors[1])
            x, y, offset = ground.x, ground.y, dimensions.read(0.0, "m")
            meaning = f"how far the guide of {name} passes to the left of {ground.name}"
            dimensions.make(offset, f"{name}_guide_offset", meaning)
        else:
            x, y = entry.get("through", dimensions.pair, "m", "[x, y] or a ground point's name")
            self._name_place(f"{name}_guide", f"a point on the guide of {name}", x, y)
            offset = None
        length = entry.get("length", self._length, anchor, name)
        angle = entry.get("direction", dimensions.direction)
        side = entry.get("side", choice, {"ahead": 1, "behind": -1}, default="ahead")
        meaning = f"direction of the guide of {name}, anticlockwise from the x axis"
        dimensions.make(angle, f"{name}_guide_angle", meaning, "rad")
        branch = f"{name} lies {'ahead of' if side > 0 else 'behind'} {anchor} along its guide"
        self._hinge(anchor, name, length, "rod", branch)
        self.links[name] = Link((name,), angle, [name])
        self._attach(name, self.links[name])
        self._add_bearings(name, f"{name}_guide")
        return Slider(name, anchor, length, x, y, offset, angle, side)

    def _read_slot(self, name: str, entry: Entry, anchors: list[str]) -> Slot:
        pivot, pin = anchors
        if pivot == pin:
            raise entry.error(f"{name} is left free to turn. Pass the slot through another point.")
        length = entry.get("length", self._length, pivot, name)
        offset = entry.get("offset", self._dimensions.read, "m", default=0.0)
        self._attach(
            name, self._hinge(pivot, name, length, "lever", f"its slot takes the pin {pin}")
        )
        meaning = f"how far the slot lies to the left of the line from {pivot} to {name}"
        self._dimensions.make(offset, f"{name}_offset", meaning)
        self._add_bearings(pin, f"{name}_slot")
        return Slot(name, pivot, pin, length, offset)

    def _read_link_point(self, name: str, entry: Entry, anchors: list[str]) -> Part:
        link, start, end = entry.get("on", lambda written: self.line(written, own=True))
        if "along" not in entry:
            raise entry.error(f"{name} is left free on its link. Give along, and across if any.")
        along = entry.get("along", self._dimensions.read, "m")
        across = entry.get("across", self._dimensions.read, "m", default=0.0)
        line = f"from {start} towards {end}" if link.line else f"from {start} along its guide"
        self._dimensions.make(along, f"{name}_along", f"the point {name}, {line}")
        meaning = f"the point {name}, to the left of the line {line}"
        self._dimensions.make(across, f"{name}_across", meaning)
        self._attach(name, link)
        if link.line:
            return LinkPoint(name, start, end, link.size, along, across)
        return SliderPoint(name, start, link.size, along, across)

    def _length(self, written: object, start: str, end: str) -> int:
        return self._dimensions.positive(written, "m", f"link {start}-{end} has no length")

    def _name_place(self, name: str, what: str, x: int, y: int) -> None:
        self._dimensions.make(x, f"{name}_x", f"{what}, to the right of the origin")
        self._dimensions.make(y, f"{name}_y", f"{what}, above the origin")

    def _ground(self, entry: Entry, key: str, name: str) -> Ground:
        part = self.parts[name]
        if not isinstance(part, Ground):
            raise entry.error(f"{key} is {name}, which moves. Name a ground point.")
        return part

    def _hinge(self, anchor: str, end: str, length: int, kind: str, branch: str = "") -> Link:
        """Add a link that is pinned at `anchor`."""
        link = Link((anchor, end), length, [anchor, end])
        meaning = f"the {kind} from {anchor} to {end}, between centres"
        self._dimensions.make(length, link.name, f"{meaning}; {branch}" if branch else meaning)
        self._add_bearings(anchor)
        self.links[link.name] = link
        return link

    def _attach(self, name: str, link: Link) -> None:
        self.carrier[name] = link.name
        if name not in link.points:
            link.points.append(name)

    def _add_bearings(self, *names: str) -> None:
        self.bearings += [name for name in names if name not in self.bearings]


def _two_anchors(name: str, entry: Entry) -> list[str]:
    written = entry.written.get("from")
    if not isinstance(written, list) or len(written) < 2 or written[0] == written[1]:
        raise entry.error(f'{name} is left free. Hold it by two points: from = ["B", "D"].')
    return entry.get("from", lambda names: [name_of(name) for name in two(names, '["B", "D"]')])
