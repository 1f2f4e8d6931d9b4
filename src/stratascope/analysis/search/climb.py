"""A local search on a grid of choices, which asks for many points at a time.

Around the best point so far it tries every change of one choice. Then it adds up the effects of
those changes, and tries the combinations that promise most. That finds trades which no single
change would, as when one interval must grow for another to shrink within a cap. Effects
do not quite add up, so before it stops it gives pairs of changes the benefit of the doubt.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from operator import contains, getitem

import numpy as np

Point = tuple[int, ...]
Score = Callable[[np.ndarray], np.ndarray]
"""[point, measure] -> [point]. It never falls as a measure rises."""

COMBINATIONS = 12  # tried around each best point
WEIGHTS = 200  # ways to weigh the measures against each other
HOPES = (0.5, 1)  # shares of the smaller of two effects that their interplay may add
TRADED = 2  # of the leading combinations, in which every pair of changes is weighed too


def ranked(known: Mapping[Point, np.ndarray], score: Score) -> list[Point]:
    """The best first. Of equals, the one that was known first."""
    points = list(known)
    return [points[i] for i in np.argsort(-score(np.array([*known.values()])), kind="stable")]


def next_points(
    known: Mapping[Point, np.ndarray], sizes: Sequence[int], score: Score
) -> list[Point]:
    """Empty once no single change improves the best point, and no promising combination does."""

    def unknown(points: Iterable[Point]) -> list[Point]:
        return [point for point in dict.fromkeys(points) if point not in known]

    if not known:
        return [tuple(size // 2 for size in sizes)]
    order = ranked(known, score)
    centre = next((p for p in order if all(q in known for q in _changes(p, sizes))), None)
    promising = [] if centre is None else _promising(known, centre, sizes, score)
    return (
        unknown(promising[:COMBINATIONS])
        or unknown(_changes(order[0], sizes))
        or unknown(
            point for hope in HOPES for point in _hopeful(known, order[0], sizes, score, hope)
        )
    )


def shortlist(order: Sequence[Point], count: int) -> list[list[int]]:
    """For each choice, the first values to come up in a ranking. The best is in the middle."""
    lists = []
    for values in zip(*order, strict=True):
        best, *others = list(dict.fromkeys(values))[:count]
        others.insert((len(others) + 1) // 2, best)
        lists.append(others)
    return lists


def next_among(
    known: Mapping[Point, np.ndarray], values: Sequence[Sequence[int]], score: Score
) -> list[Point]:
    """As `next_points`, if each choice may take only these values."""
    inside = {
        tuple(each.index(value) for each, value in zip(values, point, strict=True)): measures
        for point, measures in known.items()
        if all(map(contains, values, point))
    }
    points = next_points(inside, list(map(len, values)), score)
    return [tuple(map(getitem, values, point)) for point in points]


def _line(point: Point, axis: int, size: int) -> list[Point]:
    return [(*point[:axis], choice, *point[axis + 1 :]) for choice in range(size)]


def _changes(point: Point, sizes: Sequence[int]) -> Iterator[Point]:
    for axis, size in enumerate(sizes):
        yield from _line(point, axis, size)


def _hopeful(
    known: Mapping[Point, np.ndarray],
    centre: Point,
    sizes: Sequence[int],
    score: Score,
    hope: float,
) -> list[Point]:
    """The best pairs of changes, if they work together better than they add up."""
    changes = [point for point in _changes(centre, sizes) if point != centre]
    if not changes:
        return []
    moves, effects = np.subtract(changes, centre), np.array([known[p] for p in changes])
    effects -= known[centre]
    axes = (moves != 0).argmax(axis=1)
    one, other = np.nonzero(axes[:, None] < axes)
    smaller = np.minimum(abs(effects[one]), abs(effects[other]))
    hoped = known[centre] + effects[one] + effects[other] + hope * smaller
    best = np.argsort(-score(hoped), kind="stable")[:COMBINATIONS]
    return list(map(tuple, (centre + moves[one[best]] + moves[other[best]]).tolist()))


def _promising(
    known: Mapping[Point, np.ndarray], centre: Point, sizes: Sequence[int], score: Score
) -> list[Point]:
    """The best first, if the effects of single changes to the centre add up."""
    effects = [
        np.array([known[point] for point in _line(centre, axis, size)]) - known[centre]
        for axis, size in enumerate(sizes)
    ]

    def predicted(points: set[Point]) -> list[Point]:
        listed = sorted(points)
        added = sum(e[choices] for e, choices in zip(effects, np.transpose(listed), strict=True))
        return ranked(dict(zip(listed, known[centre] + added, strict=True)), score)

    def changed(points: Iterable[Point]) -> set[Point]:
        return {other for point in points for other in _changes(point, sizes)}

    # The best combination under each weighing of the measures, and then small trades around those
    spread = np.concatenate(effects).std(axis=0)
    weights = np.random.default_rng(0).random((len(spread), WEIGHTS)) ** 2
    weights /= np.where(spread > 0, spread, 1)[:, None]
    best = np.transpose([(effect @ weights).argmax(axis=0) for effect in effects]).tolist()
    leaders = predicted(changed(set(map(tuple, best))))[:COMBINATIONS]
    return predicted({*leaders} | changed(changed(leaders[:TRADED])))
