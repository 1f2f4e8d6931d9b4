"""Whether an option lies at the edge of what was tried, so that a better one may lie beyond."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from stratascope.analysis.options import Options
from stratascope.study.phases import apart
from stratascope.study.strategies import Strategy

MANY = 0.25  # of people: a tailored policy is at an edge if it puts so many there


class Shape(NamedTuple):
    """Of a schedule. Only those with the same `family` are compared."""

    family: tuple
    start: int
    last: int
    every: int
    """Its first interval, or 0 for a single test."""
    cutoff: float


def _shape(strategy: Strategy) -> Shape:
    main, beside = apart(strategy.invitations)
    first, *later = invitations = main or beside
    every = later[0].age - first.age if later else 0
    family = strategy.tests, bool(later)
    return Shape(family, first.age, invitations[-1].age, every, sum(first.cutoff) / 2)


def _at_end(value: float, tried: set[float], lowest: str, highest: str) -> Iterator[str]:
    if len(tried) > 1 and value in (min(tried), max(tried)):
        yield (lowest if value == min(tried) else highest).format(value)


def _edges(shape: Shape, family: Sequence[Shape]) -> Iterator[str]:
    ages = {float(other.start) for other in family}
    yield from _at_end(shape.start, ages, "earliest start ({})", "latest start ({})")
    alike = (o for o in family if (o.start, o.every) == (shape.start, shape.every))
    ends = {float(other.last) for other in alike}
    words = "earliest end (last test at {})", "latest end (last test at {})"
    yield from _at_end(shape.last, ends, *words)
    if shape.every > 1:
        gaps = {float(other.every) for other in family}
        words = "shortest interval ({} years)", "longest interval ({} years)"
        yield from _at_end(shape.every, gaps, *words)
    words = "lowest cut-off ({:g} µg/g)", "highest cut-off ({:g} µg/g)"
    yield from _at_end(shape.cutoff, {other.cutoff for other in family}, *words)


def edges(options: Options) -> list[str]:
    """For each option, such as "earliest start (40)". Yearly tests are no edge."""
    strategies, weight = options.strategies, options.choices.weight
    shapes = {i: _shape(strategies[i]) for i in options.choices.options if strategies[i].phases}
    families = defaultdict(list)
    for shape in set(shapes.values()):
        families[shape.family].append(shape)
    found = {s: [*_edges(s, families[s.family])] for s in set(shapes.values())}
    words = []
    for option in options.all:
        people, shares = defaultdict[str, float](float), np.bincount(option.strategy, weight)
        for strategy in filter(shapes.__contains__, np.flatnonzero(shares)):
            for edge in found[shapes[strategy]]:
                people[edge] += shares[strategy]
        words.append("; ".join(edge for edge, share in people.items() if share >= MANY))
    return words
