"""Making a script's random numbers the same in every worker."""

from __future__ import annotations

import importlib.machinery
import random
import sys
from typing import Any

_NUMPY = "numpy.random"


class Seeding:
    """Also an import hook: a script may import `numpy.random` and draw from it at any moment."""

    def __init__(self) -> None:
        self._seed = 0

    def start(self) -> None:
        sys.meta_path.insert(0, self)
        self.seed(0)

    def seed(self, seed: int) -> None:
        self._seed = seed
        random.seed(seed)
        if _NUMPY in sys.modules:
            sys.modules[_NUMPY].seed(seed)

    def find_spec(self, name: str, path: Any, target: Any = None) -> Any:
        spec: Any = importlib.machinery.PathFinder.find_spec(name, path) if name == _NUMPY else None
        if spec is not None:
            execute = spec.loader.exec_module

            def execute_and_seed(module: Any) -> None:
                execute(module)
                module.seed(self._seed)

            spec.loader.exec_module = execute_and_seed
        return spec
