"""What every page shares: the templates' environment and the base stylesheet."""

from __future__ import annotations

from functools import cache
from typing import Any

import jinja2

from mechopt.optimize.report import colours


def render(template: str, **values: Any) -> str:
    """Fill in `template`, a path from this folder. Every value is escaped unless it is Markup.

    A page takes the shared styles with ``{% include "base.css" %}``.
    """
    return _environment().get_template(template).render(**values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("mechopt.optimize.report", ""),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.globals["colours"] = colours
    return environment
