"""Against the real solver."""

import math
import os
import shutil
from pathlib import Path

import pytest

import mechopt
from tests.optimize.adapters.scripts import write

pytestmark = pytest.mark.skipif(
    shutil.which("ccx") is None and not os.environ.get("CI"), reason="CalculiX is not installed"
)
TIE = """\
*NODE
1, 0., 0., 0.
2, 1., 0., 0.
*NSET, NSET=TIP
2
*ELEMENT, TYPE=T3D2, ELSET=ROD
1, 1, 2
*MATERIAL, NAME=STEEL
*ELASTIC
210e9, 0.
*SOLID SECTION, ELSET=ROD, MATERIAL=STEEL
{{area}}
*BOUNDARY
1, 1, 3
2, 2, 3
*STEP
*STATIC
*CLOAD
2, 1, 5000.
*NODE PRINT, NSET=TIP
U
*END STEP
"""


def test_the_shipped_bracket_agrees_with_beam_theory(cli):
    width, height, length, load, modulus, density = 0.02, 0.04, 0.6, 1500, 210e9, 7850
    sizes = ("--set", f"width={width}", "--set", f"height={height}")
    finished = cli("evaluate", "calculix-bracket", *sizes, "--json")
    outputs = finished.json()["outputs"]
    inertia = width * height**3 / 12
    sideways = 1.8751**2 / math.tau / length**2 * math.sqrt(modulus * width**2 / 12 / density)
    assert outputs["mass"] == pytest.approx(density * width * height * length)
    # The clamp also holds the section's contraction, which beam theory leaves out.
    assert outputs["sag"] == pytest.approx(load * length**3 / (3 * modulus * inertia), rel=0.015)
    assert outputs["frequency"] == pytest.approx(sideways, rel=0.015)
    assert outputs["stress"] == pytest.approx(load * length * height / 2 / inertia, rel=0.015)
    assert finished.err == ""


def test_a_misspelt_load_card_fails_the_trial(cli):
    cli("new", "calculix-bracket")
    deck = Path("calculix-bracket.template")
    deck.write_text(deck.read_text().replace("*CLOAD", "*CLAOD"))
    result = cli("evaluate", "calculix-bracket.toml", "--keep", "kept", "--json").json()
    assert result["status"] == "failed"
    assert result["reason"].startswith("step 1 (ccx) printed: *WARNING")


def test_a_long_number_keeps_its_exponent(tmp_path):
    write(tmp_path, {"tie.template": TIE})
    solver = {"command": ["ccx", "tie"], "template": "tie.template", "input": "tie.inp"}
    tables = {
        "solver": solver | {"output": "tie.dat", "patterns": {"stretch": r"^\s+2\s+(\S+)"}},
        "variables": {"area": {"range": ["10 mm^2", "90 mm^2"]}},
        "criteria": {"stretch": "min"},
    }
    study = mechopt.build_study(tables, folder=tmp_path)
    trials = mechopt.run(study, evaluations=3, jobs=1, out=tmp_path / "r", report=False).trials()
    assert max(len(repr(area)) for area in trials["area"]) > 20
    assert trials["stretch"].tolist() == pytest.approx(5000 / (210e9 * trials["area"]), rel=1e-6)
