"""Lanes: a number type for kernels that holds WIDTH doubles and works on all of them at once.

Code that branches only through `where` and `some` compiles both for plain floats and for lanes, so
a formula is written once. LLVM maps lanes to whatever vector registers the processor has.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

WIDTH = 16

intrinsic: Any = extending.intrinsic  # its own annotation counts the typing context as an argument

_DOUBLES = ir.VectorType(ir.DoubleType(), WIDTH)
_PLACES = ir.VectorType(ir.IntType(32), WIDTH)
_WORDS = ir.VectorType(ir.IntType(64), WIDTH)


class Lanes(types.Type):
    """WIDTH doubles."""


class Mask(types.Type):
    """WIDTH truth values: what comparing lanes gives."""


class Rows(types.Type):
    """A view of an (n, WIDTH) array whose items are lanes."""


_lanes, _mask, _rows = Lanes("lanes"), Mask("mask"), Rows("rows")


def _stored_as(kind: type, layout: ir.Type) -> None:
    class Model(models.PrimitiveModel):
        def __init__(self, manager: Any, front: Any) -> None:
            super().__init__(manager, front, layout)

    register_model(kind)(Model)


_stored_as(Lanes, _DOUBLES)
_stored_as(Mask, ir.VectorType(ir.IntType(1), WIDTH))
_stored_as(Rows, _DOUBLES.as_pointer())


def _widen(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """Each value as lanes: a plain number is repeated."""
    wide = []
    for kind, value in zip(kinds, values, strict=True):
        if kind != _lanes:
            one = context.cast(builder, value, kind, types.float64)
            first = builder.insert_element(_DOUBLES(ir.Undefined), one, ir.IntType(32)(0))
            value = builder.shuffle_vector(first, first, _PLACES(None))
        wide.append(value)
    return wide


def _binary(function: Any, result: types.Type, emit: Callable[[Any, Any, Any], Any]) -> None:
    def typer(a: Any, b: Any) -> Any:
        fits = all(isinstance(kind, (Lanes, types.Number)) for kind in (a, b))
        return result if fits and _lanes in (a, b) else None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, *_widen(context, builder, signature.args, values))

    type_callable(function)(lambda _: typer)
    for pair in ((Lanes, Lanes), (Lanes, types.Number), (types.Number, Lanes)):
        lower_builtin(function, *pair)(lower)


def _arithmetic(name: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: getattr(builder, name)(a, b)


def _comparison(sign: str) -> Callable[[Any, Any, Any], Any]:
    return lambda builder, a, b: builder.fcmp_ordered(sign, a, b)


for _function, _name in (
    (operator.add, "fadd"),
    (operator.sub, "fsub"),
    (operator.mul, "fmul"),
    (operator.truediv, "fdiv"),
):
    _binary(_function, _lanes, _arithmetic(_name))
for _function, _name in (
    (operator.lt, "<"),
    (operator.gt, ">"),
    (operator.eq, "=="),
    (operator.ne, "!="),
):
    _binary(_function, _mask, _comparison(_name))

type_callable(operator.neg)(lambda _: lambda a: _lanes if a == _lanes else None)
lower_builtin(operator.neg, Lanes)(lambda _, builder, __, values: builder.fneg(values[0]))
type_callable(operator.and_)(lambda _: lambda a, b: _mask if a == b == _mask else None)
lower_builtin(operator.and_, Mask, Mask)(lambda _, builder, __, values: builder.and_(*values))

type_callable(operator.getitem)(lambda _: lambda a, b: _lanes if a == _rows else None)
type_callable(operator.setitem)(lambda _: lambda a, b, c: types.none if a == _rows else None)


@lower_builtin(operator.getitem, Rows, types.Integer)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(builder.gep(values[0], [values[1]]), align=8)


@lower_builtin(operator.setitem, Rows, types.Integer, Lanes)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], builder.gep(values[0], [values[1]]), align=8)
    return context.get_dummy_value()


@intrinsic
def rows(_: Any, array: Any) -> Any:
    """A C-ordered (n, WIDTH) array of doubles as rows. The caller keeps the array alive."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        data = context.make_array(array)(context, builder, values[0]).data
        return builder.bitcast(data, _DOUBLES.as_pointer())

    return _rows(array), emit


@intrinsic
def spread(_: Any, number: Any) -> Any:
    """One number in every lane."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _widen(context, builder, signature.args, values)[0]

    return _lanes(number), emit


@intrinsic
def swapped(_: Any, lanes: Any) -> Any:
    """The lanes with their two halves exchanged."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        order = [(lane + WIDTH // 2) % WIDTH for lane in range(WIDTH)]
        return builder.shuffle_vector(values[0], values[0], _PLACES(order))

    return _lanes(lanes), emit


@intrinsic
def where(_: Any, test: Any, yes: Any, no: Any) -> Any:
    """`yes if test else no`, lane by lane."""
    if test != _mask:
        plain = types.float64(types.boolean, types.float64, types.float64)
        return plain, lambda _, builder, __, values: builder.select(*values)

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.select(values[0], *_widen(context, builder, signature.args[1:], values[1:]))

    return _lanes(test, yes, no), emit


@intrinsic
def some(_: Any, test: Any) -> Any:
    """Whether the test holds in any lane: lets a kernel skip work that no lane needs."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if test != _mask:
            return values[0]
        bits = ir.IntType(WIDTH)
        return builder.icmp_unsigned("!=", builder.bitcast(values[0], bits), bits(0))

    return types.boolean(test), emit


def _limit(sign: str) -> Any:
    def limited(_: Any, value: Any, limit: Any) -> Any:
        wide = _lanes in (value, limit)

        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            a, b = _widen(context, builder, signature.args, values) if wide else values
            return builder.select(builder.fcmp_ordered(sign, b, a), b, a)

        return _lanes(value, limit) if wide else types.float64(types.float64, types.float64), emit

    return intrinsic(limited)


larger, smaller = _limit(">"), _limit("<")


def _call(builder: Any, name: str, values: Any) -> Any:
    kind = ir.FunctionType(_DOUBLES, [_DOUBLES] * len(values))
    function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f64")
    return builder.call(function, values)


@intrinsic
def sqrt(_: Any, lanes: Any) -> Any:
    return _lanes(lanes), lambda _, builder, __, values: _call(builder, "sqrt", values)


@intrinsic
def fused(_: Any, a: Any, b: Any, c: Any) -> Any:
    """`a * b + c` on lanes, in one instruction where the processor has it."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return _call(builder, "fmuladd", _widen(context, builder, signature.args, values))

    return _lanes(a, b, c), emit


@intrinsic
def power_of_two(_: Any, biased: Any) -> Any:
    """2^(n − 1023), where n is the whole number in the lowest bits of `biased`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], _WORDS)
        return builder.bitcast(builder.shl(bits, _WORDS([52] * WIDTH)), _DOUBLES)

    return _lanes(biased), emit


@intrinsic
def exponent_field(_: Any, positive: Any) -> Any:
    """2^52 + 1023 + floor(log2(positive)): the exponent's bits, moved into a double's lowest."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.lshr(builder.bitcast(values[0], _WORDS), _WORDS([52] * WIDTH))
        return builder.bitcast(builder.or_(bits, _WORDS([0x433 << 52] * WIDTH)), _DOUBLES)

    return _lanes(positive), emit
