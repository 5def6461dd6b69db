"""What every registered model must do."""

import numpy as np
import pytest

import mechopt
from mechopt.optimize.files.units import read_unit
from mechopt.optimize.model.declarations import Choices
from mechopt.optimize.model.registry import model_names

pytestmark = pytest.mark.parametrize("name", model_names())


def scalar_outputs(model):
    return [output.name for output in model.outputs if output.kind != "list"]


def usual_inputs(model):
    return [item for item in model.inputs if not item.optional]


def nearby_designs(model, count, spread=0.1):
    """Valid designs around the example, most of which work."""
    random = np.random.default_rng(1)
    designs = {}
    for item in usual_inputs(model):
        if not (item.is_list or item.is_whole or isinstance(item.valid, Choices)):
            values = item.default * random.uniform(1 - spread, 1 + spread, count)
            designs[item.name] = np.where(item.valid.admits(values), values, item.default)
    return designs


def any_valid(item, random, count):
    """Values from all over an input's valid range: its ends, its whole span and its example."""
    if isinstance(item.valid, Choices):
        return random.choice(item.valid.values, count)
    low, high = max(item.valid.low, -1e12), min(item.valid.high, 1e12)
    if item.setting:  # the largest sweeps are valid, but slow
        high = min(high, max(4 * item.default, low))
    example = np.resize(item.default, count).astype(float)
    candidates = [
        np.full(count, low),
        np.full(count, high),
        random.uniform(low, high, count),
        example * 10 ** random.uniform(-3, 3, count),
    ]
    values = np.choose(random.integers(4, size=count), candidates)
    values = np.round(values) if item.is_whole else values
    changed = random.random(count) < random.choice([0.05, 0.3, 1.0], count, p=[0.4, 0.4, 0.2])
    return np.where(changed & item.valid.admits(values), values, example)


def test_declarations_are_complete(name):
    model = mechopt.load_model(name)
    inputs, outputs = (
        {item.name: item.unit for item in items} for items in (model.inputs, model.outputs)
    )
    assert (len(inputs), len(outputs)) == (len(model.inputs), len(model.outputs))
    # A name is both only where the model works it out one way or the other.
    either_way = {item.name for item in model.inputs if item.optional}
    either_way |= {replaced for size in model.sizes for replaced in size.replaces}
    for both in inputs.keys() & outputs.keys():
        assert both in either_way
        assert inputs[both] == outputs[both]
    assert {*(size.name for size in model.sizes), *model.adjustments} <= inputs.keys()
    assert model.title
    assert model.assumptions
    assert set(model.fine) <= {item.name for item in model.inputs}
    for item in (*model.inputs, *model.outputs):
        assert not item.meaning[0].isupper(), item.name
        assert not item.meaning.endswith("."), item.name
        assert read_unit(item.unit) == item.unit
    for item in usual_inputs(model):
        assert np.all(item.valid.admits(np.asarray(item.default)))


def test_the_example_works_and_gives_every_output(name, cli):
    result = cli("evaluate", name, "--json").json()
    assert result["status"] == "ok"
    assert list(result["outputs"]) == [output.name for output in mechopt.load_model(name).outputs]
    assert None not in result["outputs"].values()
    assert cli("evaluate", name).status == 0


def test_a_batch_equals_its_designs_one_by_one(name):
    model = mechopt.load_model(name)
    designs = nearby_designs(model, 37, spread=0.03)
    batch = model.evaluate(designs)
    assert (batch["reason"] == "").sum() > 5
    for row in range(37):
        single = model.evaluate({key: values[row] for key, values in designs.items()})
        for output in [*scalar_outputs(model), "reason", "shortfall"]:
            np.testing.assert_equal(single[output], batch[output][row], err_msg=output)


def test_a_design_made_to_its_own_sizes_is_the_same_design(name):
    model = mechopt.load_model(name)
    nominal, built = model.evaluate({}), model.evaluate(model.measure(model.designs({})))
    for output in scalar_outputs(model):
        assert built[output] == pytest.approx(nominal[output], 1e-7, 1e-9, nan_ok=True), output


def test_no_design_leaves_a_trace(name):
    model = mechopt.load_model(name)
    first = model.evaluate({})
    model.evaluate({key: values[0] for key, values in nearby_designs(model, 1).items()})
    np.testing.assert_equal(model.evaluate({}), first)


def test_any_valid_input_gives_numbers_or_a_reason(name):
    model = mechopt.load_model(name)
    random = np.random.default_rng(2)
    working = 0
    for _ in range(25):
        designs = {}
        for item in usual_inputs(model):
            values = any_valid(item, random, len(item.default) if item.is_list else 40)
            designs[item.name] = (
                tuple(values) if item.is_list else values[0] if item.setting else values
            )
        try:
            model.check_lists({key: v for key, v in designs.items() if isinstance(v, tuple)})
        except mechopt.InputError:  # lists that do not fit together are refused beforehand
            designs = {key: v for key, v in designs.items() if not isinstance(v, tuple)}
        results = model.evaluate(designs)
        works = results["reason"] == ""
        working += works.sum()
        assert (results["shortfall"][~works] > 0).all()
        for reason in set(results["reason"][~works]):
            assert reason[0].islower(), reason
            assert not reason.endswith("."), reason
        for output in (output for output in model.outputs if output.kind != "list"):
            values = results[output.name][works]
            # A time or a safety factor may be infinite, and a catalogue may have no size that is
            # large enough, but only where the output's declaration says so.
            assert "infinite" in output.meaning or not np.isinf(values).any(), output.name
            assert "empty if" in output.meaning or not np.isnan(values).any(), output.name
            for row in np.flatnonzero(works & np.isnan(results[output.name]))[:1]:
                notes = model.notes(model.designs(model.pick(designs, row)))
                assert f"{output.name} is empty" in " ".join(notes)
    assert working > 0


def test_the_example_has_curves_and_a_drawing(name):
    model = mechopt.load_model(name)
    design = model.designs({})
    charts, drawings = model.charts(design), model.drawings(design)
    assert charts
    assert drawings
    for curve in (curve for chart in charts for curve in chart.curves):
        assert len(curve.x) == len(curve.y) > 0
        assert np.isfinite(curve.y).any()
