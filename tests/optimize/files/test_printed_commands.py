import json
import shlex
import shutil
import subprocess
import sys
from pathlib import Path, PureWindowsPath

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mechopt.optimize.files.commands import as_meant, command_line

WORDS = [
    *("torque>=28 kN*m", "a&b|c^2", "(x)", "it's", "a,b;c", "@x", "#1", "~", "{U+0041}"),
    *("$HOME", "%PATH%", "90 %", "`id`", '["a"]', "“a”", "end\\", "!!", "two\nlines"),
]


def test_ordinary_commands_look_ordinary():
    line = command_line("select", PureWindowsPath(r"C:\runs\pump"), "--limit", "torque>=28 kN*m")
    assert line == 'mechopt select C:/runs/pump --limit "torque>=28 kN*m"'


@given(st.text("".join(WORDS) + "Жτ\r\t\0\u00a0\U000e0001-="))
def test_any_text_reads_back_and_holds_nothing_that_a_shell_acts_on(word):
    line = command_line(word)
    assert [as_meant(each) for each in shlex.split(line)] == ["mechopt", word]
    assert not set(line) & set("$`\\%!“”„\r\n")
    assert line.count('"') in (0, 2)


@pytest.mark.parametrize("shell", ["sh", "cmd", "pwsh", "powershell"])
def test_a_real_shell_passes_every_word_on(shell, tmp_path):
    if shutil.which(shell) is None:
        pytest.skip(f"there is no {shell}")
    (tmp_path / "echo.py").write_text("import json, sys; print(json.dumps(sys.argv[1:]))")
    line = command_line(*WORDS).replace("mechopt", f'"{sys.executable}" echo.py', 1)
    name, head, start = {
        "sh": ("paste.sh", "", []),
        "cmd": ("paste.bat", "@", ["/c"]),
    }.get(shell, ("paste.ps1", "& ", ["-ExecutionPolicy", "Bypass", "-File"]))
    (tmp_path / name).write_text(f"{head}{line}\n")
    printed = subprocess.check_output([shell, *start, name], cwd=tmp_path)
    if not printed and shell == "powershell":
        pytest.skip("this PowerShell is Wine's, which does nothing")
    assert [as_meant(word) for word in json.loads(printed)] == WORDS
    assert len(list(tmp_path.iterdir())) == 2


@pytest.mark.parametrize("flag", ["", "--out="])
def test_a_tilde_is_the_home_folder(flag):
    assert Path(as_meant(f"{flag}~/run").removeprefix(flag)) == Path.home() / "run"
    assert as_meant(f"{flag}a~/run") == f"{flag}a~/run"
