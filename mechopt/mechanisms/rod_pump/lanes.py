"""Numbers that carry several designs at once, one in each lane of a vector register.

In a kernel, `gather` gives such numbers, and they take + - * / and the functions here. Outside
a kernel the functions are NumPy's, so that one formula serves both.

numba would vectorise a sweep's sums and peaks only by reordering them and assuming that there
is no NaN. Lanes need neither, and every design runs through the same instructions, so its result
does not depend on its place in a batch.
"""

from __future__ import annotations

import operator
from collections.abc import Callable
from functools import partial
from itertools import product
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import config, types
from numba.core import cgutils
from numba.core.codegen import get_host_cpu_features
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import intrinsic, lower_builtin, models, register_model

from mechopt.optimize.model import Floats

_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
#: One register of AVX-512, or else one of AVX2, which has too few to give each number two.
LANES = 8 if "+avx512f" in _FEATURES else 4
_CACHE_LINE = 8
# The room at each place of scratch memory. Being fixed, it makes every address a constant offset.
_FIELDS = 4

#: Lanes in a kernel, and an array outside.
Number: TypeAlias = Any

_VECTOR = ir.VectorType(ir.DoubleType(), LANES)
_LANE = ir.IntType(32)
_FUSED = ("contract",)


def square(value: Number) -> Number:
    return np.square(value)


def sqrt(value: Number) -> Number:
    return np.sqrt(value)


def larger(first: Number, second: Number) -> Number:
    return np.where(first > second, first, second)


def smaller(first: Number, second: Number) -> Number:
    return np.where(first < second, first, second)


def if_less(left: Number, right: Number, then: Number, otherwise: Number) -> Number:
    return np.where(left < right, then, otherwise)


def blank_table(fields: Any, count: int) -> Floats:
    """NaN in a row for each field and a column for each design, with a few columns to spare.

    Rows an odd number of cache lines apart do not push each other out of the cache.
    """
    return np.full((len(fields._fields), (count | (2 * _CACHE_LINE - 1)) + 1 + _CACHE_LINE), np.nan)


def scratch(places: int) -> Floats:
    """Memory for `store` and `load`, by place, field and lane. It starts on a cache line."""
    memory = np.empty(places * _FIELDS * LANES + _CACHE_LINE)
    skipped = -memory.ctypes.data // memory.itemsize % _CACHE_LINE
    return memory[skipped : skipped - _CACHE_LINE].reshape(places, _FIELDS, LANES)


@intrinsic
def gather(_: Any, fields: Any, table: Any, columns: Any, start: Any) -> Any:
    """The named tuple `fields` of the table's rows, at `columns[start : start + LANES]`.

    A table is a two-dimensional array, or a tuple of contiguous rows. There, a row of one number
    serves all columns.
    """
    item = _tuple_of_lanes(fields)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        chosen, vectors = _chosen(context, builder, columns, *values[2:]), []
        for row in range(len(item)):
            first, length = _row(context, builder, table, values[1], row)
            vector = cgutils.alloca_once(builder, _VECTOR)
            with builder.if_else(builder.icmp_signed("==", length, length.type(1))) as (one, many):
                with one:
                    builder.store(
                        _as_vector(context, builder, builder.load(first), types.float64), vector
                    )
                with many:
                    builder.store(
                        _from_cells(builder, [builder.gep(first, [at]) for at in chosen]), vector
                    )
            vectors.append(builder.load(vector))
        return context.make_tuple(builder, item, vectors)

    return item(fields, table, columns, types.intp), lower


@intrinsic
def scatter(_: Any, item: Any, table: Any, columns: Any, start: Any) -> Any:
    """Write a tuple of lanes where `gather` would read it."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        chosen = _chosen(context, builder, columns, *values[2:])
        for row, vector in enumerate(cgutils.unpack_tuple(builder, values[0])):
            first, _ = _row(context, builder, table, values[1], row)
            for lane, at in enumerate(chosen):
                builder.store(
                    builder.extract_element(vector, _LANE(lane)), builder.gep(first, [at])
                )
        return context.get_dummy_value()

    return types.none(item, table, columns, types.intp), lower


@intrinsic
def load(_: Any, fields: Any, memory: Any, place: Any) -> Any:
    """The named tuple `fields` from a place in scratch memory."""
    item = _tuple_of_lanes(fields)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        slots = _slots(context, builder, len(item), memory, *values[1:])
        return context.make_tuple(builder, item, [builder.load(slot, align=8) for slot in slots])

    return item(fields, memory, types.intp), lower


@intrinsic
def load_each(_: Any, fields: Any, memory: Any, places: Any, further: Any) -> Any:
    """Like `load`, but each lane from `further` past a place of its own."""
    item = _tuple_of_lanes(fields)

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        whole = builder.fptosi(values[2], ir.VectorType(_LANE, LANES))
        vectors = [_VECTOR(None)] * len(item)
        for lane in map(_LANE, range(LANES)):
            place = builder.sext(builder.extract_element(whole, lane), cgutils.intp_t)
            slots = _slots(
                context, builder, len(item), memory, values[1], builder.add(place, values[3])
            )
            for row, slot in enumerate(slots):
                cell = builder.gep(builder.bitcast(slot, ir.DoubleType().as_pointer()), [lane])
                vectors[row] = builder.insert_element(vectors[row], builder.load(cell), lane)
        return context.make_tuple(builder, item, vectors)

    return item(fields, memory, _LANES, types.intp), lower


@intrinsic
def in_every_lane(_: Any, value: Any) -> Any:
    """A plain number as lanes."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return _as_vector(context, builder, values[0], value)

    return _LANES(value), lower


