"""What every page shares: the templates' environment and the base stylesheet."""

from __future__ import annotations

import contextlib
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import platformdirs

from mechopt.optimize.report import colours


def render(template: str, **values: Any) -> str:
    """Fill in `template`, a path from this folder. Every value is escaped unless it is Markup.

    A page takes the shared styles with ``{% include "base.css" %}``.
    """
    return _environment().get_template(template).render(**values)


class _CompiledTemplates(jinja2.FileSystemBytecodeCache):
    """Compiling takes longer than a short run does. Where it cannot be kept, it is done again."""

    def load_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with contextlib.suppress(OSError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: jinja2.bccache.Bucket) -> None:
        with contextlib.suppress(OSError):
            Path(self.directory).mkdir(parents=True, exist_ok=True)
            super().dump_bytecode(bucket)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("mechopt.optimize.report", ""),
        bytecode_cache=_CompiledTemplates(str(platformdirs.user_cache_path("mechopt")), "%s.jinja"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["colours"] = colours
    return environment
