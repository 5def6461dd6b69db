"""Commands for people to paste into a shell, in one form for sh, cmd.exe and PowerShell.

All three know double quotes, but each acts on some characters inside them, and no escape is
common to them. So such a character is written as its code, ``{U+0024}`` for a dollar sign, and
mechopt itself reads that back. The explorer's `quoted` follows the same rule.
"""

from __future__ import annotations

import os
import re
from pathlib import PurePath

_BARE = re.compile(r"(?!=)[A-Za-z0-9_+=:./-]+")
# PowerShell takes curly quotes for straight ones. The last two keep text from being read back.
_ACTED_ON = re.compile(r'[$`"“”„\\%!]|^~|\{(?=U\+)')
_CODE = re.compile(r"\{U\+((?:10|[0-9A-F])?[0-9A-F]{4})\}")
_HOME = re.compile(r"^(--[\w-]+=)?(~.*)", re.DOTALL)


def command_line(*words: object) -> str:
    """``mechopt`` and `words`, each of which stays one word of text."""
    texts = (word.as_posix() if isinstance(word, PurePath) else str(word) for word in words)
    return " ".join(["mechopt", *map(_quoted, texts)])


def as_meant(word: str) -> str:
    """A word from the command line, with its codes read, and with ``~`` as the home folder.

    cmd.exe never expands ``~``, and sh does not in quotes or in ``--out=~/run``.
    """
    word = _HOME.sub(lambda found: (found[1] or "") + os.path.expanduser(found[2]), word)  # noqa: PTH111 (never raises)
    return _CODE.sub(lambda found: chr(int(found[1], 16)), word)


def code_of(character: str) -> str:
    return f"{{U+{ord(character):04X}}}"


def _quoted(word: str) -> str:
    if _BARE.fullmatch(word):
        return word
    word = _ACTED_ON.sub(lambda found: code_of(found[0]), word)
    return '"' + "".join(each if each.isprintable() else code_of(each) for each in word) + '"'
