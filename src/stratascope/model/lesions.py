"""Lesions from onset to symptoms. Where and when is drawn here, and the rest by a structure."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from stratascope.inputs import END_AGE
from stratascope.model.compiled import inlined, kernel
from stratascope.model.draws import derive, exponential, fill_uniform, lesion_key, uniform
from stratascope.model.parameters import Onsets, People, Purpose
from stratascope.structures.interface import NEVER, Adenomas, NaturalHistory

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


class Arisen(NamedTuple):
    """As in LESION."""

    key: np.ndarray
    onset: np.ndarray
    position: np.ndarray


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
    """A structure works on an array for each field, and the kernel on a record for each lesion."""
    count = people.lesions.sum()
    arisen = Arisen(np.empty(count, np.uint64), np.empty(count), np.empty(count))
    arise(onsets, people, arisen)
    keys, site = arisen.key, arisen.position.astype(int)
    adenomas = history.adenomas(people.sex, arisen.onset, site, partial(_uniforms, keys))
    assemble(arisen, adenomas, lesions := np.empty(count, LESION))
    rows = np.flatnonzero(adenomas.cancer < END_AGE)
    start, draw = adenomas.cancer[rows], partial(_uniforms, keys[rows])
    for name, values in history.cancers(people.sex, start, site[rows], draw)._asdict().items():
        lesions[name][rows] = np.transpose(values)
    return lesions


def _uniforms(keys: np.ndarray, purpose: int) -> np.ndarray:
    fill_uniform(keys, purpose, draws := np.empty(len(keys)))
    return draws


@kernel
def arise(onsets: Onsets, people: People, arisen: Arisen) -> None:
    """Onsets are drawn as order statistics, so that a search can stop at the first future one."""
    (keys, ages, positions), row = arisen, np.uint64(0)
    for number, count in enumerate(people.lesions):
        person, hazard = derive(people.key, people.first + number), 0.0
        for i in range(count):
            keys[row] = lesion_key(person, i)
            hazard += exponential(keys[row], Purpose.ONSET) / (count - i)
            ages[row], row = hazard, row + np.uint64(1)
    # In short loops, the processor works on several lesions at once.
    for i, hazard in enumerate(ages):
        ages[i] = min(1.0 - np.exp(-hazard), 1.0 - 1e-12)
    for i, quantile in enumerate(ages):
        ages[i] = at_quantile(onsets.age, quantile)
        positions[i] = position(onsets, quantile, uniform(keys[i], Purpose.SITE))


@kernel
def assemble(arisen: Arisen, adenomas: Adenomas, lesions: np.ndarray) -> None:
    for i, lesion in enumerate(lesions):
        lesion.key, lesion.onset = arisen.key[i], arisen.onset[i]
        lesion.position, lesion.bleeding = arisen.position[i], uniform(lesion.key, Purpose.BLEEDS)
        lesion.medium, lesion.large = adenomas.medium[i], adenomas.large[i]
        lesion.cancer, lesion.late, lesion.symptoms = adenomas.cancer[i], NEVER, NEVER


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
