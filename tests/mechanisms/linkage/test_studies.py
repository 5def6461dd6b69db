"""Each shipped study runs, has a working prototype, and shows the trade-off that it describes."""

import numpy as np
import pandas as pd
import pytest

import mechopt

#: The feasible share, and two criteria that rise (+1) or fall (-1) together on the Pareto set.
STUDIES = {
    "straight-line-drive": (0.03, "straightness", "pivot_reaction", -1),
    "six-link-drive": (0.22, "total_mass", "D_reaction", -1),
    "slider-crank-press": (0.72, "height", "peak_torque", -1),
    "quick-return-shaper": (0.65, "ram_time_ratio", "B_reaction", 1),
    "boom-cylinder": (0.10, "cylinder_force", "cylinder_stroke", -1),
    "lid-gas-spring": (0.05, "gas_stroke", "A_reaction", -1),
    "air-balanced-pump": (0.64, "air_stroke", "D_reaction", -1),
    "feeder-path": (None, "path_error", "peak_torque", -1),
}


@pytest.mark.parametrize("name", STUDIES)
def test_study_shows_its_trade_off(name, tmp_path):
    share, first, second, sign = STUDIES[name]
    run = mechopt.run(mechopt.load_study(name), out=tmp_path / "run", report=False, jobs=1)
    trials, pareto = run.trials(), run.pareto()
    assert "failed" not in set(trials["status"])
    assert run.prototype["status"] == "ok"
    if share:  # only sampling has a share to expect
        assert len(run.feasible()) / len(trials) == pytest.approx(share, rel=0.1)
    assert len(pareto) > 50
    assert sign * pareto[first].corr(pareto[second], method="spearman") > 0.4


def test_evaluate_writes_the_paths(cli):
    assert cli("evaluate", "boom-cylinder", "--set", "O-T=5m", "--paths", "paths.csv").status == 0
    table = pd.read_csv("paths.csv")
    assert {*table.columns[1:]} == {f"{point}_{axis}" for point in "GOTL" for axis in "xy"}
    np.testing.assert_allclose(table["crank"], np.radians(np.linspace(-20, 60, 73)), atol=1e-12)
    np.testing.assert_allclose(table["T_y"], 5 * np.sin(table["crank"]), atol=1e-12)
