"""The disk cache of compiled kernels.

numba's own cache misses a change in a function or constant of another file, trusts a damaged
file, and writes its index and its data in two steps, between which another process can read.
Here each compiled kernel is one file, which is replaced whole and names all that it was made of.
A kernel that is made of something which cannot be named is compiled in every process.
"""

from __future__ import annotations

import hashlib
import pickle
import sys
import uuid
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite
import numba
import numpy as np
from numba.core.caching import CompileResultCacheImpl, NullCache
from numba.core.runtime import rtsys
from numba.core.serialize import dumps

from mechopt.optimize.model.kernel_ingredients import ingredients_of

_SETTINGS = ("BOUNDSCHECK", "DEBUGINFO_DEFAULT", "LOOP_VECTORIZE", "OPT", "SLP_VECTORIZE")
_SEAL_BYTES = hashlib.sha256().digest_size


class KernelCache(NullCache):
    """What a numba dispatcher asks for its compiled code. Any trouble only means compiling."""

    def __init__(self, dispatcher: Any) -> None:
        self._dispatcher = dispatcher

    def load_overload(self, signature: Any, context: Any) -> Any:
        with suppress(Exception):
            store = CompileResultCacheImpl(self._dispatcher.py_func)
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
            store = CompileResultCacheImpl(self._dispatcher.py_func)
            payload = dumps(store.reduce(compiled))
            _replace(self._path(store, signature, compiled.codegen), self._seal(payload) + payload)

    def _path(self, store: Any, signature: Any, codegen: Any) -> Path:
        """One file for each kernel, signature and processor, in the folder that numba picks."""
        function = self._dispatcher.py_func
        variant = repr((function.__qualname__, signature, codegen.magic_tuple()))
        name = f"{Path(function.__code__.co_filename).stem}.{function.__name__}"
        tag = f"{hashlib.sha256(variant.encode()).hexdigest()[:16]}.{sys.implementation.cache_tag}"
        return Path(store.locator.get_cache_path(), f"{name}.{tag}.kernel")

    def _seal(self, payload: bytes) -> bytes:
        """A hash that changes with the compiled code and with anything that went into it."""
        versions = [library.__version__ for library in (numba, llvmlite, np)]
        settings = [getattr(numba.config, name, None) for name in _SETTINGS]
        recipe = [versions, settings, *ingredients_of(self._dispatcher)]
        return hashlib.sha256(repr(recipe).encode() + payload).digest()


def _replace(path: Path, content: bytes) -> None:
    draft = path.with_suffix(f".{uuid.uuid4().hex[:12]}")
    try:
        draft.write_bytes(content)
        draft.replace(path)
    finally:
        draft.unlink(missing_ok=True)
