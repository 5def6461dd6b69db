"""The base class of every model."""

from __future__ import annotations

import hashlib
import inspect
from collections.abc import Mapping, Sequence
from functools import cached_property
from pathlib import Path
from types import MappingProxyType
from typing import Any, Self

import numpy as np

from mechopt.optimize.errors import InputError, unknown_name
from mechopt.optimize.model.batch import Designs, Outcome
from mechopt.optimize.model.declarations import Check, Input, Output, Size, Value
from mechopt.optimize.model.description import Reader
from mechopt.optimize.model.figures import Chart, Drawing


class Model:
    """A machine: declared inputs and outputs, and the physics between them.

    A subclass declares `inputs` and `outputs` and writes `compute`, for a batch. The hooks from
    `measure` to `notes` are optional; each gets a batch of one design that works.
    """

    title: str = ""
    inputs: Sequence[Input] = ()
    outputs: Sequence[Output] = ()
    assumptions: Sequence[str] = ()
    #: Inputs that a design sheet raises to evaluate a sweep finely.
    fine: Mapping[str, Value] = MappingProxyType({})
    #: The dimensions to make, from which alone it can be evaluated. With none, the variables are.
    sizes: Sequence[Size] = ()
    #: Optional inputs that are set once for the nominal design, and are alike on every machine.
    adjustments: Sequence[str] = ()
    #: Inputs whose default has changed since release 0.1.0, as a run stored by it must keep them.
    former_defaults: Mapping[str, Value] = MappingProxyType({})
    #: The name of the model's own table in a study file, which `configured` reads.
    section: str | None = None

    def compute(self, designs: Designs) -> Outcome:
        """The physics. It keeps no state, since several threads call it at once."""
        raise NotImplementedError(f"{type(self).__name__} defines no compute method")

    def measure(self, design: Designs) -> Mapping[str, float]:
        """The values of `sizes` and `adjustments`: the inputs, or else the outputs so named."""
        names = [*(size.name for size in self.sizes), *self.adjustments]
        outputs = {} if all(name in design for name in names) else self.compute(design).outputs
        return {n: float((design[n] if n in design else outputs[n])[0]) for n in names}

    def lists(self, design: Designs) -> Mapping[str, Any]:
        """The outputs of kind "list"."""
        return {}

    def charts(self, design: Designs) -> Sequence[Chart]:
        """The load curves for the design sheet."""
        return ()

    def drawings(self, design: Designs) -> Sequence[Drawing]:
        """The scale drawings for the design sheet."""
        return ()

    def checks(self, design: Designs) -> Sequence[Check]:
        """The model's own pass-or-fail table."""
        return ()

    def notes(self, design: Designs) -> Sequence[str]:
        """Warnings that do not reject the design."""
        return ()

    def configured(self, description: Mapping[str, Any], reader: Reader) -> Model:
        """The model that the study's `section` table describes."""
        return self

    def check_lists(self, lists: Mapping[str, tuple[float, ...]]) -> None:
        """Raise `InputError` if the list inputs do not fit together."""

    def files(self) -> Mapping[str, bytes]:
        """The user's files that the model is made of, by their path from the study's folder."""
        return {}

    def fingerprint(self) -> dict[str, str]:
        """A hash of each part of the model, by which a run notices that it has changed."""
        sources = dict(self.files())
        for kind in type(self).__mro__:
            if issubclass(kind, Model) and kind is not Model:
                sources.update(_sources_of(kind))
        return {name: digest(content) for name, content in sorted(sources.items())}

    def check_ready(self) -> None:
        """Raise `InputError` if this machine lacks something that the model needs."""

    def for_evaluator(self) -> Self:
        """The model for one evaluator. One that starts processes gives a copy that owns them."""
        return self

    def close(self) -> None:
        """Stop whatever the model has started. It starts again when next needed."""

    def evaluate(self, parameters: Mapping[str, Any]) -> dict[str, Any]:
        """The outputs of one design, or of equal-length arrays of designs.

        Inputs left out take their defaults. Beside the outputs stand "reason", which is empty
        for a design that works, and "shortfall", how far it is from working. One design also
        gets the list outputs.
        """
        count = self._count_designs(parameters)
        outcome = self.evaluate_batch(parameters, 1 if count is None else count)
        results: dict[str, Any] = {**outcome.outputs, "shortfall": outcome.shortfall}
        reasons = np.array(outcome.reasons, object)[outcome.cause]
        if count is not None:
            return {**results, "reason": reasons}
        results = {name: float(values[0]) for name, values in results.items()}
        results.update({output.name: [] for output in self.outputs if output.kind == "list"})
        if not reasons[0]:
            with np.errstate(all="ignore"):
                lists = self.lists(self.designs(parameters))
            results.update({name: np.asarray(items).tolist() for name, items in lists.items()})
        return {**results, "reason": reasons[0]}

    def evaluate_batch(self, parameters: Mapping[str, Any], count: int) -> Outcome:
        """Evaluate `count` designs whose inputs are known to be valid."""
        varied = [name for name in self._settings if np.ndim(parameters.get(name, 0)) > 0]
        if not varied:
            with np.errstate(all="ignore"):
                return self.compute(self.designs(parameters, count))
        setting = np.asarray(parameters[varied[0]])
        pieces = []
        for value in dict.fromkeys(setting.tolist()):
            rows = np.flatnonzero(setting == value)
            group = {**self.pick(parameters, rows), varied[0]: value}
            pieces.append((rows, self.evaluate_batch(group, len(rows))))
        return Outcome.merge(count, pieces)

    def designs(self, parameters: Mapping[str, Any], count: int = 1) -> Designs:
        """`parameters` and the defaults as the batch that `compute` and the hooks take."""
        numbers, shared = {}, {}
        # Fresh rows for constants too: NumPy's last bit can depend on an array's strides.
        wanted = self._numbers + [(name, None) for name in self._optional if name in parameters]
        rows = iter(np.empty((len(wanted), count)))
        for name, default in wanted:
            numbers[name] = row = next(rows)
            row[:] = parameters.get(name, default)
        for declared in self._shared:
            value: Any = parameters.get(declared.name, declared.default)
            if declared.is_list:
                value = np.array(value, np.float64)
            elif declared.is_whole:
                value = int(value)
            shared[declared.name] = value
        return Designs(count, numbers, shared)

    def pick(self, parameters: Mapping[str, Any], rows: Any) -> dict[str, Any]:
        """The parameters of some designs of a batch."""
        return {
            name: np.asarray(value)[rows] if self._varies(name, value) else value
            for name, value in parameters.items()
        }

    @cached_property
    def _shared(self) -> list[Input]:
        return [item for item in self.inputs if item.setting or item.is_word or item.is_list]

    @cached_property
    def _settings(self) -> list[str]:
        return [item.name for item in self._shared if not item.is_list]

    @cached_property
    def _numbers(self) -> list[tuple[str, Value | None]]:
        numbers = [item for item in self.inputs if item not in self._shared]
        return [(item.name, item.default) for item in numbers if not item.optional]

    @cached_property
    def _optional(self) -> list[str]:
        return [item.name for item in self.inputs if item.optional]

    def _varies(self, name: str, value: Any) -> bool:
        is_list = any(item.name == name and item.is_list for item in self._shared)
        return not is_list and not isinstance(value, tuple) and np.ndim(value) > 0

    def _count_designs(self, parameters: Mapping[str, Any]) -> int | None:
        """Check `parameters`, and return the length of their arrays, or None for one design."""
        declared = {item.name: item for item in self.inputs}
        parameters = {
            name: value if name in declared and declared[name].is_list else np.asarray(value)
            for name, value in parameters.items()
        }
        for name, value in parameters.items() if declared else ():
            if name not in declared:
                raise unknown_name("input", name, declared)
            _check_value(declared[name], np.asarray(value))
        for item in self.inputs:
            if item.is_required and item.name not in parameters:
                raise InputError(f"{item.name} has no default. Give it a value.")
        lists: dict[str, Any] = {item.name: item.default for item in self.inputs if item.is_list}
        self.check_lists({name: tuple(parameters.get(name, lists[name])) for name in lists})
        lengths = {len(value) for name, value in parameters.items() if self._varies(name, value)}
        if len(lengths) > 1:
            raise InputError(
                f"the arrays hold {sorted(lengths)} designs. Give them all the same length."
            )
        return lengths.pop() if lengths else None


