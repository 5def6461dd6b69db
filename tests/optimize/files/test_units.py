import contextlib
import math
import os
import subprocess
import sys

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mechopt import InputError
from mechopt.optimize.files import unit_words
from mechopt.optimize.files.display import display_for
from mechopt.optimize.files.units import (
    coherent_unit,
    pretty_unit,
    read_quantity,
    read_unit,
    scale_between,
)


@pytest.mark.parametrize(
    ("written", "unit", "value"),
    [
        ("58,8 kN", "N", 58800),
        ("-15°", "rad", -math.pi / 12),
        ("30 kN·m", "N*m", 30e3),
        ("30 kNm", "N*m", 30e3),
        ("30 kN m", "N*m", 30e3),
        ("475 rpm", "rad/s", 475 * math.tau / 60),
        ("50 Hz", "rad/s", 50 * math.tau),
        ("2 N/mm²", "Pa", 2e6),
        ("9.81 m/s2", "m/s^2", 9.81),
        ("20 °C", "K", 293.15),
        ("5 %", "", 0.05),
        (7, "m", 7),
        ("58,8 кН", "N", 58800),
        ("2 кгс/см2", "Pa", 196133),
        ("60 об/мин", "rad/s", math.tau),
        ("60 min-1", "rad/s", math.tau),
        ("60 min⁻¹", "Hz", 1),
        ("7850 KG/M3", "kg/m^3", 7850),
        ("2 mpa", "Pa", 2e6),
        ("2 mPas", "Pa*s", 2e-3),
        ("5 W/m²K", "W/(m^2*K)", 5),
        ("2 mrad/kNm", "rad/(N*m)", 2e-6),
        ("2 kg/m s", "Pa*s", 2),
        ("1 lb/in", "N/m", 4.4482216152605 / 0.0254),
        ("1 ft-lb", "kg*m", 0.3048 * 0.45359237),
        ("900 €/t", "EUR/kg", 0.9),
        ("8 Stk.", "", 8),
        ("80 dB(A)", "dBA", 80),
        ("9 °F", "delta_degC", 5),
    ],
)
def test_quantities_convert(written, unit, value):
    assert read_quantity(written).to(unit) == pytest.approx(value, rel=1e-14)


def test_decimal_prefixes_stay_exact():
    assert [read_quantity(f"{mm} mm").to("m") for mm in (90, 110, 7.1)] == [0.09, 0.11, 0.0071]


def test_a_difference_of_temperatures_has_no_offset():
    assert read_quantity("5 °C").to("K", difference=True) == 5


@pytest.mark.parametrize(
    ("written", "unit"),
    [
        ("5 kg", "N"),
        ("3 deg", ""),
        ("3 %", "rad"),
        ("50 1/s", "rad/s"),
        ("3 dB", ""),
        ("8 pcs", "m"),
        ("3 cycles", "rad"),
        ("3 EUR", "USD"),
        ("3 dB", "dB(A)"),
    ],
)
def test_a_wrong_dimension_is_refused(written, unit):
    with pytest.raises(InputError, match="wrong dimension"):
        read_quantity(written).to(unit)


@pytest.mark.parametrize(
    "written",
    [
        "1 m**9**9**9**9",
        "1 ((km^99)^99)^99",
        "1 m*9**9**9**9",
        "1 __import__('os')",
        "1 " + "m*" * 5000 + "m",
        "9**9**9**9",
        "1e999 m",
        10**400,
        math.nan,
        True,
    ],
    ids=lambda written: str(written)[:20],
)
def test_a_unit_is_never_arithmetic(written):
    with pytest.raises(InputError):
        read_quantity(written)


@given(st.text("0123456789 .,-+eE*/^()mkNsg°·²%", max_size=16))
def test_any_text_is_a_quantity_or_a_clear_error(text):
    with contextlib.suppress(InputError):
        quantity = read_quantity(text)
        assert math.isfinite(quantity.to(coherent_unit(quantity.unit or "")))


@pytest.mark.parametrize(
    ("unit", "coherent"),
    [("mm", "m"), ("kN*m", "N*m"), ("kWh", "J"), ("rpm", "rad/s"), ("L/min", "m^3/s"), ("%", "")],
)
def test_coherent_units(unit, coherent):
    assert coherent_unit(unit) == coherent


@pytest.mark.parametrize(
    "unit", ["kN*m", "m/s^2", "deg", "um", "degC", "kg*m^-3", "W/(m*K)", "delta_degC", "dBA"]
)
def test_printed_units_read_back(unit):
    assert read_quantity(f"3 {read_unit(pretty_unit(unit))}").to(unit) == 3


def test_every_word_of_the_vocabulary_is_a_unit():
    for spelling, word in unit_words._WORDS.items():
        assert read_unit(spelling) == word
        assert scale_between(spelling, coherent_unit(word)).factor > 0


def test_pint_is_loaded_once_and_a_damaged_cache_is_harmless(tmp_path):
    script = """
import sys
from mechopt.optimize.files.units import read_quantity
print(read_quantity("68 degF").to("degC"), "pint" in sys.modules)"""
    homes = dict.fromkeys(
        ["HOME", "XDG_CACHE_HOME", "WIN_PD_OVERRIDE_LOCAL_APPDATA"], str(tmp_path)
    )

    def converted():
        return subprocess.check_output(
            [sys.executable, "-c", script], env=os.environ | homes
        ).split()

    (first, loaded), second = converted(), converted()
    assert (float(first), loaded, second) == (pytest.approx(20), b"True", [first, b"False"])
    next(tmp_path.rglob("units-*.json")).write_text('{"degF": [1')
    assert converted() == [first, b"True"]


def test_prefixes_suit_the_values():
    assert display_for("N*m", [25043.2]).text(25043.2) == "25.04 kN·m"
    assert display_for("m", [1.8e-5]).text(1.8e-5) == "18.00 µm"
    assert display_for("rad").chosen(math.pi / 6) == "30°"
    assert display_for("m", [1.83], shown="mm").heading("rocker") == "rocker [mm]"
