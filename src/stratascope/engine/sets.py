"""Small sets as the bits of one integer: of years, of lanes, and of up to WORD lesions."""

from stratascope.engine.compiled import inlined, trailing_zeros

WORD = 64


@inlined
def below(member: int) -> int:
    """All that are smaller."""
    return -1 if member >= WORD else (1 << max(member, 0)) - 1


@inlined
def only_if(wanted: bool, member: int) -> int:
    """That one or none. In this form it compiles to no jump, which chance would make slow."""
    return (1 if wanted else 0) << member


@inlined
def smallest(members: int) -> int:
    return trailing_zeros(members)


@inlined
def without_smallest(members: int) -> int:
    return members & (members - 1)
