"""The twenty published exercises, run as a table."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mechopt.mechanisms.furnace_tilt import FurnaceTilt
from mechopt.optimize.cli import main

TABLE = Path(__file__).with_name("furnace-variants.csv")
VARIANTS = pd.read_csv(TABLE, index_col="variant").to_dict("index")
TOP_HEAVY = {"1A", "1B", "1C", "1D", "2A", "2B"}


def forces_by_energy(row, end, charge):
    """Out to `end` and back: the work of each small step over the drive's travel in it."""
    radius, edges = row["segment_radius"], np.linspace(0, end, 20_001)
    tilt = (edges[1:] + edges[:-1]) / 2
    rolled = np.radians(44) + edges
    x, y = radius * (rolled - np.sin(rolled)), radius * (1 - np.cos(rolled))
    travel = np.diff(np.hypot(x + 0.64, y + 4.3))
    lift = -np.diff((radius - row["cg_height"]) * np.cos(edges) + row["cg_offset"] * np.sin(edges))
    melt_lift = np.diff((row["bath_centre_height"] - radius) * np.cos(edges))
    cosine = np.cos(np.clip(row["lip_angle"] - tilt, 0, row["lip_angle"]))
    cap = (1 - cosine) ** 2 * (2 + cosine)
    brim = np.cos(row["lip_angle"])
    melt = charge * cap / ((1 - brim) ** 2 * (2 + brim))
    for direction, carried in ((1, melt), (-1, melt[-1])):
        load = row["furnace_weight"] + carried
        arm = 0.54 * np.sqrt(2 * radius * load / (row["elastic_modulus"] * row["segment_width"]))
        loss = load * arm * abs(np.diff(edges))
        yield (row["furnace_weight"] * lift + carried * melt_lift + direction * loss) / travel


@pytest.mark.parametrize("name", VARIANTS)
def test_each_variant_balances_work_and_energy(name):
    row = VARIANTS[name]
    result = FurnaceTilt().evaluate(row)
    swings = (-7, row["melt_weight"]), (45, row["melt_weight"]), (-10, 0)
    forces = [f for end, melt in swings for f in forces_by_energy(row, np.radians(end), melt)]
    peaks = [stroke[abs(stroke).argmax()] for stroke in forces]
    assert result["stroke_peak_forces"] == pytest.approx(peaks, rel=2e-4)
    assert result["peak_push_force"] == pytest.approx(np.max(forces), rel=2e-4)
    assert result["peak_pull_force"] == pytest.approx(-np.min(forces), rel=2e-4)
    low, high = (0.665, 0.995) if name in TOP_HEAVY else (1, np.inf)
    assert low < result["stability_ratio"] < high


def test_the_command_runs_the_table_and_names_the_column_that_it_carries(capsys):
    assert main(["evaluate", "furnace-tilt", "--table", str(TABLE), "--json"]) == 0
    printed = capsys.readouterr()
    rows = json.loads(printed.out)
    assert [row["status"] for row in rows] == ["ok"] * 20
    expected = [FurnaceTilt().evaluate(row)["peak_force"] for row in VARIANTS.values()]
    assert [row["outputs"]["peak_force"] for row in rows] == expected
    assert "carried through: variant" in printed.err
