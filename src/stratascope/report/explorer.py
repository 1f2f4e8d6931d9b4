"""The data behind the page's policy map. Choices are made here, so the page only draws them."""

import colorsys
import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

import numpy as np

from stratascope.analysis.frontier import best_strategy, frontier
from stratascope.analysis.menu import Menu, menu
from stratascope.analysis.resampling import COST, QALYS, USE, Replicates
from stratascope.analysis.uncertainty import wtp_range
from stratascope.names import NEAR_TIE
from stratascope.study.cases import Case
from stratascope.study.strategies import Strategy
from stratascope.study.wording import in_words

MOST_NUMBERS = 700_000  # about 5 MB. A finer grid shows every n-th group.
MOST_TIES = 5
LIGHTNESS = (0.55, 0.88, 0.72, 0.38, 0.24)


def intensity(samples: Replicates) -> np.ndarray:
    """Each strategy's lifetime colonoscopies a person, if everyone had it."""
    return samples.cube["weight"].to_numpy().ravel() @ samples.mean[USE] / 1000


def colours(ranks: np.ndarray) -> list[str]:
    """For a map of schedules that are numbered from 0 by intensity.

    The hue follows that order. Each takes the lightness that sets it furthest from its neighbours.
    """
    count = ranks.max() + 1
    touch = np.eye(count, k=-1, dtype=bool)  # in the legend
    for one, other in ((ranks[1:], ranks[:-1]), (ranks[:, 1:], ranks[:, :-1])):
        touch[one, other] = touch[other, one] = True
    chosen = np.zeros((count, 3))
    for rank, hue in enumerate(np.linspace(0.68, 0, count)):
        shades = np.array([colorsys.hls_to_rgb(hue, light, 0.7) for light in LIGHTNESS])
        gaps = np.linalg.norm(shades[:, None] - chosen[:rank], axis=-1)
        # The others only need to differ a little.
        gaps[:, ~touch[rank, :rank]] *= 3
        chosen[rank] = shades[gaps.min(axis=1, initial=np.inf).argmax()]
    return ["#" + bytes(shade).hex() for shade in np.round(255 * chosen).astype(np.uint8)]


def maps(samples: Replicates, case: Case, strategies: Sequence[Strategy]) -> list[dict[str, Any]]:
    """One for everyone, or for each named group and sex."""
    choices, shape = menu(samples.cube, case.decision, strategies), samples.cube["weight"].shape
    cells = np.arange(len(choices.weight)).reshape(-1, *shape[-2:])
    numbers = cells.size * 2 * (len(choices.options) + len(wtp_range(case.economics.wtp)))
    stride = math.ceil(math.sqrt(numbers / MOST_NUMBERS / min(len(cells), 2)))
    pooled = [choices.pooled(samples.values[v]) for v in (COST, QALYS)]
    return [_map(samples, case, strategies, choices, pooled, each, stride) for each in cells]


def _map(
    samples: Replicates,
    case: Case,
    strategies: Sequence[Strategy],
    choices: Menu,
    pooled: list[np.ndarray],
    groups: np.ndarray,
    stride: int,
) -> dict[str, Any]:
    """`groups` are its own, by the two risks. `pooled` holds each unit's cost and QALYs."""
    cube, wtps = samples.cube, wtp_range(case.economics.wtp)
    shown, weight = groups[::stride, ::stride].ravel(), choices.weight[groups.ravel()]
    own_units, unit = np.unique(choices.unit[groups], return_inverse=True)
    cost, qalys = (values[:, own_units].astype(float) for values in pooled)
    mean_cost, mean_qalys = cost.mean(axis=0), qalys.mean(axis=0)
    units = unit[::stride, ::stride].ravel()
    cost, qalys = (np.ascontiguousarray(values[:, units]) for values in (cost, qalys))

    steps, by_intensity = [], np.argsort(intensity(samples)[choices.options], kind="stable")
    for wtp in wtps:
        by_unit = best_strategy(mean_cost, mean_qalys, wtp)
        best, benefit = by_unit[units], wtp * qalys - cost
        lead = benefit[:, np.arange(len(best)), best, None] - benefit
        margin = lead.mean(axis=0)
        spread = np.einsum("rgo,rgo->go", lead, lead) / len(lead) - margin**2
        tied = margin < NEAR_TIE * np.sqrt(spread.clip(0) / (len(lead) - 1))
        ties: dict[int, list[int]] = defaultdict(list)
        for group, option in np.argwhere(tied)[np.argsort(margin[tied], kind="stable")].tolist():
            if len(ties[group]) < MOST_TIES:
                ties[group].append(option)
        shares = np.bincount(by_unit[unit.ravel()], weight, len(choices.options))
        places, ranks = np.unique(np.argsort(by_intensity)[by_unit], return_inverse=True)
        used = by_intensity[places]
        steps.append(
            {"wtp": wtp, "best": best.tolist(), "ties": ties, "used": used.tolist()}
            | {
                "shares": shares[used].round(12).tolist(),
                "colours": colours(ranks[unit]),
            }
        )

    efficient = frontier(mean_cost[units], mean_qalys[units]).strategy.tolist()
    return {
        "currency": case.economics.currency,
        "unit": case.economics.health.name,
        "benefit": case.economics.health.benefit,
        "amount": case.economics.health.amount,
        "crcRisk": cube["crc_risk"].to_numpy()[::stride].tolist(),
        "ccdRisk": cube["ccd_risk"].to_numpy()[::stride].tolist(),
        "stride": stride,
        "weight": choices.weight[shown].round(7).tolist(),
        "schedules": [in_words(strategies[option]) for option in choices.options],
        "uniform": choices.options.tolist().index(choices.comparator),
        "cost": mean_cost[units].round().astype(int).tolist(),
        "qalys": mean_qalys[units].round(3).tolist(),
        "frontier": [list(dict.fromkeys(path)) for path in efficient],
        "steps": steps,
        "start": int(np.abs(wtps - case.economics.wtp).argmin()),
    }
