"""What follows a finding, as in the twin's `surveil`, noted as a course."""

import numpy as np

from stratascope.engine.compiled import inlined
from stratascope.engine.detection import Finding, endoscopy, false_positive
from stratascope.engine.draws import uniform
from stratascope.engine.ledger import IN_SCREENING, ONE, note, note_diagnosis
from stratascope.engine.life import Life, diagnose, first_symptoms
from stratascope.engine.protocol import Before, Protocol, Setup
from stratascope.inputs import END_AGE
from stratascope.model.events import Event
from stratascope.model.parameters import Purpose
from stratascope.structures.interface import NEVER

COLONOSCOPY = 0


@inlined
def colonoscopy_at(protocol: Protocol, table: int, age: int) -> np.record:
    return protocol.tests[protocol.service[table, age].colonoscopy]


@inlined
def has_polypectomy(colonoscopy: np.record, life: Life, age: int, finding: Finding) -> bool:
    mistaken = false_positive(colonoscopy, life, age)
    return finding.cancer | (finding.adenomas + finding.serrated > 0) | mistaken


@inlined
def advice_on(protocol: Protocol, table: int, finding: Finding, before: int, age: int) -> np.record:
    """That of the last row that fits the adenomas, the serrated lesions, or both together."""
    by_kind, most = protocol.advice[table], protocol.advice.shape[3] - 1
    band = protocol.service[table, age].band
    advice = by_kind[0, before, min(finding.adenomas, most), finding.advanced, band]
    if finding.serrated:
        serrated = by_kind[1, before, min(finding.serrated, most), finding.large_serrated, band]
        polyps = min(finding.adenomas + finding.serrated, most)
        both = by_kind[2, before, polyps, finding.advanced | finding.large_serrated, band]
        if serrated.row > advice.row:
            advice = serrated
        if both.row >= advice.row:
            advice = both
    return advice


@inlined
def note_finding(course: np.record, finding: Finding, age: int) -> None:
    note(course, IN_SCREENING, age + 1, -ONE)
    if finding.adenomas:
        note(course, Event.ADENOMA_FOUND.value, age)
    if finding.cancer or finding.advanced:
        found = Event.CANCER_FOUND if finding.cancer else Event.LARGE_FOUND
        note(course, found.value, age)


@inlined
def follow(
    setup: Setup, table: int, life: Life, age: int, finding: Finding, course: np.record
) -> None:
    """What follows a finding at this age: surveillance, then screening again or any cancer."""
    protocol, before = setup.protocol, Before.SCREENING.value
    while not finding.cancer:
        advice = advice_on(protocol, table, finding, before, age)
        age, before = age + advice.years, advice.before
        if advice.back_to_screening:
            await_symptoms(setup, life, age, course)
            return
        while age <= advice.stop_age and not attends(
            life, Purpose.SURVEILLANCE, age, protocol.service[table, age].surveillance
        ):
            age += advice.years
        if age > advice.stop_age or age >= min(first_symptoms(life), life.death):
            await_symptoms(setup, life, END_AGE, course)
            return
        colonoscopy = colonoscopy_at(protocol, table, age)
        finding = endoscopy(colonoscopy, life, age)
        polypectomy = has_polypectomy(colonoscopy, life, age, finding)
        event = Event.SURVEILLANCE_POLYPECTOMY if polypectomy else Event.SURVEILLANCE_COLONOSCOPY
        note(course, event.value, age)
    diagnosis = diagnose(setup.prognosis, life, age, True)
    note_diagnosis(course, diagnosis, True, life.death, setup.prognosis.anniversaries)
    course.resume = END_AGE
    if age < life.symptoms:
        note(course, Event.LEAD_TIME_STARTS.value, age)
        if life.symptoms < life.death:
            note(course, Event.LEAD_TIME_ENDS.value, life.symptoms)


@inlined
def await_symptoms(setup: Setup, life: Life, resume: int, course: np.record) -> None:
    """The course's ending, unless screening from the age `resume` on finds something."""
    symptoms = first_symptoms(life)
    course.resume, course.end = END_AGE, int(np.ceil(min(symptoms, life.death)))
    if resume < course.end:
        course.resume = resume
        note(course, IN_SCREENING, resume)
    course.ending, course.diagnosis.age = course.entries, NEVER
    if resume < course.end < END_AGE:
        note(course, IN_SCREENING, course.end, -ONE)
    if symptoms < life.death:
        diagnosis = diagnose(setup.prognosis, life, symptoms, False)
        note_diagnosis(course, diagnosis, False, life.death, setup.prognosis.anniversaries)


@inlined
def attends(life: Life, purpose: Purpose, age: int, adherence: float) -> bool:
    return adherence == 1 or uniform(life.key, purpose, age) < adherence
