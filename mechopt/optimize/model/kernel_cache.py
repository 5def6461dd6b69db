"""The disk cache of compiled kernels.

numba's own cache misses a change in a function or constant of another file, trusts a damaged
file, and writes its index and its data in two steps, between which another process can read.
Here each compiled kernel is one file, which is replaced whole and names all that it was made of.
"""

from __future__ import annotations

import hashlib
import pickle
import re
import sys
import uuid
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from types import CodeType, FunctionType, ModuleType
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")
_LIBRARIES = ("math", "numba", "numpy")
_NAMED_TUPLE = ("_fields", "_field_defaults")
_ADDRESS = re.compile(" at 0x[0-9a-fA-F]+")
_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """What a numba evaluator asks for its compiled code. Any trouble only means compiling."""

    def __init__(self, evaluator: Any) -> None:
        self._evaluator = evaluator

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            store = CompileResultCacheImpl(self._evaluator.py_func)
            content = self._path(store, signature, context.codegen()).read_bytes()
            seal, payload = content[:_SEAL_BYTES], content[_SEAL_BYTES:]
            if seal == self._seal(payload):
                # Compiled code needs numba's runtime, but not the compiler's slow imports.
                rtsys.initialize(context)
                if b"_numba_hashsecret" in payload:  # the one symbol that those imports define
                    context.refresh()
                return store.rebuild(context, pickle.loads(payload))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        if compiled.library.has_dynamic_globals:  # addresses that hold in this process only
            return
        with suppress(Exception):
            store = CompileResultCacheImpl(self._evaluator.py_func)
            payload = dumps(store.reduce(compiled))
            _replace(self._path(store, signature, compiled.codegen), self._seal(payload) + payload)

    def _path(self, store: Any, signature: Any, codegen: Any) -> Path:
        """One file for each kernel, signature and processor, in the folder that numba picks."""
        function = self._evaluator.py_func
        variant = repr((function.__qualname__, signature, codegen.magic_tuple()))
        name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        tag = f"{hashlib.sha256(variant.encode()).hexdigest()[:16]}.{sys.implementation.cache_tag}"
        return Path(store.locator.get_cache_path(), f"{name}.{tag}.kernel")

    def _seal(self, payload: bytes) -> bytes:
        """A hash that changes with the compiled code and with anything that went into it."""
        versions = [library.__version__ for library in (numba, llvmlite, np)]
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        recipe = [versions, settings, *_ingredients(self._evaluator, set())]
        return hashlib.sha256(repr(recipe).encode() + payload).digest()


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)


def _ingredients(value: Any, seen: set[Callable[..., Any]]) -> Iterator[object]:
    """The code and the constants that numba freezes into a kernel that uses `value`."""
    parts: list[Any] = []
    if hasattr(value, "py_func"):
        parts = [sorted(value.targetoptions.items()), value.py_func]
    elif hasattr(value, "_defn"):  # an intrinsic, which anything in its file may help to build
        yield Path(value._defn.__code__.co_filename).read_bytes()
    elif isinstance(value, FunctionType):
        yield value.__qualname__
        if value not in seen and value.__module__.partition(".")[0] not in _LIBRARIES:
            seen.add(value)
            cells = [cell.cell_contents for cell in value.__closure__ or ()]
            options = getattr(value, "compiled", None)  # those of a step
            parts = [value.__code__, value.__defaults__, options, *cells, *_globals_of(value)]
    elif isinstance(value, CodeType):
        parts = [value.co_code, value.co_names, value.co_varnames, value.co_consts]
    elif isinstance(value, tuple | list):
        parts = [type(value), len(value), *value]
    elif isinstance(value, set | frozenset):
        parts = sorted(value, key=repr)
    elif isinstance(value, type):
        members = [item.value for item in getattr(value, "__members__", {}).values()]
        yield value.__name__, members, [getattr(value, key, 0) for key in _NAMED_TUPLE]
    elif isinstance(value, np.ndarray):
        yield value.dtype, value.shape, hashlib.sha256(value.tobytes()).digest()
    else:
        yield _ADDRESS.sub("", repr(getattr(value, "__name__", value)))
    for part in parts:
        yield from _ingredients(part, seen)


def _globals_of(function: FunctionType) -> list[Any]:
    """What the function's names stand for, also behind a module's name: `beams.stress`."""
    names = list(_names_in(function.__code__))
    found = [function.__globals__[name] for name in names if name in function.__globals__]
    opened = set()
    for value in found:  # grows, as modules lead to modules
        is_module = isinstance(value, ModuleType)
        if is_module and value not in opened and value.__name__.partition(".")[0] not in _LIBRARIES:
            opened.add(value)
            found.extend(vars(value)[name] for name in names if name in vars(value))
    return found


def _names_in(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names_in(constant)
