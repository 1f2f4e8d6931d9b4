"""People followed one by one through a study's rounds, so that they can be grouped by findings.

The invitations and all that follows them are those of the main loop. Only the record differs.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from stratascope.engine.compiled import inlined, kernel
from stratascope.engine.detection import endoscopist, is_left_behind, reach, sees
from stratascope.engine.ledger import DIAGNOSIS
from stratascope.engine.lesions import Block
from stratascope.engine.life import Life, is_removed, sight_of, state_at
from stratascope.engine.paths import (
    Paths,
    forget_findings,
    life_of,
    on_path,
    room_for,
    test_result,
)
from stratascope.engine.protocol import Setup, State, Tests, guidance, prognosis, protocol
from stratascope.engine.screening import COLONOSCOPY, await_symptoms
from stratascope.engine.tree import BRANCH, NO_TEST
from stratascope.engine.visit import invite
from stratascope.inputs import DISTAL_SITES, END_AGE, SIZES
from stratascope.study import screening
from stratascope.study.model import Model
from stratascope.study.phases import Offer

# A polyp was found and removed, found and partly left, or seen only at a second look.
REMOVED, LEFT, MISSED = FATES = range(3)
PLAIN, ADVANCED, SERRATED = KINDS = range(3)  # the first two are adenomas
ROUND = np.dtype(
    [
        ("tested", bool),
        ("positive", bool),
        ("scoped", bool),
        ("concentration", np.float32),
        ("endoscopist", np.float32),  # a normal score
        ("polyps", np.uint8, (len(FATES), len(KINDS), len(SIZES), 2)),  # distal, then proximal
    ],
    align=True,
)


class Plan(NamedTuple):
    years: np.ndarray  # from entry to each round
    offers: np.ndarray  # a BRANCH for each age
    alongside: int  # a test whose result is only recorded, or NO_TEST
    second_look: np.ndarray  # one TEST, or none


class Records(NamedTuple):
    rounds: np.ndarray  # of ROUND, [round, person]
    diagnoses: np.ndarray  # of DIAGNOSIS


class Follower:
    def __init__(
        self,
        model: Model,
        years: Sequence[int],
        offers: Sequence[Offer],
        alongside: str | None = None,
        tandem: bool = False,
    ) -> None:
        """`offers` has one for each age, or none. The model's tests must be refitted already."""
        names = [screening.COLONOSCOPY, *(offer.test for offer in offers), alongside]
        tests = list(dict.fromkeys(filter(None, names)))
        usual = Tests({None: model.screening}, tests)
        rules = protocol(usual, [guidance(model.screening)], model.history.has_serrated)
        branches = np.zeros(END_AGE, BRANCH)
        branches["offer"]["test"] = [tests.index(offer.test) for offer in offers] or NO_TEST
        branches["offer"]["cutoff"] = np.inf
        for age, offer in enumerate(offers):
            branches["offer"]["cutoff"][age] = offer.cutoff or np.inf
        second_look = rules.tests[: int(tandem)].copy()
        second_look["stream"] += 1
        beside = tests.index(alongside) if alongside else NO_TEST
        self._setup = Setup(prognosis(model.fitted_survival), rules)
        self._plan = Plan(np.array(years), branches, beside, second_look)

    def follow(self, blocks: Sequence[Block], entry: np.ndarray, deaths: np.ndarray) -> Records:
        """The people of these blocks, who enter and die of other causes at these ages."""
        rounds, first = len(self._plan.years), 0
        records = Records(np.zeros((rounds, len(entry)), ROUND), np.zeros(len(entry), DIAGNOSIS))
        for people, *drawn in blocks:
            rows = slice(first, first + len(people.lesions))
            block = Block(people._replace(deaths=deaths[rows]), *drawn)
            paths = room_for(rounds, len(self._setup.protocol.tests), people.lesions.max(initial=0))
            _follow(self._setup, self._plan, block, paths, entry[rows], records, first)
            first = rows.stop
        return records


@kernel
def _follow(
    setup: Setup,
    plan: Plan,
    block: Block,
    paths: Paths,
    entry: np.ndarray,
    records: Records,
    first: int,
) -> None:
    row = 0
    for i, count in enumerate(block.people.lesions):
        life, row = life_of(block.people, i, block.lesions[row : row + count], paths), row + count
        forget_findings(paths)
        path, resume, paths.course[0].entries = 0, 0, 0
        await_symptoms(setup, life, entry[i], paths.course[0])
        for number, year in enumerate(plan.years):
            age = entry[i] + year
            if resume <= age < paths.course[path].end:
                record = records.rounds[number, first + i]
                path, resume = _attend(setup, plan, life, path, age, paths, record)
        records.diagnoses[first + i] = paths.course[path].diagnosis


@inlined
def _attend(
    setup: Setup, plan: Plan, life: Life, path: int, age: int, paths: Paths, record: np.record
) -> tuple[int, int]:
    """The path on which the life goes on, and the age from which it may be invited again."""
    branch, record.tested = plan.offers[age], True
    if branch.offer.test == NO_TEST:
        return path, age + 1
    visit = invite(setup, life, branch, path, age, True, paths)
    record.scoped = visit.scoped
    test = branch.offer.test if plan.alongside == NO_TEST else plan.alongside
    if test == COLONOSCOPY:
        record.positive = visit.polypectomy
    else:
        result = test_result(setup, life, path, test, age, paths)
        record.concentration = result.concentration
        record.positive = result.positive or result.concentration >= branch.offer.cutoff[life.sex]
    if visit.scoped or visit.path != path:
        used = setup.protocol.tests[COLONOSCOPY if visit.scoped else branch.offer.test]
        _count(used, plan.second_look, on_path(life, path, paths), age, record)
    if visit.scoped and visit.path != path:
        return visit.path, paths.course[visit.path].resume
    return visit.path, age + visit.years


@inlined
def _count(
    test: np.record, second_look: np.ndarray, life: Life, age: int, record: np.record
) -> None:
    reached, skill = reach(test, life, age), endoscopist(test, life, age)
    record.endoscopist = skill
    for i, lesion in enumerate(life.lesions):
        if lesion.onset > age:
            break
        size, fate = state_at(lesion, age), -1
        if size >= State.EARLY_CANCER or is_removed(life, i):
            continue
        if sees(test, lesion, age, reached, skill):
            fate = LEFT if is_left_behind(test, lesion, sight_of(lesion, size), age) else REMOVED
        else:
            for again in second_look:
                if sees(again, lesion, age, reach(again, life, age), endoscopist(again, life, age)):
                    fate = MISSED
        if fate >= 0:
            is_advanced = size == State.LARGE or lesion.histology <= age
            kind = SERRATED if lesion.serrated else ADVANCED if is_advanced else PLAIN
            place = (fate, kind, size, int(lesion.position >= DISTAL_SITES))
            record.polyps[place] = min(record.polyps[place] + 1, 255)