def sizes_of(model: Model | None) -> list[Size]:
    """A model written for release 0.1.0 may use the name `sizes` for something of its own."""
    listed = model.sizes if model and isinstance(model.sizes, Sequence) else ()
    return [each for each in listed if isinstance(each, Size)]


def adjustments_of(model: Model) -> list[str]:
    """As for `sizes_of`: only optional inputs count."""
    listed = model.adjustments if isinstance(model.adjustments, Sequence) else ()
    return [item.name for item in model.inputs if item.optional and item.name in listed]


def _check_value(declared: Input, values: Any) -> None:
    if not declared.is_word and values.dtype.kind not in "biuf":
        raise InputError(
            f"{declared.name} is not a number. Give it in {declared.unit or 'figures'}."
        )
    if values.ndim > 1 or (declared.is_list and values.ndim == 0):
        raise InputError(f"{declared.name} has the wrong shape. Give a flat list of numbers.")
    outside = ~np.asarray(declared.valid.admits(values))
    if outside.any():
        raise InputError(
            f"{declared.name} = {values[outside][0]} is not valid. "
            f"The model takes: {declared.valid} {declared.unit or ''}".rstrip()
            + "."
        )


def digest(content: bytes) -> str:
    """A short hash that does not depend on line endings."""
    return hashlib.sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _sources_of(kind: type) -> dict[str, bytes]:
    """The file that defines a model class, or its whole subpackage if that is one machine's."""
    try:
        path = Path(inspect.getfile(kind))
        paths = sorted(path.parent.glob("*.py")) if path.stem in ("__init__", "model") else [path]
        return {f"{path.parent.name}/{path.name}": path.read_bytes() for path in paths}
    except (OSError, TypeError):  # typed at a prompt, so there is no file
        return {}
