"""Importing a million rows in each ordinary form, beside the plain one: time and peak memory."""

from __future__ import annotations

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measuring import Result
from benchmarks.processes import MECHOPT, Cost, cost_of

ROWS = 10**6
_STUDY = """
[variables]
width = { range = ["20 mm", "30 mm"] }
height = { range = ["1 m", "3 m"] }
[criteria]
mass = "min"
stress = { goal = "min", limit = "160 MPa" }
life = "max"
"""
_HEADER = "width [mm],height [mm],mass [kg],stress [MPa],life [h]\n"


def measure() -> Iterator[Result]:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "study.toml").write_text(_STUDY, "utf-8")
        costs = {form: _cost(content, folder) for form, content in forms(ROWS)}
    plain = costs.pop("plain")
    for form, cost in costs.items():
        work = f"a million rows, {form}"
        yield Result(work, cost.seconds, "s", "plain", plain.seconds, at_most=1.5)
        yield Result(work, cost.megabytes, "MB", "plain", plain.megabytes, at_most=1.5)


def forms(count: int) -> Iterator[tuple[str, bytes]]:
    """The same numbers, as one program or another writes them."""
    low, high = [20, 1000, 4, 100, 1e3], [30, 3000, 7, 220, 1e6]
    values = np.random.default_rng(1).uniform(low, high, (count, 5)).round(4)

    def rows(cells: str) -> str:
        return "".join(map(f"{cells}\n".format, *values.T.tolist()))

    body = rows(",".join(["{:.4f}"] * 5))
    plain = _HEADER + body
    german = plain.translate(str.maketrans(",.", ";,"))
    yield "plain", plain.encode()
    yield "decimal commas", german.encode()
    thousands = rows(";".join(["{:,.4f}"] * 5)).translate(str.maketrans(",.", ".,"))
    yield "thousands separators", (_HEADER.replace(",", ";") + thousands).encode()
    units = rows("{:.4f} mm,{:.4f} mm,{:.4f} kg,{:.4f} MPa,{:.4f} h")
    yield "units in the cells", f"width,height,mass,stress,life\n{units}".encode()
    yield "quoted", ('"' + plain[:-1].replace(",", '","').replace("\n", '"\n"') + '"\n').encode()
    yield "tabs in UTF-16", plain.replace(",", "\t").replace("\n", "\r\n").encode("utf-16")
    yield "a code page", ("Опыты\n" + german.replace("[mm]", "[мм]")).encode("cp1251")
    yield "aligned", ("% " + _HEADER.replace(",", "  ") + rows("{:14.4f}" * 5)).encode()
    means = ",".join(f"{mean:.4f}" for mean in values.mean(axis=0))
    yield "a comment and a summary", f"{plain}# all runs\n{means}\n".encode()


def _cost(content: bytes, folder: Path) -> Cost:
    """The better of two, since the first may fill a cache."""
    (folder / "table.csv").write_bytes(content)
    command = (*MECHOPT, "import", "table.csv", "--study", "study.toml", "--no-report")
    return min(cost_of(*command, folder=folder) for _ in range(2))
