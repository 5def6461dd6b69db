"""What MODEL means on the command line."""

from __future__ import annotations

from pathlib import Path

from mechopt.optimize.api.studies import load_model, load_study
from mechopt.optimize.errors import unknown_name
from mechopt.optimize.evaluation.bench import Bench
from mechopt.optimize.model.registry import model_names
from mechopt.optimize.study.document import shipped_names


def bench_for(name: str) -> Bench:
    """An installed model, a function as ``beam.py:evaluate``, or a study."""
    if name in model_names() or (":" in name and not name.endswith(".toml")):
        return Bench.of_model(load_model(name), name)
    if name in shipped_names() or Path(name).suffix or Path(name).is_file():
        return Bench(load_study(name))
    raise unknown_name("model", name, [*model_names(), *shipped_names()])
