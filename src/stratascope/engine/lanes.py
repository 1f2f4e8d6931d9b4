"""A whole number for each lane of a branch: compared, set or added to in all of them at once.

numba does not turn a loop over the bits of a set into the processor's vector instructions. LLVM
does it for these, on any processor. Each takes an array of WORD numbers.
"""

from collections.abc import Callable
from typing import Any, cast

import numba
import numpy as np
from llvmlite import ir
from numba.extending import intrinsic

from stratascope.engine.sets import WORD

EVERY_LANE = -1


class _Vector:
    """An array, while code is generated for it."""

    def __init__(self, context: Any, builder: Any, kind: Any, array: Any) -> None:
        self._builder, self._type = builder, ir.VectorType(ir.IntType(kind.dtype.bitwidth), WORD)
        data = context.make_array(kind)(context, builder, array).data
        self._place = builder.bitcast(data, self._type.as_pointer())
        self.values = builder.load(self._place, align=1)

    def filled_with(self, number: Any) -> Any:
        builder = self._builder
        first = builder.trunc(number, self._type.element)
        one = builder.insert_element(self._type(None), first, number.type(0))
        return builder.shuffle_vector(one, one, ir.VectorType(ir.IntType(32), WORD)(None))

    def store(self, lanes: Any, values: Any) -> None:
        builder = self._builder
        flags = builder.bitcast(lanes, ir.VectorType(ir.IntType(1), WORD))
        builder.store(builder.select(flags, values, self.values), self._place, align=1)


@intrinsic
def _at_most(_: Any, array: Any, limit: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> Any:
        vector = _Vector(context, builder, array, arguments[0])
        flags = builder.icmp_unsigned("<=", vector.values, vector.filled_with(arguments[1]))
        return builder.bitcast(flags, ir.IntType(WORD))

    return numba.int64(array, numba.int64), generate


@intrinsic
def _assign(_: Any, array: Any, lanes: Any, value: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        vector = _Vector(context, builder, array, arguments[0])
        vector.store(arguments[1], vector.filled_with(arguments[2]))

    return numba.none(array, numba.int64, numba.int64), generate


@intrinsic
def _add_to(_: Any, array: Any, lanes: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, _: Any, arguments: Any) -> None:
        vector = _Vector(context, builder, array, arguments[0])
        vector.store(arguments[1], builder.add(vector.values, vector.filled_with(arguments[2])))

    return numba.none(array, numba.int64, numba.int64), generate


at_most = cast(Callable[[np.ndarray, int], int], _at_most)
"""The set of lanes whose value is at most this limit."""
assign = cast(Callable[[np.ndarray, int, int], None], _assign)
"""Give this set of lanes a value."""
add_to = cast(Callable[[np.ndarray, int, int], None], _add_to)
"""Add an amount to this set of lanes."""
