"""Comparing search methods on one study."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from mechopt.optimize.api.arguments import optional_path, plain_number, worker_count
from mechopt.optimize.api.progress import progress_bar
from mechopt.optimize.api.studies import as_study
from mechopt.optimize.comparing.folder import figure_named, new_folder, notebook_view, write_results
from mechopt.optimize.comparing.parallel_runs import make_runs
from mechopt.optimize.comparing.plan import Plan
from mechopt.optimize.comparing.scores import MethodScores
from mechopt.optimize.comparing.wording import verdict
from mechopt.optimize.errors import warn
from mechopt.optimize.evaluation.evaluator import Evaluator
from mechopt.optimize.running.runner import Progress
from mechopt.optimize.storage.folder import SOLVER
from mechopt.optimize.study.study import Study


class Comparison:
    """What `compare` found. Each table is also a CSV file of its name in the folder `path`.

    A hypervolume is that of all feasible trials so far, as a share of the joint front's: the
    front of all runs together. A run with nothing feasible has 0, and an infinite IGD+.
    """

    def __init__(self, scores: MethodScores, path: Path) -> None:
        self._scores = scores
        self._path = path

    def __repr__(self) -> str:
        return f"<Comparison {str(self.path)!r}: {', '.join(self._scores.plan.methods)}>"

    def _repr_html_(self) -> str:
        return notebook_view(self._scores, self._path)

    @property
    def path(self) -> Path:
        return self._path

    @property
    def verdict(self) -> str:
        """In plain words. It calls a method better only where the rank test supports that."""
        return " ".join(verdict(self._scores))

    def summary(self) -> pd.DataFrame:
        """A row for each `method`, the best first.

        It has the medians of `hypervolume`, `igd_plus`, `feasible_share`, `front_size` and
        `seconds`, the quartiles `hypervolume_q1` and `hypervolume_q3`, and the number of
        `feasible_runs`.
        """
        return self._scores.summary.copy()

    def tests(self) -> pd.DataFrame:
        """A rank test of the final hypervolumes for each pair of a `method` and its `rival`.

        `effect` is the chance that a run of the method beats one of the rival. `p` is
        Mann–Whitney's, `p_corrected` is Holm's, and `significant` means that this is below 0.05.
        Only then may `evaluations_to_match` say when the method's median reaches the rival's last.
        """
        return self._scores.tests.copy()

    def runs(self) -> pd.DataFrame:
        """The last row of each curve, with its `igd_plus`, `front_size` and `failed` trials."""
        return self._scores.runs.copy()

    def curves(self) -> pd.DataFrame:
        """`seconds`, `hypervolume` and `feasible_share` by `method`, `seed` and `evaluations`."""
        return self._scores.curves.copy()

    def fronts(self) -> pd.DataFrame:
        """The variables and criteria of each run's final front, in the units of a trial table.

        A row is named by `search.method`, `search.seed` and `trial`. `front.joint` is true if no
        run found a better design. Of a run's designs that tie, only the first is listed.
        """
        return self._scores.fronts.copy()

    def figure(self, name: str = "hypervolume") -> Figure:
        """The plot "hypervolume", "fronts" or "measures", as a new Matplotlib figure."""
        return figure_named(self._scores, name)


def compare(
    study: Study | str | Path | Mapping[str, Any] | Any,
    *,
    methods: Sequence[str | Any] | None = None,
    seeds: int | None = None,
    evaluations: int | None = None,
    jobs: int | None = None,
    out: str | Path | None = None,
    progress: Progress | bool | None = None,
) -> Comparison:
    """Run each of `methods` on `study` with each of several seeds, and compare what they find.

    `study` and each method are as for `run`. By default they are lptau, nsga2, hybrid and random,
    with 10 seeds that count up from the study's, at the study's budget. `jobs` runs are made at a
    time, by default one for each core, which changes nothing but the times. Tables, plots and a
    page go into the new folder `out`, or else into one under results/. `progress` is True for a
    bar, which a notebook shows by default, or a function of the runs done and the runs in all.
    """
    out = optional_path(out, "out")
    study = as_study(study).with_search(evaluations=evaluations)
    Evaluator(study).close()  # refuses a study that cannot be evaluated here
    plan, workers = Plan.of(study, methods, plain_number(seeds)), worker_count(jobs)
    with progress_bar("runs", progress) as shown, new_folder(study, out) as path:
        histories = make_runs(study, plan, workers, path / SOLVER, shown)
        scores = MethodScores(study.problem, plan, histories, workers)
        write_results(scores, path)
    if failed := scores.runs["failed"].sum():
        warn(
            f"{failed:,} of {scores.runs['evaluations'].sum():,} trials failed, and count as "
            "not feasible. `mechopt run` shows why."
        )
    return Comparison(scores, path)
