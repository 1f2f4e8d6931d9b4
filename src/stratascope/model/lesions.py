"""Lesions from onset to symptoms. Where and when is drawn here, and the rest by a structure."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from stratascope.inputs import END_AGE
from stratascope.model.compiled import inlined, kernel
from stratascope.model.draws import derive, exponential, fill_uniform, lesion_key, uniform
from stratascope.model.parameters import Onsets, People, Purpose
from stratascope.structures.interface import NEVER, NaturalHistory

AT_ONCE = 1 << 14  # lesions, which then stay in the processor's cache

LESION = np.dtype(
    [
        ("key", np.uint64),
        ("position", float),  # in sites from the anus: 1.5 is the middle of the sigmoid
        ("bleeding", float),  # a test misses it every time if this is below its non-bleeding share
        ("onset", float),
        # As in Adenomas and Cancers
        ("medium", float),
        ("large", float),
        ("cancer", float),
        ("late", float),
        ("symptoms", float),
        ("stage_from", float, 3),
        ("stage", np.int32),
        ("spared", bool),
    ],
    align=True,
)


class Block(NamedTuple):
    people: People
    lesions: np.ndarray  # person after person, and each one's by age of onset


def blocks(history: NaturalHistory, onsets: Onsets, people: People) -> Iterator[Block]:
    """No block cuts a person's lesions short, however many they are."""
    cuts = np.flatnonzero(np.diff(np.cumsum(people.lesions) // AT_ONCE)) + 1
    for first, end in zip([0, *cuts.tolist()], [*cuts.tolist(), None], strict=True):
        some = people._replace(
            first=people.first + first,
            lesions=people.lesions[first:end],
            deaths=people.deaths[first:end],
        )
        yield Block(some, _draw(history, onsets, some))


def _draw(history: NaturalHistory, onsets: Onsets, people: People) -> np.ndarray:
    lesions = np.empty(people.lesions.sum(), LESION)
    arise(onsets, people, lesions)
    keys, onset, site = (
        lesions["key"].copy(),
        lesions["onset"].copy(),
        lesions["position"].astype(int),
    )
    adenomas = history.adenomas(people.sex, onset, site, partial(_uniforms, keys))
    for name, ages in adenomas._asdict().items():
        lesions[name] = ages
    rows = np.flatnonzero(adenomas.cancer < END_AGE)
    start, draw = adenomas.cancer[rows], partial(_uniforms, keys[rows])
    for name, values in history.cancers(people.sex, start, site[rows], draw)._asdict().items():
        lesions[name][rows] = np.transpose(values)
    return lesions


def _uniforms(keys: np.ndarray, purpose: int) -> np.ndarray:
    fill_uniform(keys, purpose, draws := np.empty(len(keys)))
    return draws


@kernel
def arise(onsets: Onsets, people: People, lesions: np.ndarray) -> None:
    """Onsets are drawn as order statistics, so that a search can stop at the first future one."""
    row = 0
    for number, count in enumerate(people.lesions):
        person, hazard = derive(people.key, people.first + number), 0.0
        for i, lesion in enumerate(lesions[row : row + count]):
            lesion.key = lesion_key(person, i)
            hazard += exponential(lesion.key, Purpose.ONSET) / (count - i)
            lesion.onset = hazard
        row += count
    # In short loops, the processor works on several lesions at once.
    for lesion in lesions:
        lesion.onset = min(1.0 - np.exp(-lesion.onset), 1.0 - 1e-12)
    for lesion in lesions:
        quantile = lesion.onset
        lesion.onset = at_quantile(onsets.age, quantile)
        lesion.position = position(onsets, quantile, uniform(lesion.key, Purpose.SITE))
        lesion.bleeding = uniform(lesion.key, Purpose.BLEEDS)
        lesion.late = lesion.symptoms = NEVER


@inlined
def position(onsets: Onsets, quantile: float, along: float) -> float:
    rectum = at_quantile(onsets.rectum, quantile)
    if along < rectum:
        return along / rectum
    along = (along - rectum) / (1 - rectum)
    site = bracket(onsets.colon[:-1], along)
    low, high = onsets.colon[site], onsets.colon[site + 1]
    return 1 + site + (along - low) / (high - low)


@inlined
def at_quantile(table: np.ndarray, quantile: float) -> float:
    place = quantile * (len(table) - 1)
    below = np.uint32(place)
    return table[below] + (place - below) * (table[below + 1] - table[below])


@inlined
def bracket(edges: np.ndarray | tuple[float, ...], value: float) -> int:
    """The index of the last of a few rising edges that `value` has reached."""
    index = 0
    for edge in edges[1:]:
        index += edge <= value
    return index
