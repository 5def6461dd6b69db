"""A small machine with all that a sheet can show, and ways to read a sheet."""

from html.parser import HTMLParser
from types import MappingProxyType

import numpy as np

from mechopt.optimize.model import Check, Input, Model, Outcome, Output, Rejection, at_least, whole
from mechopt.optimize.model.figures import Axis, Chart, Curve, Drawing, Line, Marker, Measure

MARKUP = "<script>alert('$x$')</script>&amp;"


class Crank(Model):
    """Its peak, radius × load, falls between the run's positions: those see cos 30° of it."""

    inputs = (
        Input("radius", "m", 0.5, at_least(0), MARKUP),
        Input("load", "N", 1000.0, at_least(0), "on the pin"),
        Input("positions", "", 6, whole(4), "in a turn", setting=True),
    )
    outputs = (
        Output("torque", "N*m", "the greatest"),
        Output("arms", "m", "of the load", kind="list"),
    )
    assumptions = (f"Nothing bends {MARKUP}",)
    fine = MappingProxyType({"positions": 360})

    def compute(self, designs):
        torque = designs.radius * designs.load * _sines(designs).max()
        return Outcome.of({"torque": torque}, [Rejection(MARKUP, designs.radius > 0.9)])

    def drawings(self, design):
        radius = design.radius[0]
        pins = [(radius * np.cos(turn), radius * np.sin(turn)) for turn in (1, 3, 5)]
        frames = [[Line([(0, 0), pin]), Marker(pin, MARKUP)] for pin in pins]
        return [Drawing(MARKUP, [Measure((0, 0), (radius, 0), "radius", -0.1)], frames)]

    def charts(self, design):
        curve = Curve(MARKUP, np.arange(design.positions), _sines(design))
        return [Chart(MARKUP, Axis("position"), Axis(MARKUP), [curve])]

    def checks(self, design):
        return [Check("fits the pit", design.radius[0], "<=", 0.3, "m")]

    def notes(self, design):
        return [f"Grease it {MARKUP}"]

    def lists(self, design):
        return {"arms": design.radius[0] * np.array([1, 2])}


def _sines(designs):
    return np.sin(np.linspace(0, 2 * np.pi, designs.positions, endpoint=False))


#: Trial 1 has a radius of 0.503 m: 435.6 N·m as run, and 503 N·m in the fine sweep.
CRANK_STUDY = {
    "title": MARKUP,
    "model": Crank,
    "variables": {"radius": {"range": [0.006, 1], "round_to": "10 mm", "tolerance": "10 mm"}},
    "derived": {},
    "criteria": {"torque": {"goal": "min", "limit": 485}, "radius": "max"},
    "prototype": {"radius": 0.4},
    "search": {"evaluations": 16},
}


class Page(HTMLParser):
    """A page's `tags`, its `text`, its table `rows` and its `commands`."""

    def __init__(self, path):
        super().__init__()
        self.tags, self.rows, self.commands, self._pieces, self._inside = [], [], [], [], set()
        self.feed(path.read_text("utf-8"))
        self.text = " ".join("".join(self._pieces).split())
        self.rows = [[" ".join(cell.split()) for cell in row] for row in self.rows]

    def handle_starttag(self, tag, attributes):
        self.tags.append(tag)
        self._inside.add(tag)
        if tag == "tr":
            self.rows.append([])
        elif tag in ("td", "th"):
            self.rows[-1].append("")

    def handle_endtag(self, tag):
        self._inside.discard(tag)

    def handle_data(self, data):
        if "style" not in self._inside:
            self._pieces.append(data)
        if self._inside & {"td", "th"}:
            self.rows[-1][-1] += data
        if "code" in self._inside:
            self.commands.append(data)

    def row(self, start):
        """The other cells of the first row that starts so."""
        return next(row[1:] for row in self.rows if row[0].startswith(start))
