"""The explorer in a browser, which also checks for console errors and requests."""

import math

import pandas as pd
import pytest

import mechopt
from mechopt.optimize.files.csv_writing import save_csv
from mechopt.optimize.report.explorer import data
from tests.browser import opened
from tests.optimize.report.sheet.machines import CRANK_STUDY, MARKUP
from tests.optimize.selection.runs import run_with
from tests.support import run_of


@pytest.fixture(scope="module")
def pump(tmp_path_factory):
    folder = tmp_path_factory.mktemp("pump") / "Bob's run"
    return mechopt.run("rod-pump", evaluations=1024, out=folder, report=False, jobs=1)


def test_moved_limits_give_the_sets_of_select(explore, pump):
    explorer = explore(pump.select())
    page = explorer.page
    fronts = [explorer.assert_agrees_with_select()["pareto"]]
    pd.testing.assert_frame_equal(
        explorer.table(), pd.read_csv(pump.path / "pareto.csv"), check_exact=True, check_dtype=False
    )

    slider = page.get_by_label("slide peak_torque ≤").bounding_box()
    page.mouse.move(slider["x"] + slider["width"] * 0.7, slider["y"] + 6)
    page.mouse.down()
    assert explorer.text("#pareto-count") != str(len(fronts[0]))  # before it is let go
    page.mouse.up()
    fronts.append(explorer.assert_agrees_with_select()["pareto"])

    explorer.enter("tail_reaction ≤", "95,5")
    page.get_by_label("apply crank_height ≥").uncheck()
    explorer.add("lowest_angle", "≥", "-33")
    fronts.append(explorer.assert_agrees_with_select()["pareto"])
    assert {"tail_reaction<=95.5 kN", "crank_height=none"} < set(explorer.command())
    assert len({tuple(front) for front in fronts}) == 3

    explorer.enter("peak_torque ≤", "20")
    assert explorer.text("#feasible-count") == "0"
    least = explorer.selected()["loosenings"][0]
    page.get_by_role("button", name="Loosen").click()
    assert explorer.command()[4::2] == least["limits"]
    assert least["trial"] in explorer.trials("feasible")

    page.click("#reset")
    assert explorer.command() == ["mechopt", "select", str(pump.path)]
    assert explorer.trials() == fronts[0]


def test_views_are_linked_and_print(explore, pump):
    selection = pump.select(["peak_torque<=29 kN*m"])
    explorer = explore(selection)
    page = explorer.page
    explorer.settle()
    dots = page.locator("#scatter .scatterlayer .trace").nth(-4).locator(".point")
    assert dots.count() == selection.counts["pareto"]

    place = dots.evaluate_all(
        "dots => dots.map(dot => dot.getBoundingClientRect()).sort((a, b) => b.y - a.y)[0].toJSON()"
    )
    page.mouse.click(place["x"] + 4, place["y"] + 4, delay=60)
    lowest = selection.front.sort_values("pivot_reaction").iloc[0]
    number, own = int(lowest["trial"]), pump.prototype["pivot_reaction"]
    page.wait_for_selector(f"#design-name:text-is('trial {number}')")
    value = lowest["pivot_reaction"]
    gain = f"{100 * (1 - value / own):+.1f}%".replace("-", "−")
    compared = ["pivot_reaction kN", f"{value / 1e3:.1f}", f"{own / 1e3:.1f}", gain]
    assert compared in explorer.rows("#design-table tr")
    assert explorer.command("sheet")[3:] == [str(number), *selection.limit_flags]

    for at, table in enumerate(selection.test_tables().values(), 1):
        shown = explorer.rows(f"#test-tables figure:nth-child({at}) tbody tr")
        assert [row[:2] for row in shown] == [
            [f"{row.place:,}", str(row.trial or "prototype")]
            for row in table.sort_values("trial", key=lambda n: n > 0, kind="stable").itertuples()
        ]
    page.locator("#test-tables figure").first.get_by_role("button", name="place").click()
    worst = pump.trials().query("status == 'ok'").nlargest(1, "peak_torque")["trial"].item()
    assert explorer.rows("#test-tables tbody tr")[1][1] == str(worst)

    bars = page.locator(".histogram").first.evaluate("plot => plot.data.map(bars => bars.y)")
    assert [sum(each) for each in bars] == [
        selection.counts[name] for name in ("ok", "feasible", "pareto")
    ]

    page.evaluate("dispatchEvent(new Event('beforeprint'))")
    right = "nodes => Math.max(...nodes.map(node => node.getBoundingClientRect().right))"
    assert page.locator(".main-svg, table").evaluate_all(right) < 187 / 25.4 * 96


