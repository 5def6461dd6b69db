"""`python -m benchmarks [NAME...]` prints each figure beside its peer's, measured in one run."""

from __future__ import annotations

import argparse
import importlib
import sys
from pathlib import Path

from benchmarks.measuring import Result


def benchmark_names() -> list[str]:
    files = sorted(Path(__file__).parent.glob("[!_]*.py"))
    return [file.stem for file in files if "\ndef measure(" in file.read_text("utf-8")]


def describe(result: Result) -> str:
    text = f"{result.work}: {_short(result.ours)} {result.unit}"
    if result.theirs is not None:
        text += f"; {result.peer}: {_short(result.theirs)}; ratio {_short(result.figure)}"
    bounds = {"at least": result.at_least, "at most": result.at_most}
    for words, target in bounds.items():
        if target is not None:
            text += f" ({words} {target:g}: {'met' if result.met else 'MISSED'})"
    return f"{text}. {result.note}" if result.note else text


def _short(number: float) -> str:
    return f"{float(f'{number:.3g}'):,.0f}" if number >= 1000 else f"{number:.3g}"


def main() -> int:
    known = benchmark_names()
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=f"of: {', '.join(known)}")
    names = parser.parse_args().names or known
    if unknown := set(names) - set(known):
        parser.error(f"unknown benchmark {unknown.pop()!r}. Choose from: {', '.join(known)}")
    missed = 0
    for name in names:
        print(f"\n{name}")
        for result in importlib.import_module(f"benchmarks.{name}").measure():
            print(f"  {describe(result)}", flush=True)
            missed += not result.met
    print(f"\nTargets missed: {missed}")
    return 1 if missed else 0


if __name__ == "__main__":
    sys.exit(main())