@intrinsic
def store(_: Any, item: Any, memory: Any, place: Any) -> Any:
    """Write a tuple of lanes where `load` would read it."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        for row, slot in enumerate(_slots(context, builder, len(item), memory, *values[1:])):
            builder.store(builder.extract_value(values[0], row), slot, align=8)
        return context.get_dummy_value()

    return types.none(item, memory, types.intp), lower


@intrinsic
def in_lane(_: Any, value: Any, lane: Any) -> Any:
    """One design's value."""

    def lower(context: Any, builder: Any, _: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return types.float64(value, types.intp), lower


class _LanesType(types.Type):
    """What numba calls a number of several lanes."""


_LANES = _LanesType("lanes")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))


def _tuple_of_lanes(fields: Any) -> Any:
    return types.NamedUniTuple(_LANES, len(fields.instance_class._fields), fields.instance_class)


def _chosen(context: Any, builder: Any, kind: Any, columns: Any, start: Any) -> list[Any]:
    """Each lane's column. Lanes past the last of the columns repeat it."""
    columns = context.make_array(kind)(context, builder, columns)
    last, chosen = builder.sub(columns.nitems, start.type(1)), []
    for lane in range(LANES):
        place = builder.add(start, start.type(lane))
        place = builder.select(builder.icmp_signed("<", place, last), place, last)
        chosen.append(builder.load(builder.gep(columns.data, [place])))
    return chosen


def _row(context: Any, builder: Any, kind: Any, table: Any, row: int) -> tuple[Any, Any]:
    """Its first address and its length."""
    if isinstance(kind, types.BaseTuple):
        values = context.make_array(kind[row])(context, builder, builder.extract_value(table, row))
        return values.data, values.nitems
    table = context.make_array(kind)(context, builder, table)
    index = [context.get_constant(types.intp, place) for place in (row, 0)]
    first = cgutils.get_item_pointer(context, builder, kind, table, index)
    return first, builder.extract_value(table.shape, 1)


def _from_cells(builder: Any, cells: list[Any]) -> Any:
    vector = _VECTOR(None)
    for lane, cell in enumerate(cells):
        vector = builder.insert_element(vector, builder.load(cell), _LANE(lane))
    return vector


def _slots(context: Any, builder: Any, rows: int, kind: Any, memory: Any, place: Any) -> Any:
    assert rows <= _FIELDS
    data = context.make_array(kind)(context, builder, memory).data
    first = builder.gep(
        builder.bitcast(data, _VECTOR.as_pointer()), [builder.mul(place, place.type(_FIELDS))]
    )
    return [builder.gep(first, [place.type(row)]) for row in range(rows)]


def _define(function: Any, arity: int, emit: Callable[..., Any]) -> None:
    """Compile `function` of lanes and plain numbers to the instructions that `emit` builds."""

    @infer_global(function)
    class Typing(AbstractTemplate):
        key = function

        def generic(self, kinds: Any, _: Any) -> Any:
            numeric = all(isinstance(kind, _LanesType | types.Number) for kind in kinds)
            return _LANES(*kinds) if numeric and _LANES in kinds else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        pairs = zip(values, signature.args, strict=True)
        return emit(builder, *(_as_vector(context, builder, *pair) for pair in pairs))

    for kinds in product((_LanesType, types.Number), repeat=arity):
        if _LanesType in kinds:
            lower_builtin(function, *kinds)(lower)


def _as_vector(context: Any, builder: Any, value: Any, kind: Any) -> Any:
    if kind == _LANES:
        return value
    number = context.cast(builder, value, kind, types.float64)
    first = builder.insert_element(_VECTOR(None), number, _LANE(0))
    return builder.shuffle_vector(first, first, ir.VectorType(_LANE, LANES)(None))


def _instruction(name: str, builder: Any, vector: Any) -> Any:
    kind = ir.FunctionType(_VECTOR, [_VECTOR])
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{LANES}f64")
    return builder.call(function, [vector])


def _if_less(builder: Any, left: Any, right: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered("<", left, right), then, otherwise)


_define(operator.add, 2, lambda builder, a, b: builder.fadd(a, b, flags=_FUSED))
_define(operator.iadd, 2, lambda builder, a, b: builder.fadd(a, b, flags=_FUSED))
_define(operator.sub, 2, lambda builder, a, b: builder.fsub(a, b, flags=_FUSED))
_define(operator.mul, 2, lambda builder, a, b: builder.fmul(a, b, flags=_FUSED))
_define(operator.truediv, 2, lambda builder, a, b: builder.fdiv(a, b))
_define(operator.neg, 1, lambda builder, a: builder.fneg(a))
_define(square, 1, lambda builder, a: builder.fmul(a, a, flags=_FUSED))
_define(sqrt, 1, partial(_instruction, "sqrt"))
_define(abs, 1, partial(_instruction, "fabs"))
_define(larger, 2, lambda builder, a, b: _if_less(builder, b, a, a, b))
_define(smaller, 2, lambda builder, a, b: _if_less(builder, a, b, a, b))
_define(if_less, 4, _if_less)
