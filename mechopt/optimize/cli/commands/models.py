"""`mechopt models`"""

from __future__ import annotations

from argparse import Namespace
from typing import Any

from mechopt.optimize.api.studies import load_model
from mechopt.optimize.cli.given_inputs import study_for
from mechopt.optimize.cli.terminal import heading, print_json, print_table, say
from mechopt.optimize.errors import MechoptError
from mechopt.optimize.files.units import pretty_unit
from mechopt.optimize.model import Input, Model, Size
from mechopt.optimize.model.base import adjustments_of, sizes_of
from mechopt.optimize.model.registry import model_names
from mechopt.optimize.study.document import find_study, parse_toml, read_study_text, shipped_names


def main(arguments: Namespace) -> None:
    if arguments.model is None:
        (print_json if arguments.json else _show_catalogue)(_catalogue())
    elif arguments.json:
        print_json(_declarations(study_for(arguments.model).required_model()))
    else:
        _show_model(arguments.model, study_for(arguments.model).required_model())


def _catalogue() -> dict[str, list[dict[str, str]]]:
    studies = {name: parse_toml(read_study_text(find_study(name))) for name in shipped_names()}
    return {
        "models": [{"name": name, "title": _title(name)} for name in model_names()],
        "studies": [
            {"name": name, "model": _model_of(study), "title": study["title"]}
            for name, study in studies.items()
        ],
    }


def _model_of(study: dict[str, Any]) -> str:
    return str(study.get("model", "external solver" if "solver" in study else "formulas"))


def _title(name: str) -> str:
    try:
        return load_model(name).title
    except MechoptError as error:  # one broken plug-in should not hide the others
        return f"cannot be loaded: {str(error).splitlines()[0]}"


def _show_catalogue(catalogue: dict[str, list[dict[str, str]]]) -> None:
    print_table(["model", "what it is"], ([*m.values()] for m in catalogue["models"]), left=(0, 1))
    say()
    studies = ([*study.values()] for study in catalogue["studies"])
    print_table(["study", "model", "title"], studies, left=(0, 1, 2))
    say()
    say("Explain a model: mechopt models MODEL. Copy a study to edit: mechopt new STUDY.")


def _declarations(model: Model) -> dict[str, Any]:
    return {
        "title": model.title,
        "inputs": [
            {
                "name": i.name,
                "unit": i.unit,
                "default": i.default,
                "optional": i.optional,
                "valid": str(i.valid),
                "meaning": i.meaning,
            }
            for i in model.inputs
        ],
        "outputs": [vars(output) for output in model.outputs],
        "sizes": [size.name for size in sizes_of(model)],
        "adjustments": list(adjustments_of(model)),
        "assumptions": list(model.assumptions),
    }


def _show_model(name: str, model: Model) -> None:
    say(f"{name}: {model.title}" if model.title else name, "bold")
    if not (model.inputs or model.outputs):
        say("It declares no inputs or outputs: it gets whatever the study names.")
    if model.inputs:
        say()
        header = ["input", "unit", "default", "valid", "meaning"]
        print_table(header, map(_input_row, model.inputs), left=(0, 1, 2, 3, 4))
    if model.outputs:
        say()
        rows = (
            [o.name, pretty_unit(o.unit), o.meaning + " (a list)" * (o.kind == "list")]
            for o in model.outputs
        )
        print_table(["output", "unit", "meaning"], rows, left=(0, 1, 2))
    if any(item.optional for item in model.inputs):
        say()
        say("An optional input is worked out from the others, unless it is given.")
    if sizes_of(model):
        heading("Sizes to make")
        say(", ".join(map(_size_text, sizes_of(model))))
    if adjustments_of(model):
        say(f"Set once, alike on every machine: {', '.join(adjustments_of(model))}")
    if model.assumptions:
        heading("Assumptions")
    for assumption in model.assumptions:
        say(f"- {assumption}")


def _size_text(size: Size) -> str:
    if size.same_as:
        return f"{size.name} (is {size.same_as})"
    return (
        f"{size.name} (in place of {' and '.join(size.replaces)})" if size.replaces else size.name
    )


def _input_row(item: Input) -> list[str]:
    if item.default is None:
        default = "optional" if item.optional else "required"
    elif isinstance(item.default, tuple):
        default = f"[{', '.join(f'{number:g}' for number in item.default)}]"
    else:
        default = item.default if isinstance(item.default, str) else f"{item.default:g}"
    return [item.name, pretty_unit(item.unit or ""), default, str(item.valid), item.meaning]
