"""Lesions from onset to symptoms. Where and when is drawn here, and the rest by a structure."""

from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from stratascope.engine.compiled import inlined, kernel
from stratascope.engine.draws import derive, exponential, fill_uniform, lesion_key, uniform
from stratascope.inputs import END_AGE
from stratascope.model.parameters import Onsets, People, Purpose
from stratascope.structures.interface import NEVER, Adenomas, NaturalHistory

AT_ONCE = 1 << 16  # lesions: enough for the calls from Python to cost little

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
    fill_keys(people, keys := np.empty(count, np.uint64))
    fill_onset_quantiles(people, keys, quantiles := np.empty(count))
    arisen = Arisen(keys, np.empty(count), np.empty(count))
    arise(onsets, quantiles, np.empty(count), arisen)
    site = arisen.position.astype(int)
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
def fill_keys(people: People, keys: np.ndarray) -> None:
    row = np.uint64(0)
    for number, count in enumerate(people.lesions):
        person = derive(people.key, people.first + number)
        for i in range(count):
            keys[row], row = lesion_key(person, i), row + np.uint64(1)


@kernel
def fill_onset_quantiles(people: People, keys: np.ndarray, draws: np.ndarray) -> None:
    """Each person's are order statistics, so that a search can stop at the first future onset.

    Each step has a loop of its own, in which the processor works on several lesions at once.
    """
    for i, key in enumerate(keys):
        draws[i] = exponential(key, Purpose.ONSET)
    row = np.uint64(0)
    for count in people.lesions:
        hazard = 0.0
        for to_come in range(count, 0, -1):
            hazard += draws[row] / to_come
            draws[row], row = hazard, row + np.uint64(1)
    for i, hazard in enumerate(draws):
        draws[i] = min(1.0 - np.exp(-hazard), 1.0 - 1e-12)


@kernel
def arise(onsets: Onsets, quantiles: np.ndarray, in_rectum: np.ndarray, arisen: Arisen) -> None:
    """`in_rectum` is room for the share of lesions that arise there, at each one's age."""
    for i, quantile in enumerate(quantiles):
        arisen.onset[i] = at_quantile(onsets.age, quantile)
        in_rectum[i] = at_quantile(onsets.rectum, quantile)
    for i in range(len(quantiles)):
        along = uniform(arisen.key[i], Purpose.SITE)
        arisen.position[i] = position(onsets.colon, in_rectum[i], along)


@kernel
def assemble(arisen: Arisen, adenomas: Adenomas, lesions: np.ndarray) -> None:
    for i, lesion in enumerate(lesions):
        lesion.key, lesion.onset = arisen.key[i], arisen.onset[i]
        lesion.position, lesion.bleeding = arisen.position[i], uniform(lesion.key, Purpose.BLEEDS)
        lesion.medium, lesion.large = adenomas.medium[i], adenomas.large[i]
        lesion.cancer, lesion.late, lesion.symptoms = adenomas.cancer[i], NEVER, NEVER


@inlined
def position(colon: tuple[float, ...], rectum: float, along: float) -> float:
    in_colon = (along - rectum) / (1 - rectum)
    # Not life.bracket: indexing a tuple at run time keeps the caller's loop from vectorising.
    site, low, high = 1, colon[0], colon[1]
    for i in range(1, len(colon) - 1):
        if colon[i] <= in_colon:
            site, low, high = 1 + i, colon[i], colon[i + 1]
    return along / rectum if along < rectum else site + (in_colon - low) / (high - low)


@inlined
def at_quantile(table: np.ndarray, quantile: float) -> float:
    place = quantile * (len(table) - 1)
    below = np.uint32(place)
    return table[below] + (place - below) * (table[below + 1] - table[below])
