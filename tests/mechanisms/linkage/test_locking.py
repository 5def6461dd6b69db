import numpy as np
import pytest

from tests.mechanisms.linkage.building import CRANK, linkage_of

# Each is turned by `tilt`, so that its worst position falls between two samples.
FOUR_BAR = """
ground = { A = [0, 0], D = ["4 * cos(tilt)", "4 * sin(tilt)"] }
crank = { pivot = "A", pin = "B", length = 2, speed = 1 }
joints.C = { from = ["B", "D"], lengths = [3, "size"], side = "left" }
"""
SLIDER = f"""{CRANK}
ground.A = [0, 0]
sliders.C = {{ from = "B", length = "size", through = "A", direction = "tilt" }}
"""
SLOT = f"""{CRANK}
ground = {{ A = [0, 0], O = ["size * cos(tilt)", "size * sin(tilt)"] }}
slots.C = {{ pivot = "O", through = "B", length = 4, offset = 0.5 }}
"""
TILT = np.radians(2.4)


@pytest.mark.parametrize(("written", "limit"), [(FOUR_BAR, 3), (SLIDER, 1), (SLOT, 1.5)])
@pytest.mark.parametrize("positions", [8, 72])
def test_a_lock_between_two_samples_is_found(written, limit, positions):
    model = linkage_of(written, ["size", "tilt"])
    sizes = limit + np.array([-5e-4, -1e-7, 0, 1e-7, 5e-4])
    results = model.evaluate(
        {"size": sizes, "tilt": TILT, "positions": positions, "peaks": "sampled"}
    )
    assert list(results["reason"]) == 3 * ["the linkage locks at C"] + 2 * [""]
    at_the_samples = model.paths({"size": sizes[0], "tilt": TILT, "positions": positions})
    assert np.isfinite(at_the_samples["C"]).all()


def test_the_margin_is_signed_and_passes_through_zero_at_the_lock():
    rockers = np.array([2.0, 2.9, 2.999, 3.001, 3.1, 4.0])
    results = linkage_of(FOUR_BAR, ["size", "tilt"]).evaluate({"size": rockers, "tilt": TILT})
    cosines = [(9 + rockers**2 - span**2) / (6 * rockers) for span in (2, 6)]
    margin = np.where(results["reason"] == "", results["assembly_margin"], -results["shortfall"])
    np.testing.assert_allclose(margin, 1 - np.max(np.square(cosines), axis=0), atol=1e-5)


def test_random_four_bars_turn_just_where_grashofs_rule_says():
    names = ["ground", "crank", "coupler", "rocker", "tilt"]
    model = linkage_of(
        """
        ground = { A = [0, 0], D = ["ground * cos(tilt)", "ground * sin(tilt)"] }
        crank = { pivot = "A", pin = "B", length = "crank", speed = 1 }
        joints.C = { from = ["B", "D"], lengths = ["coupler", "rocker"], side = "right" }
        """,
        names,
    )
    values = np.random.default_rng(1).uniform(0.2, 3, (5, 20_000))
    results = model.evaluate(
        dict(zip(names, values, strict=True)) | {"positions": 12, "peaks": "sampled"}
    )
    ordered = np.sort(values[:4], axis=0)
    turns = (ordered[0] + ordered[3] < ordered[1] + ordered[2]) & (values[:4].argmin(axis=0) < 2)
    np.testing.assert_array_equal(results["reason"] == "", turns)
    ground, crank, coupler, rocker = values[:4, turns]
    spans = np.array([ground - crank, ground + crank])
    cosine = np.abs((coupler**2 + rocker**2 - spans**2) / (2 * coupler * rocker)).max(axis=0)
    np.testing.assert_allclose(
        results["min_transmission_angle"][turns], np.arccos(cosine), atol=5e-5
    )


def test_a_pin_that_passes_through_the_pivot_of_its_slot_changes_branch():
    model = linkage_of(SLOT.replace(", offset = 0.5", ""), ["size", "tilt"])
    results = model.evaluate({"size": np.array([0.99, 1, 1.01]), "tilt": TILT})
    assert list(results["reason"]) == ["", "the linkage locks at C", ""]


def test_a_lock_is_found_while_an_earlier_lever_whips_round_between_samples():
    # The pin just misses O, so C swings half a turn within one step, out of the reach of S.
    slider = 'sliders.S = { from = "C", length = "rod", through = [-2, 0], direction = "up" }'
    model = linkage_of(SLOT.replace(", offset = 0.5", "") + slider, ["size", "tilt", "rod"])
    design = {"size": 0.999, "tilt": TILT}
    assert np.isfinite(model.paths(design | {"rod": 5})["S"]).all()
    results = model.evaluate(design | {"rod": np.array([5, 6.99, 7.01])})
    assert list(results["reason"]) == 2 * ["the linkage locks at S"] + [""]


def test_a_partial_turn_need_only_assemble_between_its_angles():
    model = linkage_of(
        FOUR_BAR.replace("speed = 1", 'speed = 1, between = [0, "end"]'), ["size", "tilt", "end"]
    )
    locks = np.arccos((16 + 4 - 5.5**2) / 16)
    results = model.evaluate({"size": 2.5, "tilt": 0, "end": locks + np.array([-1e-4, 1e-4])})
    assert list(results["reason"]) == ["", "the linkage locks at C"]
