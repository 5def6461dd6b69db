"""The ten published exercises, run as a table."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from mechopt.optimize.cli import main
from tests.mechanisms.converter_tilt.example import MODEL, Cloud, centroid, outward_at, simulate

TABLE = Path(__file__).with_name("converter-variants.csv")
VARIANTS = pd.read_csv(TABLE, index_col="variant").drop(columns="note").to_dict("index")


@pytest.mark.parametrize("name", VARIANTS)
def test_each_variant_agrees_with_counted_points_and_small_steps_of_time(name):
    inputs = VARIANTS[name]
    result, cloud = MODEL.evaluate(inputs), Cloud(18, **inputs)
    assert result["vessel_volume"] == pytest.approx(len(cloud.x) * cloud.point_volume, rel=1e-3)
    for angle in (0, 0.7, result["pour_onset_angle"]):
        position = outward_at(angle, **inputs)
        volume, centre = cloud.below(position)
        assert result["melt_volume"] == pytest.approx(volume, rel=5e-3)
        assert centroid(position) == pytest.approx(centre, abs=2e-3 * inputs["vessel_radius"])
    _, torque, equivalent = simulate(inputs)
    assert result["equivalent_torque"] == pytest.approx(equivalent, rel=5e-4)
    assert result["peak_motor_torque"] == pytest.approx(np.abs(torque).max(), rel=5e-4)


def test_the_command_runs_the_table_and_carries_its_notes(capsys):
    assert main(["evaluate", "converter-tilt", "--table", str(TABLE)]) == 0
    printed = capsys.readouterr()
    table = pd.read_csv(io.StringIO(printed.out))
    assert list(table["status"]) == ["ok"] * 10
    assert table[["variant", "note"]].equals(pd.read_csv(TABLE)[["variant", "note"]])
    expected = [MODEL.evaluate(inputs)["overload_ratio"] for inputs in VARIANTS.values()]
    assert list(table["overload_ratio"]) == pytest.approx(expected)
    assert "carried through: variant, note" in printed.err
