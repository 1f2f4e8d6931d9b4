"""Small sets as the bits of one integer: of years, of lanes, and of up to WORD lesions."""

from numba.cpython.unsafe.numbers import trailing_zeros

from stratascope.model.compiled import inlined

WORD = 64


@inlined
def below(member: int) -> int:
    """All that are smaller."""
    return -1 if member >= WORD else (1 << max(member, 0)) - 1


@inlined
def smallest(members: int) -> int:
    return trailing_zeros(members)  # type: ignore[call-arg]


@inlined
def without_smallest(members: int) -> int:
    return members & (members - 1)
