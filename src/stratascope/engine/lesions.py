"""Lesions from onset to symptoms. Where and when is drawn here, and the rest by a structure."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from stratascope.engine.compiled import inlined, kernel
from stratascope.engine.draws import derive, fill_uniform, lesion_key, uniform
from stratascope.engine.thinning import OLD, fill_weights
from stratascope.inputs import END_AGE
from stratascope.model.closed_form import serrated_share
from stratascope.model.parameters import Onsets, People, Purpose, onsets
from stratascope.structures import once_per_history
from stratascope.structures.interface import NEVER, Adenomas, Cancers, NaturalHistory, Pathway

AT_ONCE = 1 << 16  # lesions: enough for the calls from Python to cost little
LEFT_OUT = -1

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
        ("histology", float),
        ("gone", float),
        ("late", float),
        ("symptoms", float),
        ("stage_from", float, 3),
        ("stage", np.int32),
        ("spared", bool),
        ("serrated", bool),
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
    lesions: np.ndarray  # of those with a weight: person after person, each one's by age of onset
    weights: np.ndarray  # how many people each stands for


class Origins:
    """One sex's lesions, in one natural history."""

    def __init__(self, history: NaturalHistory, sex: int) -> None:
        self._pathways = history.pathways
        self._onsets = [onsets(pathway, sex) for pathway in self._pathways]
        self._urn = serrated_share(history, sex), history.clustering

    def blocks(self, people: People) -> Iterator[Block]:
        """No block cuts a person's lesions short, however many they are."""
        cuts = np.flatnonzero(np.diff(np.cumsum(people.lesions) // AT_ONCE)) + 1
        for first, end in zip([0, *cuts.tolist()], [*cuts.tolist(), None], strict=True):
            some = people._replace(
                first=people.first + first,
                lesions=people.lesions[first:end],
                deaths=people.deaths[first:end],
            )
            yield self._draw(some)

    def _draw(self, people: People) -> Block:
        count = people.lesions.sum()
        fill_keys(people, keys := np.empty(count, np.uint64))
        kinds, places = self._arise(people, keys, _onset_quantiles(people, keys))
        grown = list(map(partial(_grow, people.sex), self._pathways, kinds))
        is_early, weights = np.empty(count, bool), np.empty(len(people.lesions), int)
        for adenomas, place in zip(grown, places, strict=True):
            is_early[place] = adenomas.cancer < OLD
        fill_weights(people, is_early, weights, np.empty(people.one_in, int))
        fill_rows(people, weights, rows := np.empty(count, int))
        lesions = np.empty(people.lesions @ (weights > 0), LESION)
        for pathway, arisen, adenomas, place in zip(
            self._pathways, kinds, grown, places, strict=True
        ):
            _record(pathway, people.sex, arisen, adenomas, rows[place], lesions)
        return Block(people, lesions, weights)

    def _arise(
        self, people: People, keys: np.ndarray, quantiles: np.ndarray
    ) -> tuple[list[Arisen], Sequence[np.ndarray | slice]]:
        """Each pathway's lesions, and their places among all."""
        if len(self._pathways) == 1:
            return [_arisen(self._onsets[0], keys, quantiles)], [slice(None)]
        fill_serrated(people, keys, *self._urn, serrated := np.empty(len(keys), bool))
        kinds = [
            _arisen(table, keys.take(some), quantiles.take(some))
            for table, some in zip(
                self._onsets, map(np.flatnonzero, (~serrated, serrated)), strict=True
            )
        ]
        merge(people, serrated, kinds[0].onset, kinds[1].onset, places := np.empty(len(keys), int))
        return kinds, np.split(places, [len(kinds[0].key)])


@once_per_history
def origins_of(history: NaturalHistory, sex: int) -> Origins:
    return Origins(history, sex)


def _onset_quantiles(people: People, keys: np.ndarray) -> np.ndarray:
    """Each person's are order statistics, so that a search can stop at the first future onset.

    numpy's logarithms and exponentials take several numbers at once, and numba's do not.
    """
    fill_onset_draws(keys, draws := np.empty(len(keys)))
    add_up_onset_draws(people, np.log(draws, out=draws))
    return np.minimum(1.0 - np.exp(draws, out=draws), 1.0 - 1e-12)


def _arisen(table: Onsets, keys: np.ndarray, quantiles: np.ndarray) -> Arisen:
    arisen = Arisen(keys, np.empty(len(keys)), np.empty(len(keys)))
    arise(table, quantiles, np.empty(len(keys)), arisen)
    return arisen


def _grow(sex: int, pathway: Pathway, arisen: Arisen) -> Adenomas:
    keys, site = arisen.key, arisen.position.astype(int)
    adenomas = pathway.adenomas(sex, arisen.onset, site, partial(_uniforms, keys))
    return Adenomas._make(np.full(len(keys), age) if np.isscalar(age) else age for age in adenomas)


def _record(
    pathway: Pathway,
    sex: int,
    arisen: Arisen,
    adenomas: Adenomas,
    rows: np.ndarray,
    lesions: np.ndarray,
) -> None:
    """A pathway works on an array for each field, and the kernel on a record for each lesion."""
    kept = np.flatnonzero(rows != LEFT_OUT)
    assemble(arisen, adenomas, pathway.is_serrated, kept, rows, lesions)
    some = kept[adenomas.cancer.take(kept) < END_AGE]
    start, site = adenomas.cancer.take(some), arisen.position.take(some).astype(int)
    cancers = pathway.cancers(sex, start, site, partial(_uniforms, arisen.key.take(some)))
    spared, stage_from = np.full(len(some), cancers.spared), np.array(cancers.stage_from)
    add_cancers(cancers._replace(spared=spared, stage_from=stage_from), rows.take(some), lesions)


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
def fill_onset_draws(keys: np.ndarray, draws: np.ndarray) -> None:
    for i in range(len(keys)):
        draws[i] = 1.0 - uniform(keys[i], Purpose.ONSET)


@kernel
def add_up_onset_draws(people: People, logs: np.ndarray) -> None:
    """From the logs of the draws to those of the share of onsets that lie later."""
    row = np.uint64(0)
    for count in people.lesions:
        later = 0.0
        for to_come in range(count, 0, -1):
            later += logs[row] / to_come
            logs[row], row = later, row + np.uint64(1)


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
def fill_rows(people: People, weights: np.ndarray, rows: np.ndarray) -> None:
    """Each lesion's among those of the people who have a weight."""
    place, kept = 0, 0
    for person, count in enumerate(people.lesions):
        is_kept = weights[person] > 0
        for i in range(count):
            rows[place + i] = kept + i if is_kept else LEFT_OUT
        place, kept = place + count, kept + count if is_kept else kept


@kernel
def assemble(
    arisen: Arisen,
    adenomas: Adenomas,
    serrated: bool,
    kept: np.ndarray,
    rows: np.ndarray,
    lesions: np.ndarray,
) -> None:
    for number in kept:
        i = np.uint64(number)
        lesion = lesions[np.uint64(rows[i])]
        lesion.key, lesion.onset = arisen.key[i], arisen.onset[i]
        lesion.position, lesion.bleeding = arisen.position[i], uniform(lesion.key, Purpose.BLEEDS)
        lesion.medium, lesion.large = adenomas.medium[i], adenomas.large[i]
        lesion.cancer, lesion.late, lesion.symptoms = adenomas.cancer[i], NEVER, NEVER
        lesion.histology, lesion.gone = adenomas.histology[i], adenomas.gone[i]
        lesion.serrated = serrated


@kernel
def add_cancers(cancers: Cancers, rows: np.ndarray, lesions: np.ndarray) -> None:
    for i, row in enumerate(rows):
        lesion = lesions[row]
        lesion.late, lesion.symptoms = cancers.late[i], cancers.symptoms[i]
        lesion.stage, lesion.spared = cancers.stage[i], cancers.spared[i]
        for stage in range(len(lesion.stage_from)):
            lesion.stage_from[stage] = cancers.stage_from[stage, i]


@kernel
def fill_serrated(
    people: People, keys: np.ndarray, mean: float, clustering: float, serrated: np.ndarray
) -> None:
    row = 0
    for count in people.lesions:
        so_far = 0
        for i in range(count):
            chance = ((1 - clustering) * mean + clustering * so_far) / (
                1 - clustering + clustering * i
            )
            serrated[row] = uniform(keys[row], Purpose.SERRATED) < chance
            so_far, row = so_far + serrated[row], row + 1


@kernel
def merge(
    people: People,
    is_serrated: np.ndarray,
    adenomas: np.ndarray,
    serrated: np.ndarray,
    rows: np.ndarray,
) -> None:
    """The row of each adenoma, and then of each serrated lesion, given their ages of onset.

    Each person's come to lie in order of onset, as those of each kind already do.
    """
    a, s = 0, 0
    for count in people.lesions:
        s_end = s + is_serrated[a + s : a + s + count].sum()
        a_end = a + s + count - s_end
        while a < a_end or s < s_end:
            if s == s_end or (a < a_end and adenomas[a] <= serrated[s]):
                rows[a], a = a + s, a + 1
            else:
                rows[len(adenomas) + s], s = a + s, s + 1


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
