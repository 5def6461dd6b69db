"""Linkages for tests, read as a study reads them."""

import tomllib
from pathlib import Path

from mechopt.mechanisms.linkage import Linkage
from mechopt.optimize.study.description import DescriptionReader

CRANK = """
crank = { pivot = "A", pin = "B", length = 1, speed = 1 }
"""
FOUR_BAR = f"""{CRANK}
ground = {{ A = [0, 0], D = [4, 0] }}
joints.C = {{ from = ["B", "D"], lengths = [3.5, 3], side = "left" }}
"""
SLIDER_CRANK = f"""{CRANK}
ground.A = [0, 0]
sliders.S = {{ from = "B", length = 4, through = "A", direction = "right" }}
"""


def linkage_of(description, names=(), folder=Path()):
    """`description` is the [linkage] table, as TOML or as a dictionary. It may use `names`."""
    written = tomllib.loads(description) if isinstance(description, str) else description
    return Linkage().configured(written, DescriptionReader(names, folder))


def sweep_of(model, **parameters):
    """The curves at the samples."""
    return model.sweep(model.designs({"peaks": "sampled"} | parameters))
