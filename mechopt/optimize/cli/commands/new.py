"""`mechopt new`"""

from __future__ import annotations

from argparse import Namespace

from mechopt.optimize.adapters.loading import read_study
from mechopt.optimize.api.arguments import as_path
from mechopt.optimize.cli.terminal import say
from mechopt.optimize.errors import InputError, unknown_name
from mechopt.optimize.files.commands import command_line
from mechopt.optimize.files.saving import replacing
from mechopt.optimize.study.document import SHIPPED_STUDIES, shipped_names


def main(arguments: Namespace) -> None:
    name = arguments.study.removesuffix(".toml")
    if name not in shipped_names():
        raise unknown_name("study", name, shipped_names())
    study = read_study(SHIPPED_STUDIES / f"{name}.toml")
    target = as_path(arguments.to or f"{name}.toml", "--to")
    if target.is_dir():
        target /= f"{name}.toml"
    copies = {target.parent / path: content for path, content in study.files().items()}
    # A second copy of a study may share the files of the first.
    copies = {p: c for p, c in copies.items() if not (p.is_file() and p.read_bytes() == c)}
    copies[target] = study.text.encode("utf-8")
    for path in copies:
        if path.exists():
            raise InputError(
                f"{path}: it exists, and nothing is overwritten. Choose another place with --to."
            )
    for path, content in copies.items():
        with replacing(path) as scratch:
            scratch.write_bytes(content)
        say(f"Wrote {path}")
    say(f"Edit it, then: {command_line('run', target)}")
