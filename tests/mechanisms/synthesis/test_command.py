from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from tests.mechanisms.synthesis.examples import random_targets


def table_of(columns, name="targets.csv"):
    units = {"x": ("mm", 1000), "y": ("mm", 1000)} | dict.fromkeys(
        ["crank", "angle"], ("deg", 180 / np.pi)
    )
    pd.DataFrame({f"{n} [{units[n][0]}]": v * units[n][1] for n, v in columns.items()}).to_csv(
        name, index=False
    )
    return name


@pytest.mark.parametrize("kind", ["body", "function"])
def test_the_studys_prototype_is_the_four_bar_that_was_shown(cli, kind):
    columns = random_targets(np.random.default_rng(2), kind, rows=7)
    table = table_of(columns, "it's here.csv")
    best = cli("synthesize", table, "--to", "new/study.toml", "--json").json()["four_bars"][0]
    evaluated = cli("evaluate", "new/study.toml", "--json").json()
    assert evaluated["status"] == "ok"
    for name in ("path_error", "path_worst_error", "min_transmission_angle"):
        assert evaluated["outputs"][name] == pytest.approx(best[name], abs=1e-6)
    assert best["path_error"] < 1e-6


def test_it_repeats_for_one_seed_and_says_when_targets_are_out_of_reach(cli, monkeypatch):
    monkeypatch.setattr("mechopt.mechanisms.synthesis.search._MOST_ROUNDS", 1)
    turned = np.radians(np.arange(12) * 30.0)
    table = table_of({"crank": turned, "angle": 0.5 * np.sin(3 * turned)})
    first, second = (cli("synthesize", table, "--to", name) for name in ("a.toml", "b.toml"))
    assert "targets.csv: the targets are out of reach" in first.err
    assert (first.err, Path("a.toml").read_text("utf-8")) == (
        second.err,
        Path("b.toml").read_text("utf-8"),
    )


@pytest.mark.parametrize(
    ("rows", "flags", "message"),
    [
        ("x,y\n0,0\n1,1\n", [], "targets.csv: it has 2 targets, which are too few"),
        ("x,y\n0,0\n1,1\n1,1\n2,0\n", [], "targets.csv: target 3 repeats target 2"),
        ("x,y\n1,1\n1,1\n1,1\n", [], "every target repeats the same point"),
        ("x,z\n0,0\n1,1\n2,0\n", [], "Give x and y"),
        ("x,y\n0,0\n1,1\n2,0\n", ["--min-transmission-angle", "90"], "90° is out of range"),
    ],
)
def test_bad_targets_are_refused(cli, rows, flags, message):
    Path("targets.csv").write_text(rows)
    done = cli("synthesize", "targets.csv", "--to", "study.toml", *flags)
    assert (done.status, Path("study.toml").exists()) == (2, False)
    assert message in done.err