def test_the_last_bit_ties_and_missing_numbers_count_as_in_select(explore, tmp_path):
    # 9 × 0.001 is one bit above 0.009, and ties with it.
    columns = {
        "a": [0.009, math.nextafter(0.009, 1), 0.002, 0.002, 0.001, 0.001, 0.005],
        "b": [5, 6, 3, 3, 1, math.nextafter(1, 2), 2],
        "c": [1, 1, math.inf, 1, 1, 1, -math.inf],
        "-d": [0, 0, 0, math.nan, 0, 0, 0],
    }
    criteria = {
        "a": {"goal": "min", "limit": "20 mm"},
        "b": "max",
        "c": {"goal": "min", "pseudo": True},
    }
    explorer = explore(run_with(tmp_path, columns, criteria=criteria, units={"a": "m"}).select())
    assert explorer.trials() == [2, 3, 4, 5, 6]
    explorer.enter("a ≤", "9")
    assert explorer.assert_agrees_with_select()["pareto"] == [2, 3, 4, 5, 6]
    explorer.enter("c ≤", "1e3")
    explorer.add("-d", "≥", "0")
    assert explorer.assert_agrees_with_select()["pareto"] == [2, 5, 6, 7]

    command = explorer.command()
    explorer.enter("a ≤", "1,500")
    assert "is not clear" in explorer.text("#limits")
    explorer.add("a", "≥", "10")
    assert "No value meets" in explorer.text("#limits")
    assert explorer.command() == command


def test_users_text_stays_text(explore, tmp_path):
    markup = "</script><!--<img src=x onerror=alert(1)>"
    words = ["=1+1", "<b>bold</b>", "$x^2$", 'a,"b"', "&lt;"]
    name = "@it's $(a) `b`"
    columns = {name: [1, 2, 3, 4, 5], markup: [5, 4, 3, 2, 1], "alloy": words}
    run = run_with(
        tmp_path,
        columns,
        title=markup,
        description=markup,
        variables={"x": {"range": [0, 1]}, "alloy": {"values": words}},
        criteria={name: "min", markup: "min"},
    )
    explorer = explore(run.select())
    page = explorer.page
    page.select_option("#scatter-y", "alloy")
    explorer.settle()
    assert page.title() == explorer.text("h1") == explorer.text(".description") == markup
    assert page.locator("body img").count() == 0
    assert page.locator("#scatter .ytick").all_text_contents() == words

    save_csv([run.pareto()], tmp_path / "expected.csv")
    expected = pd.read_csv(tmp_path / "expected.csv")
    pd.testing.assert_frame_equal(explorer.table(), expected, check_dtype=False)
    assert expected["alloy"][0] == "'=1+1"

    explorer.enter(f"{name} ≤", "2")
    assert explorer.assert_agrees_with_select()["pareto"] == [1, 2]
    assert explorer.box(f"{markup} ≤").is_enabled()


def test_without_a_trial_that_meets_the_constraints(explore, tmp_path):
    run = run_of(tmp_path, constraints={"cost": {"min": 3}}, criteria={"sag": "min"})
    explorer = explore(run.select())
    explorer.enter("sag ≤", "0.5")
    explorer.settle()
    assert "No trial meets the constraints" in explorer.text(".notice")
    listed = [int(row[0]) for row in explorer.rows("#shortlist tbody tr")]
    assert listed == run.select().nearest_misses()["trial"].tolist()
    assert explorer.rows("#failures tbody tr")[0][:2] == ["cost ≥ 3", "64"]
    assert explorer.page.is_disabled("#download-pareto")


def test_a_thinned_page_is_exact_where_it_says_so(explore, tmp_path, monkeypatch):
    monkeypatch.setattr(data, "MOST_TRIALS", 500)
    run = run_of(
        tmp_path,
        variables={name: {"range": [0, 1]} for name in "xyz"},
        derived={"cost": "x + y", "sag": "(1 - x)^2 + y", "heat": "z - y", "wear": "-z - y"},
        criteria={
            "cost": "min",
            "sag": "min",
            "heat": {"goal": "min", "pseudo": True, "limit": 0.5},
            "wear": {"goal": "min", "pseudo": True, "limit": -0.2},
        },
        search={"evaluations": 4096},
    )
    explorer = explore(run.select())
    explorer.assert_agrees_with_select()
    assert "of the 4,096 trials" in explorer.text(".notice")

    explorer.enter("cost ≤", "0.6")
    found = explorer.selected()
    assert "Pareto set is exact" in explorer.text("#accuracy")
    assert explorer.trials() == found["pareto"]
    sign, estimate = explorer.text("#feasible-count").split()
    assert (sign, int(estimate)) == ("≈", pytest.approx(found["feasible"], rel=0.25))
    assert explorer.download("feasible").suggested_filename.endswith("-feasible-sample.csv")

    explorer.add("z", "≥", "-1")  # which keeps nothing out
    assert "Pareto set is exact" in explorer.text("#accuracy")
    explorer.enter("z ≥", "0.8")
    assert explorer.trials() != explorer.selected()["pareto"]
    assert "may not be exact" in explorer.text("#accuracy")
    assert explorer.text("#pareto-count").endswith("?")


def test_a_verified_design_shows_its_drawing_sizes_and_verdict(browser, tmp_path):
    run = run_of(tmp_path, **CRANK_STUDY)
    page_path = run.report()
    run.verify(1)
    with opened(browser, page_path) as page:
        for trial, panels in ((1, 1), (2, 0)):
            page.fill("#find", str(trial))
            page.press("#find", "Enter")
            page.wait_for_selector(f"#design-name:text-is('trial {trial}')")
            assert page.locator(".verified:visible svg").count() == panels
        text = " ".join(page.locator(".verified").text_content().split())
    assert all(part in text for part in ("does not hold", "radius470 mm± 10 mm", MARKUP))
