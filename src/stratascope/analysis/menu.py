"""What a programme may choose, for whom, and who then gets what."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import xarray as xr

from stratascope.analysis.variables import RISK_AXES, group_axes
from stratascope.study.economics import ByRisk, Decision
from stratascope.study.strategies import Strategy

NONE = 0  # no screening is every cube's first strategy


@dataclass(frozen=True)
class Menu:
    """Groups are those of a cube, flattened. Those in a unit share one schedule."""

    options: np.ndarray
    """The strategies that a unit may get."""
    untuned_options: np.ndarray
    """Those of them that keep the comparator's surveillance table."""
    blends: np.ndarray
    """The mixes and measures that are options only for the whole population."""
    comparator: int
    weight: np.ndarray
    """Of each group."""
    follows: np.ndarray
    """The part of each group's weight that follows the schedule chosen for it."""
    keeps_uniform: np.ndarray
    """The part that takes the comparator instead. The rest is never screened."""
    uniform_participation: float
    unit: np.ndarray
    """Of each group."""
    known: np.ndarray
    """Of each group: what is known of it without a risk test, such as its sex, numbered from 0."""
    sex: np.ndarray
    """Of each group: the part of that which is its sex. 0 unless the sexes are kept apart."""
    tier: np.ndarray
    """Of each group: its tier of CRC risk, or its CRC-risk group if there are no tiers."""

    def untuned(self) -> "Menu":
        """Without a new table for what follows a finding."""
        return replace(self, options=self.untuned_options)

    def with_blends(self) -> "Menu":
        """All that may be the one option for everyone."""
        return replace(self, options=np.union1d(self.options, self.blends))

    def by_sex(self) -> "Menu":
        """Without the risk test, and blind to named groups."""
        return replace(self.untested(), unit=self.sex)

    def only(self, is_in: np.ndarray) -> "Menu":
        """For the totals of some groups, per 1000 of their people."""
        scale = is_in / max(self.weight @ is_in, 1e-300)
        weight, follows, keeps = (
            scale * x for x in (self.weight, self.follows, self.keeps_uniform)
        )
        return replace(self, weight=weight, follows=follows, keeps_uniform=keeps)

    def untested(self) -> "Menu":
        """Without the risk test: only what is known tells people apart."""
        follows = self.weight * self.uniform_participation
        return replace(self, unit=self.known, follows=follows, keeps_uniform=np.zeros_like(follows))

    @cached_property
    def mass(self) -> np.ndarray:
        """The weight that follows each unit's schedule."""
        return np.bincount(self.unit, self.follows)

    @cached_property
    def key(self) -> bytes:
        """Menus with the same key pool alike."""
        key = self.options.tobytes() + self.unit.tobytes()
        return key + self.follows.tobytes() if self.merges_groups else key

    @cached_property
    def merges_groups(self) -> bool:
        return bool(self.unit.max() + 1 < len(self.unit))

    def pooled(self, values: np.ndarray) -> np.ndarray:
        """[..., group, strategy] -> [..., unit, option]: means over those who follow the choice."""
        leading = self.options[-1] + 1 == len(self.options)  # the usual case, which needs no copy
        values = values[..., : len(self.options)] if leading else values[..., self.options]
        return self._members @ values if self.merges_groups else values

    @cached_property
    def _members(self) -> np.ndarray:
        """[unit, group]: each group's share of its unit."""
        # A unit that holds nobody still gets the schedule that would suit it.
        share = np.where(self.mass[self.unit] > 0, self.follows, 1.0)
        members = np.where(self.unit == np.arange(self.unit.max() + 1)[:, None], share, 0)
        return members / members.sum(axis=1, keepdims=True)

    def assign(self, option: np.ndarray) -> np.ndarray:
        """From each unit's option to each group's strategy."""
        return self.options[option][self.unit]

    def by_unit(self, strategy: np.ndarray) -> np.ndarray:
        """From each group's strategy to each unit's."""
        return strategy[np.unique(self.unit, return_index=True)[1]]

    def needs_test(self, strategy: np.ndarray) -> bool:
        """Whether groups get different strategies that only a risk test tells apart."""
        return bool(np.any(strategy != self.untested().by_unit(strategy)[self.known]))

    def unscreened(self, values: np.ndarray) -> np.ndarray:
        """Population totals of [..., group, strategy]."""
        return values[..., NONE] @ self.weight

    def uniform(self, values: np.ndarray, strategy: int | None = None) -> np.ndarray:
        """The totals if everyone is offered one strategy: by default, the comparator."""
        offered = values[..., self.comparator if strategy is None else strategy]
        screened = self.uniform_participation * (offered @ self.weight)
        return screened + (1 - self.uniform_participation) * self.unscreened(values)

    def each_uniform(self, values: np.ndarray) -> np.ndarray:
        """[..., group, strategy] -> [..., option]: the same for every option."""
        totals = np.einsum("g,...gs->...s", self.weight, values)  # `@` is slow on strided arrays
        share = self.uniform_participation
        return share * totals[..., self.options] + (1 - share) * totals[..., [NONE]]

    def unaffected(self, values: np.ndarray) -> np.ndarray:
        """What those who do not follow their own schedule add to a stratified policy's totals."""
        never = self.weight - self.follows - self.keeps_uniform
        return values[..., NONE] @ never + values[..., self.comparator] @ self.keeps_uniform

    def followers(self, values: np.ndarray, strategy: np.ndarray) -> np.ndarray:
        """What the others add, given each group's strategy."""
        return values[..., np.arange(len(strategy)), strategy].astype(float) @ self.follows

    def change(self, values: np.ndarray, strategy: np.ndarray, other: np.ndarray) -> np.ndarray:
        """What the totals gain if the groups follow `other` instead."""
        groups = np.flatnonzero(strategy != other)
        gains = (
            values[..., groups, other[groups]].astype(float) - values[..., groups, strategy[groups]]
        )
        return gains @ self.follows[groups]

    def stratified(self, values: np.ndarray, strategy: np.ndarray) -> np.ndarray:
        return self.followers(values, strategy) + self.unaffected(values)


