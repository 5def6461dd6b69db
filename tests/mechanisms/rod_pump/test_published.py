"""The model against the published example's trial tables."""

import csv
from pathlib import Path

import numpy as np
import pytest

from tests.mechanisms.rod_pump.samples import DEFAULTS, PUMP, SAMPLED, trials

with Path(__file__).with_name("published_trials.csv").open(newline="") as table:
    # An empty cell is illegible in the publication.
    ROWS = {
        int(row.pop("trial")): {name: float(cell) for name, cell in row.items() if cell}
        for row in csv.DictReader(table)
    }
PRINTED_BUT_IMPOSSIBLE = (4, 2986, 2999, 3000)
GEOMETRY = ("crank_radius", "pitman_length", "max_cos_transmission")


def design_of(trial):
    return {name: float(values[0]) for name, values in trials([trial]).items()}


@pytest.mark.parametrize("trial", ROWS)
def test_a_trial_number_gives_the_printed_row(trial):
    design, printed = design_of(trial), dict(ROWS[trial])
    result = PUMP.evaluate(design | SAMPLED)
    design["lowest_angle_deg"] = np.degrees(design["lowest_angle"])
    for name in design.keys() & printed.keys():
        assert design[name] == pytest.approx(printed.pop(name), abs=1e-3), name
    if trial in PRINTED_BUT_IMPOSSIBLE:
        assert result["reason"].startswith("does not assemble")
        assert result["shortfall"] > 0
        assert np.isnan([result[output.name] for output in PUMP.outputs]).all()
        return
    assert len(printed) >= 7
    for name, value in printed.items():
        close = pytest.approx(value, abs=1e-5) if name in GEOMETRY else pytest.approx(value, 0.005)
        assert result[name] == close, name


def test_the_published_transmission_criterion_hides_a_near_lock():
    result = PUMP.evaluate(design_of(1833) | SAMPLED)
    assert result["max_cos_transmission"] == pytest.approx(0.777, abs=5e-4)
    assert np.cos(result["min_transmission_angle"]) == pytest.approx(0.99998, abs=1e-5)
    assert result["tail_reaction"] == pytest.approx(16e6, rel=0.05)


def test_the_default_is_trial_2848():
    design = design_of(2848)
    assert {name: DEFAULTS[name] for name in design} == pytest.approx(design, abs=1e-6)
