"""Reading the points and dyads of a description into links, pins and an order that solves them."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter

from mechopt.mechanisms.linkage import layout
from mechopt.mechanisms.linkage.dimensions import Dimensions, two
from mechopt.mechanisms.linkage.entries import Entry, choice, name_of, names_of_line
from mechopt.mechanisms.linkage.layout import FRAME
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
    """A rigid body. `ends` name it: two points, or the one of a slider. It also has `points`."""

    ends: tuple[str, ...]
    points: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return "-".join(self.ends)


@dataclass(frozen=True)
class _Definition:
    """Where a point is defined, the points it is placed from, and the method that adds it."""

    entry: Entry
    anchors: list[str]
    add: Callable[[str, Entry, list[str]], None]


class Structure:
    """The parts in solving order. Part i places the point `names[i]`."""

    def __init__(self, description: Entry, crank: Entry, dimensions: Dimensions) -> None:
        self._dimensions = dimensions
        self.names: list[str] = []
        self.parts: list[dict[str, int]] = []
        self.pins: list[dict[str, int]] = []
        self.bearings: list[str] = []
        self.links = [Link(())]
        #: The link that holds each point's pin, and takes the loads and masses put at the point.
        self.carrier: dict[str, int] = {}
        self._definitions: dict[str, _Definition] = {}
        self._collect(description, crank)
        for name in self._solving_order():
            definition = self._definitions[name]
            definition.add(name, definition.entry, definition.anchors)

    def point(self, written: object) -> int:
        """The number of a point that moves."""
        name = self._known(name_of(written))
        if self.carrier[name] == FRAME:
            raise InputError(f"{name} is a ground point. Name a point that moves.")
        return self.names.index(name)

    def line(self, written: object, *, own: bool) -> dict[str, int]:
        """The link that "B-C" or "B" lies on. With `own`, the points must be the link's ends."""
        names = [self._known(name) for name in names_of_line(written)]
        if len(set(names)) < len(names):
            raise InputError(f"{written} has no length. Name two different points.")
        holders = [index for index, link in enumerate(self.links) if {*names} <= {*link.points}]
        link = self.carrier[names[0]] if len(names) == 1 else max(holders, default=FRAME)
        if link == FRAME or (own and set(names) != set(self.links[link].ends)):
            choices = ", ".join(link.name for link in self.links[1:])
            raise InputError(f"{written} is not a moving link. Choose from: {choices}.")
        first, second = self.names.index(names[0]), self.names.index(names[-1])
        return {"link": link, "first": first, "second": second}

    def _collect(self, description: Entry, crank: Entry) -> None:
        ground = description.table("ground")
        for name in sorted(ground.written):
            self._define(name, ground.place, _Definition(ground, [], self._add_ground))
        pivot = crank.get("pivot", name_of)
        pin = crank.get("pin", name_of)
        self._define(pin, crank.place, _Definition(crank, [pivot], self._add_crank))
        for section, keys in SECTIONS.items():
            for name, entry in description.entries(section, keys):
                self._define(name, entry.place, self._definition(section, name, entry))

    def _definition(self, section: str, name: str, entry: Entry) -> _Definition:
        if section == "points":
            return _Definition(entry, entry.get("on", names_of_line), self._add_link_point)
        if section == "joints":
            return _Definition(entry, _two_anchors(name, entry), self._add_joint)
        if section == "slots":
            anchors = [entry.get("pivot", name_of), entry.get("through", name_of)]
            return _Definition(entry, anchors, self._add_slot)
        anchors = [entry.get("from", name_of)]
        if isinstance(entry.written.get("through"), str):
            anchors.append(entry.get("through", name_of))
        return _Definition(entry, anchors, self._add_slider)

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

    def _add_ground(self, name: str, ground: Entry, anchors: list[str]) -> None:
        x, y = ground.get(name, self._dimensions.pair, "m", "[x, y]")
        self._name_place(name, f"the ground point {name}", x, y)
        self._add_part(name, layout.GROUND, anchors, x=x, y=y)
        self._attach(name, FRAME)

    def _add_crank(self, name: str, entry: Entry, anchors: list[str]) -> None:
        self._ground(entry, "pivot", anchors[0])
        length = entry.get("length", self._length, anchors[0], name)
        self._name_link(length, anchors[0], name, "crank")
        self._add_part(name, layout.CRANK, anchors, length=length)
        self._attach(name, self._hinge(anchors[0], name))

    def _add_joint(self, name: str, entry: Entry, anchors: list[str]) -> None:
        def read_lengths(written: object) -> list[int]:
            lengths = zip(two(written, "a length for each point of from"), anchors, strict=True)
            return [self._length(length, anchor, name) for length, anchor in lengths]

        first, second = entry.get("lengths", read_lengths)
        side = entry.get("side", choice, {"left": 1, "right": -1})
        branch = f"{name} lies {entry.written['side']} of the line from {' to '.join(anchors)}"
        self._name_link(first, anchors[0], name, "link", branch)
        self._name_link(second, anchors[1], name, "link")
        self._add_part(name, layout.JOINT, anchors, length=first, second_length=second, side=side)
        self._attach(name, self._hinge(anchors[0], name))
        self.links[self._hinge(anchors[1], name)].points.append(name)
        self._add_pin(name, name, FRAME)

    def _add_slider(self, name: str, entry: Entry, anchors: list[str]) -> None:
        if "through" not in entry or "direction" not in entry:
            raise entry.error(f"{name} is left free. Give its guide, with through and direction.")
        if len(anchors) == 2:
            ground = self._ground(entry, "through", anchors[1])
            x, y, beside = ground["x"], ground["y"], self._dimensions.read(0.0, "m")
            meaning = f"how far the guide of {name} passes to the left of {anchors[1]}"
            self._dimensions.make(beside, f"{name}_guide_offset", meaning)
        else:
            x, y = entry.get(
                "through", self._dimensions.pair, "m", "[x, y] or a ground point's name"
            )
            self._name_place(f"{name}_guide", f"a point on the guide of {name}", x, y)
            beside = layout.ZERO
        length = entry.get("length", self._length, anchors[0], name)
        angle = entry.get("direction", self._dimensions.direction)
        side = entry.get("side", choice, {"ahead": 1, "behind": -1}, default="ahead")
        meaning = f"direction of the guide of {name}, anticlockwise from the x axis"
        self._dimensions.make(angle, f"{name}_guide_angle", meaning, "rad")
        branch = f"{name} lies {'ahead of' if side > 0 else 'behind'} {anchors[0]} along its guide"
        self._name_link(length, anchors[0], name, "rod", branch)
        guide = {"x": x, "y": y, "across": beside, "angle": angle}
        self._add_part(name, layout.SLIDER, anchors, length=length, side=side, **guide)
        self.links[self._hinge(anchors[0], name)].points.append(name)
        self.links.append(Link((name,)))
        self._attach(name, len(self.links) - 1)
        self._add_pin(name, name, FRAME)
        self._add_pin(name, f"{name}_guide", FRAME)

    def _add_slot(self, name: str, entry: Entry, anchors: list[str]) -> None:
        pivot, pin = anchors
        if pivot == pin:
            raise entry.error(f"{name} is left free to turn. Pass the slot through another point.")
        length = entry.get("length", self._length, pivot, name)
        offset = entry.get("offset", self._dimensions.read, "m", default=0.0)
        self._name_link(length, pivot, name, "lever", f"its slot takes the pin {pin}")
        meaning = f"how far the slot lies to the left of the line from {pivot} to {name}"
        self._dimensions.make(offset, f"{name}_offset", meaning)
        self._add_part(name, layout.SLOT, anchors, length=length, across=offset)
        self._attach(name, self._hinge(pivot, name))
        self._add_pin(pin, pin, self.carrier[pin])

    def _add_link_point(self, name: str, entry: Entry, anchors: list[str]) -> None:
        line = entry.get("on", lambda written: self.line(written, own=True))
        if "along" not in entry:
            raise entry.error(f"{name} is left free on its link. Give along, and across if any.")
        along = entry.get("along", self._dimensions.read, "m")
        across = entry.get("across", self._dimensions.read, "m", default=0.0)
        way = f"towards {anchors[1]}" if len(anchors) == 2 else "along its guide"
        self._dimensions.make(along, f"{name}_along", f"the point {name}, from {anchors[0]} {way}")
        meaning = f"the point {name}, to the left of the line from {anchors[0]} {way}"
        self._dimensions.make(across, f"{name}_across", meaning)
        self._add_part(
            name,
            layout.LINK_POINT if len(anchors) == 2 else layout.SLIDER_POINT,
            anchors,
            along=along,
            across=across,
            angle=self.parts[line["first"]].get("angle", 0) if len(anchors) == 1 else 0,
        )
        self._attach(name, line["link"])

    def _length(self, written: object, start: str, end: str) -> int:
        return self._dimensions.positive(written, "m", f"link {start}-{end} has no length")

    def _name_link(self, length: int, start: str, end: str, kind: str, branch: str = "") -> None:
        meaning = f"the {kind} from {start} to {end}, between centres{'; ' * bool(branch)}{branch}"
        self._dimensions.make(length, f"{start}-{end}", meaning)

    def _name_place(self, name: str, what: str, x: int, y: int) -> None:
        self._dimensions.make(x, f"{name}_x", f"{what}, to the right of the origin")
        self._dimensions.make(y, f"{name}_y", f"{what}, above the origin")

    def _ground(self, entry: Entry, key: str, name: str) -> dict[str, int]:
        if self.carrier[name] != FRAME:
            raise entry.error(f"{key} is {name}, which moves. Name a ground point.")
        return self.parts[self.names.index(name)]

    def _add_part(self, name: str, kind: int, anchors: list[str], **fields: int) -> None:
        if anchors:
            fields["first"], fields["second"] = map(self.names.index, (anchors[0], anchors[-1]))
        fields.update(point=len(self.names), link=len(self.links), pin=len(self.pins))
        self.parts.append({"kind": kind, **fields})
        self.names.append(name)

    def _hinge(self, anchor: str, end: str) -> int:
        """Add a link that is pinned at `anchor`, and return its number."""
        self._add_pin(anchor, anchor, self.carrier[anchor])
        self.links.append(Link((anchor, end), [anchor]))
        return len(self.links) - 1

    def _attach(self, name: str, link: int) -> None:
        self.carrier[name] = link
        self.links[link].points.append(name)

    def _add_pin(self, point: str, bearing: str, carrier: int) -> None:
        if bearing not in self.bearings:
            self.bearings.append(bearing)
        number = self.bearings.index(bearing)
        self.pins.append({"point": self.names.index(point), "bearing": number, "carrier": carrier})


def _two_anchors(name: str, entry: Entry) -> list[str]:
    written = entry.written.get("from")
    if not isinstance(written, list) or len(written) < 2 or written[0] == written[1]:
        raise entry.error(f'{name} is left free. Hold it by two points: from = ["B", "D"].')
    return entry.get("from", lambda names: [name_of(name) for name in two(names, '["B", "D"]')])
