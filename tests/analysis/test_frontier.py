from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stratascope.analysis.frontier import best_strategy, frontier, frontier_table

# Small whole numbers give many ties and collinear points.
tables = st.lists(st.tuples(st.integers(-5, 12), st.integers(-3, 8)), min_size=1, max_size=12)
seeded = settings(derandomize=True, max_examples=300, deadline=None, database=None)


def statuses(*points):
    table = frontier_table(range(len(points)), *zip(*points, strict=True))
    return table.sort_values("strategy").status.tolist()


def test_the_published_example():
    """Paltiel et al. 2006."""
    months = np.array([277.25, 277.57, 277.78, 277.83, 277.76])
    table = frontier_table(list("abcde"), [26000, 27000, 28020, 28440, 29440], months / 12)
    assert table.icer.tolist() == pytest.approx(
        [np.nan, 37500, 58285.71, 100800, np.nan], nan_ok=True
    )
    assert table.status.tolist() == ["frontier"] * 4 + ["dominated"]


def test_edge_cases():
    assert statuses((5, 1)) == ["frontier"]
    assert statuses((5, 1), (1, 9), (7, 2)) == ["dominated", "frontier", "dominated"]
    assert statuses((1, 1), (1, 1)) == ["frontier", "dominated"]
    assert statuses((0.1, 0.1), (0.3, 0.7), (0.2, 0.4), (0.4, 1.0)) == ["frontier"] * 4
    chain = statuses((0, 0), (10, 1), (21, 2), (33, 3), (34, 10))
    assert chain == ["frontier", *["extended_dominated"] * 3, "frontier"]


@seeded
@given(tables, st.fractions(0, 20, max_denominator=6))
def test_the_frontier_holds_the_best_net_benefit(points, wtp):
    cost, effect = np.array(points, float).T
    best = min(
        range(len(points)),
        key=lambda i: (points[i][0] - wtp * points[i][1], points[i][0], -points[i][1]),
    )
    efficient = frontier(cost[None], effect[None])
    assert efficient.strategy[0, (efficient.icer < float(wtp)).sum()] == best
    assert best_strategy(cost, effect, float(wtp)) == best


@seeded
@given(tables)
def test_statuses_match_their_definitions(points):
    for i, ((c, e), status) in enumerate(zip(points, statuses(*points), strict=True)):
        beaten = (c, e) in points[:i] or any(
            x <= c and y >= e and (x, y) != (c, e) for x, y in points
        )
        mixed = any(
            y0 < e < y1 and x0 + Fraction(e - y0, y1 - y0) * (x1 - x0) < c
            for x0, y0 in points
            for x1, y1 in points
        )
        assert status == ("dominated" if beaten else "extended_dominated" if mixed else "frontier")


def test_groups_are_independent():
    cost, effect = np.random.default_rng(0).random((2, 30, 15))
    together = frontier(cost, effect)
    for group in range(30):
        alone = frontier(cost[[group]], effect[[group]]).strategy[0]
        assert list(dict.fromkeys(together.strategy[group])) == list(alone)
