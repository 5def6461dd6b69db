"""Importing the user's script, and finding out which of the user's files it is made of."""

from __future__ import annotations

import ast
import gc
import importlib
import importlib.util
import os
import pickle
import sys
from collections.abc import Iterable, Iterator
from pathlib import Path
from types import FunctionType, ModuleType
from typing import Any

from mechopt.optimize.errors import InputError, unknown_name

_LARGEST_DATA_FILE = 2**24
_INSTALLED = ("site-packages", "dist-packages")
_NOT_USERS = (Path(sys.prefix), Path(sys.base_prefix), Path(__file__).parents[3])


def load_named(reference: str, folder: Path) -> tuple[Any, set[Path], ModuleType]:
    """What ``beam.py:evaluate`` or ``package.module:Class`` names, its files, and its module.

    A class comes back as an instance, so that what its constructor reads counts among the files.
    """
    where, _, attribute = reference.rpartition(":")
    homes = [folder]
    if where.endswith(".py"):
        script = Path(os.path.normpath(folder / where))
        homes = list(dict.fromkeys([script.parent, script.resolve().parent, folder]))
    sys.dont_write_bytecode = True  # a stale .pyc would hide an edit made within the second
    sys.path[:0] = map(str, homes)
    sys.argv = [where]
    opened, searched = _watch_opened_files(), set(sys.path)
    module = _import_file(folder / where) if where.endswith(".py") else _import_module(where)
    found: Any = module
    for name in attribute.split("."):
        if not hasattr(found, name):
            own = [n for n, item in vars(found).items() if callable(item) and n[:1] != "_"]
            raise unknown_name(f"function or class in {where}:", name, own)
        found = getattr(found, name)
    found = found() if isinstance(found, type) else found
    data = {path for path, written in opened.items() if not written and _is_data(path)}
    opened[Path()] = True
    loaded = (getattr(each, "__dict__", {}).get("__file__") for each in list(sys.modules.values()))
    files = {Path(os.path.abspath(path)) for path in loaded if path} | data  # noqa: PTH100
    wider = [*homes, *_libraries(entry for entry in sys.path if entry not in searched)]
    users = {path for path in files if _is_users(path, wider if path.suffix == ".py" else homes)}
    return found, _with_later_imports(users, wider), module


def load_pickled(content: bytes) -> Any:
    """A model from Python. What came from the user's script becomes this process's ``__main__``.

    There `pickle` looks for it, when the model hands it on to a pool of its own.
    """
    model = pickle.loads(content)
    main = sys.modules["__main__"]
    for each in gc.get_objects() if b"__main__" in content else ():
        kind = type(each)
        is_named = kind is FunctionType or issubclass(kind, type)
        if is_named and getattr(each, "__module__", None) == "__main__":
            vars(main).setdefault(each.__qualname__, each)
            script = each.__globals__.get("__file__") if kind is FunctionType else None
            if script and Path(script).is_file():  # a pool that spawns imports it anew
                main.__file__ = script
    return model


def _libraries(entries: Iterable[str]) -> Iterator[Path]:
    """The user's folders among those that the script has put on its search path."""
    for entry in entries:
        path = Path(os.path.abspath(entry))  # noqa: PTH100
        if not {*path.parts} & {*_INSTALLED} and not any(map(path.is_relative_to, _NOT_USERS)):
            yield path


def _import_file(path: Path) -> ModuleType:
    path = Path(os.path.normpath(path))
    name = path.stem if path.stem not in sys.modules else f"{path.stem}_of_the_study"
    if (path.parent / "__init__.py").is_file() and path.parent.name.isidentifier():
        sys.path.append(str(path.parent.parent))  # so that `from . import neighbour` works
        name = f"{path.parent.name}.{path.stem}"
    spec = importlib.util.spec_from_file_location(name, path)
    assert spec is not None
    assert spec.loader is not None
    sys.modules[name] = module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module


def _import_module(name: str) -> ModuleType:
    if name == "__main__":
        raise InputError(
            "it was defined in a script or a notebook, and no file names it. Go on from there, as "
            'with mechopt.resume(folder, study=study), or name a file: "beam.py:evaluate".'
        )
    try:
        return importlib.import_module(name)
    except ModuleNotFoundError as error:
        if not f"{name}.".startswith(f"{error.name}."):
            raise
        raise InputError(
            f'{error.name!r} is not installed. Install it, or name a file: "beam.py:evaluate".'
        ) from None


def _watch_opened_files() -> dict[Path, bool]:
    """From now on, note each file that is opened and whether it is written, until "." is noted."""
    opened: dict[Path, bool] = {}
    stop = Path()

    def note(event: str, details: tuple[Any, ...]) -> None:
        if event == "open" and stop not in opened and isinstance(details[0], str | os.PathLike):
            path = Path(os.path.abspath(details[0]))  # noqa: PTH100 (links are not followed)
            opened[path] = opened.get(path, False) or bool(details[2] & (os.O_WRONLY | os.O_RDWR))

    sys.addaudithook(note)
    return opened


def _is_data(path: Path) -> bool:
    return (
        "__pycache__" not in path.parts
        and path.is_file()
        and path.stat().st_size <= _LARGEST_DATA_FILE
    )


def _is_users(path: Path, homes: list[Path]) -> bool:
    """Beside the study, and not in an environment or a settings folder that lies there."""
    if any(
        path.is_relative_to(home)
        for home in _NOT_USERS
        if not any(each.is_relative_to(home) for each in homes)
    ):
        return False
    below = (path.relative_to(home).parts for home in homes if path.is_relative_to(home))
    return path.is_file() and any(
        not any(part[0] == "." or part in _INSTALLED for part in parts) for parts in below
    )


def _with_later_imports(files: set[Path], homes: list[Path]) -> set[Path]:
    """Add the neighbours that are imported inside a function, and so have not been yet."""
    unread = [path for path in files if path.suffix == ".py"]
    while unread:
        script = unread.pop()
        for name in _imported_names(script):
            for home in (script.parent, *homes):
                stem = home.joinpath(*name.split("."))
                for path in (stem.with_name(f"{stem.name}.py"), stem / "__init__.py"):
                    if path not in files and _is_users(path, homes):
                        files.add(path)
                        unread.append(path)
    return files


def _imported_names(script: Path) -> Iterator[str]:
    try:
        tree = ast.parse(script.read_bytes())
    except (SyntaxError, ValueError):  # it fails in the trial that imports it, with a traceback
        return
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            for alias in node.names:
                parts = f"{getattr(node, 'module', None) or ''}.{alias.name}".strip(".").split(".")
                yield from (".".join(parts[: end + 1]) for end in range(len(parts)))
