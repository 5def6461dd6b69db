"""The manual's examples run, each page in an empty folder, and its links lead somewhere."""

import re
import shlex
from pathlib import Path

import pytest

import mechopt

PROJECT = Path(__file__).parents[1]
PAGES = [
    PROJECT / "README.md",
    PROJECT / "results/README.md",
    *sorted(PROJECT.glob("docs/**/*.md")),
]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```$", re.DOTALL | re.MULTILINE)
# These set up an environment, or measure for minutes.
NOT_RUN = ("python3 -m venv", "pip install", "python -m benchmarks", "source ", ".ci/run")


def on_pages(containing):
    pages = [page for page in PAGES if re.search(containing, page.read_text("utf-8"))]
    return pytest.mark.parametrize("page", pages, ids=lambda page: str(page.relative_to(PROJECT)))


@on_pages(r"(?m)^mechopt \w|^```python|^\[variables\]")
def test_examples_run(page, cli):
    blocks = BLOCK.findall(page.read_text("utf-8"))
    names = {}
    for language, text in blocks:
        if named := re.match(r"# ([\w-]+\.\w+)\n", text):
            Path(named[1]).write_text(text[named.end() :], "utf-8")
        elif language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif language == "toml" and "[variables]" in text and "[criteria]" in text:
            Path("example.toml").write_text(text, "utf-8")
            assert cli("run", "example.toml", "--evaluations", 64, "--no-report", "--json").json()[
                "ok"
            ]
        elif language == "sh":
            for line in text.replace("\\\n", "").splitlines():
                if line and not line.startswith(NOT_RUN):
                    program, *words = shlex.split(line, comments=True)
                    finished = cli(*words)
                    assert (program, finished.status) == ("mechopt", 0), f"{line}\n{finished.err}"
    assert all(mechopt.open_run(run.parent).state == "complete" for run in Path().rglob("run.json"))


@on_pages(r"\]\(")
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text("utf-8")):
        linked = page.parent / target if target else page
        assert linked.exists(), target
        if anchor:
            headings = re.findall(r"(?m)^#+ (.*)", linked.read_text("utf-8"))
            assert anchor in [
                re.sub(r"[^\w -]", "", text.lower()).replace(" ", "-") for text in headings
            ]