def menu(cube: xr.Dataset, decision: Decision, strategies: Sequence[Strategy]) -> Menu:
    weight, axes = cube["weight"].to_numpy().ravel(), group_axes(cube)
    place = dict(zip(axes, np.indices(cube["weight"].shape).reshape(len(axes), -1), strict=True))
    alike = np.zeros(len(weight), int)
    told = [
        axis for axis in axes if axis not in RISK_AXES and (decision.use_groups or axis != "group")
    ]
    known = _numbered(alike, *(place[axis] for axis in told))
    risk, tier = cube["crc_risk"].to_numpy()[place["crc_risk"]], place["crc_risk"]

    def by_risk(shares: ByRisk) -> np.ndarray:
        low, high = decision.risk_cuts
        return np.select([risk < low, risk > high], [shares.low, shares.high], shares.medium)

    if decision.tiers:
        tier = equal_tiers(np.bincount(tier, weight), decision.tiers)[tier]
    unit = _numbered(known, tier)
    if decision.use_competing_risk:
        unit = _numbered(unit, place["ccd_risk"])
    if unit.max() + 1 == len(unit):  # in the groups' order, so that pooling has nothing to do
        unit = np.arange(len(unit))
    screened = weight * by_risk(decision.participation)
    comparator = [strategy.name for strategy in strategies].index(decision.comparator)
    allowed = np.array([decision.may_tailor_with(strategy) for strategy in strategies])
    kept = [decision.keeps_table(strategy) for strategy in strategies]
    return Menu(
        options=np.flatnonzero(allowed),
        untuned_options=np.flatnonzero(allowed & kept),
        blends=np.flatnonzero([bool(strategy.mix) for strategy in strategies] & ~allowed),
        comparator=comparator,
        weight=weight,
        follows=screened * (1 - by_risk(decision.keep_uniform)),
        keeps_uniform=screened * by_risk(decision.keep_uniform),
        uniform_participation=decision.participation.uniform,
        unit=unit,
        known=known,
        sex=place.get("sex", alike),
        tier=tier,
    )


def _numbered(*places: np.ndarray) -> np.ndarray:
    """From 0, a number for each combination of places that occurs, the last running fastest."""
    flat = np.ravel_multi_index(places, [place.max() + 1 for place in places])
    return np.unique(flat, return_inverse=True)[1]


def equal_tiers(shares: np.ndarray, tiers: int) -> np.ndarray:
    """Each group's tier: the equal slice of the population that holds the group's middle."""
    middle = (np.cumsum(shares) - shares / 2) / shares.sum()
    return np.unique(np.minimum((middle * tiers).astype(int), tiers - 1), return_inverse=True)[1]
