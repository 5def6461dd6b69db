"""Commands for people to paste into a shell."""

from __future__ import annotations

import shlex


def command_line(*words: object) -> str:
    """``mechopt`` and `words`, each quoted so that it stays one word of text."""
    return shlex.join(["mechopt", *map(str, words)])
