"""Runs whose trials are given outright."""

import pandas as pd

import mechopt


def run_with(folder, columns, **tables):
    """An imported run of `columns`. Unless `tables` say otherwise, x is its variable, and a and b
    are minimised."""
    count = len(next(iter(columns.values())))
    table = pd.DataFrame({"x": [place / count for place in range(count)]} | columns)
    table.to_csv(folder / "table.csv", index=False)
    usual = {"variables": {"x": {"range": [0, 1]}}, "criteria": {"a": "min", "b": "min"}}
    study = mechopt.build_study(usual | tables)
    return mechopt.import_trials(folder / "table.csv", study, out=folder / "run", report=False)


def numbers(table):
    return table["trial"].tolist()
