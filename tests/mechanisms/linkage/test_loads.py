import numpy as np
import pytest

from mechopt.mechanisms.linkage.statics import TORQUE
from mechopt.optimize.model import InputError
from tests.mechanisms.linkage.building import CRANK, FOUR_BAR, SLIDER_CRANK, linkage_of, sweep_of

FINE = {"positions": 3600}
# Its area is 9000 J: 5 kN between the strokes over 2 m, less two corners.
CARD = ["0,15", "0.2,20", "2,20", "1.8,15"]


def pump(folder, force, rows=(), header="position,force (kN)", extra=""):
    (folder / "card.csv").write_text("\n".join([header, *rows]))
    load = f'loads.rod = {{ at = "S", direction = "left", force = {force} {extra} }}'
    return linkage_of(SLIDER_CRANK + load, folder=folder)


def work(model):
    return 2 * np.pi * model.evaluate(FINE)["mean_torque"]


def test_the_working_stroke_runs_against_the_load(tmp_path):
    model = pump(tmp_path, '{ working = "20 kN", return = "15 kN" }')
    assert work(model) == pytest.approx(5000 * 2, rel=1e-6)
    load = sweep_of(model).curve(("load", "rod"))
    assert (set(load[1:36]), set(load[37:72])) == ({15_000}, {20_000})


@pytest.mark.parametrize("start", range(4))
def test_a_card_takes_its_area_wherever_its_rows_start(tmp_path, start):
    model = pump(tmp_path, '{ table = "card.csv" }', CARD[start:] + CARD[:start])
    assert work(model) == pytest.approx(9000, rel=1e-5)


def test_a_card_is_read_at_the_place_along_the_stroke(tmp_path):
    model = pump(tmp_path, '{ table = "card.csv", scale = 2 }', CARD)
    sweep = sweep_of(model)
    place = sweep.samples["S"].position.x - 3
    up = np.interp(place, [0, 0.2, 2], [30e3, 40e3, 40e3])
    down = np.interp(place, [0, 1.8, 2], [30e3, 30e3, 40e3])
    np.testing.assert_allclose(sweep.curve(("load", "rod")), np.where(np.arange(73) > 36, up, down))


@pytest.mark.parametrize("closing", [[], ["0,15"]])
def test_a_card_with_upright_edges_equals_two_values(tmp_path, closing):
    card = pump(tmp_path, '{ table = "card.csv" }', ["0,15", "0,20", "7,20", "7,15", *closing])
    values = pump(tmp_path, "{ working = 20e3, return = 15e3 }")
    assert card.evaluate({}) == pytest.approx(values.evaluate({}))


def test_a_measured_card_may_jitter(tmp_path):
    rows = ["0,15", "0.2,20", "1,20", "0.99,20", *CARD[2:]]
    assert work(pump(tmp_path, '{ table = "card.csv" }', rows)) == pytest.approx(9000, rel=1e-5)


@pytest.mark.parametrize("rows", [["0,0", "2,10"], ["2,10", "0,0"]])
def test_rows_that_go_one_way_act_as_a_spring(tmp_path, rows):
    results = pump(tmp_path, '{ table = "card.csv" }', rows).evaluate(FINE | {"peaks": "sampled"})
    assert results["mean_torque"] == pytest.approx(0, abs=1e-9)
    assert results["energy_swing"] == pytest.approx(10_000 * 2 / 2, rel=1e-5)


def test_a_table_cannot_be_stretched_over_a_point_that_stands_still(tmp_path):
    pump(tmp_path, 0, CARD)
    load = 'loads.rod = { at = "S", direction = "up", force = { table = "card.csv" } }'
    results = linkage_of(SLIDER_CRANK + load, folder=tmp_path).evaluate({})
    assert results["reason"] == "load rod has no travel"


def test_a_geared_load_does_its_work_over_its_own_stroke(tmp_path):
    model = pump(tmp_path, '{ table = "card.csv" }', CARD, extra=', stroke = "3 m"')
    assert model.evaluate({})["rod_ratio"] == pytest.approx(1.5)
    assert work(model) == pytest.approx(1.5 * 9000, rel=1e-5)


@pytest.mark.parametrize("direction", ["clockwise", "anticlockwise"])
@pytest.mark.parametrize("torque", ["{ working = 70, return = -30 }", '{ table = "card.csv" }'])
def test_a_torque_works_over_the_swing_of_its_link(tmp_path, direction, torque):
    (tmp_path / "card.csv").write_text("position (deg),torque\n0,40\n30,100\n30,-30\n0,-30")
    load = f'loads.brake = {{ on = "D-C", direction = "{direction}", torque = {torque} }}'
    swing = np.ptp(np.arccos([(16 + 9 - span**2) / 24 for span in (2.5, 4.5)]))
    assert work(linkage_of(FOUR_BAR + load, folder=tmp_path)) == pytest.approx(
        100 * swing, rel=1e-5
    )


def test_a_torque_table_on_the_crank_covers_one_turn(tmp_path):
    (tmp_path / "cam.csv").write_text("position (deg),torque\n0,0\n90,80\n360,0")
    load = 'loads.cam = { on = "A-B", direction = "clockwise", torque = { table = "cam.csv" } }'
    sweep = sweep_of(linkage_of(f"{CRANK}ground.A = [0, 0]\n{load}", folder=tmp_path))
    expected = np.interp(np.arange(73), [0, 18, 72], [0, 80, 0])
    np.testing.assert_allclose(sweep.curve(TORQUE), expected, atol=1e-10)


@pytest.mark.parametrize(
    ("rows", "header", "message"),
    [
        (["1,5", "1,6"], "position,force", "covers no stroke"),
        (2 * CARD, "position,force", "turns back in mid-stroke. Give one cycle"),
        (CARD, "position,weight", "no column 'force'"),
    ],
)
def test_a_bad_card_is_refused(tmp_path, rows, header, message):
    with pytest.raises(InputError, match=f"linkage.loads.rod.force.table: .*card.csv.*{message}"):
        pump(tmp_path, '{ table = "card.csv" }', rows, header)
