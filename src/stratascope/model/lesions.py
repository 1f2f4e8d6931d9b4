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
    """Onsets are drawn as order statistics, so that a search can stop at the first future one.

    Each step has a loop of its own, in which the processor works on several lesions at once.
    """
    keys, ages, positions = arisen
    gaps = hazards = quantiles = ages  # each step overwrites the last
    rectum_shares, row = positions, np.uint64(0)
    for number, count in enumerate(people.lesions):
        person = derive(people.key, people.first + number)
        for i in range(count):
            keys[row], row = lesion_key(person, i), row + np.uint64(1)
    for i, key in enumerate(keys):
        gaps[i] = exponential(key, Purpose.ONSET)
    row = np.uint64(0)
    for count in people.lesions:
        hazard = 0.0
        for to_come in range(count, 0, -1):
            hazard += gaps[row] / to_come
            hazards[row], row = hazard, row + np.uint64(1)
    for i, hazard in enumerate(hazards):
        quantiles[i] = min(1.0 - np.exp(-hazard), 1.0 - 1e-12)
    for i, quantile in enumerate(quantiles):
        ages[i] = at_quantile(onsets.age, quantile)
        rectum_shares[i] = at_quantile(onsets.rectum, quantile)
    for i in range(len(keys)):
        positions[i] = position(onsets.colon, rectum_shares[i], uniform(keys[i], Purpose.SITE))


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
