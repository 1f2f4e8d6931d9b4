"""One simulated life, with and without screening, told by the kernel's plain-Python twin."""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from stratascope.errors import InputError, did_you_mean
from stratascope.inputs import SITES, STAGES
from stratascope.model import twin
from stratascope.model.closed_form import expected_lesions
from stratascope.population.life_tables import death_ages
from stratascope.study import Study
from stratascope.study.model import Model
from stratascope.study.strategies import NO_SCREENING, Strategy

STATES = {
    "small": "arises",
    "medium": "reaches 6 mm",
    "large": "reaches 10 mm",
    "early_cancer": "becomes cancer",
}
SEARCH = 20_000


def trace_life(study: Study, strategy: str | None, person: int | None) -> pd.DataFrame:
    """In the study's first structure."""
    structure = study.structures[0]
    model, strategies = study.model(structure), {s.name: s for s in study.strategies_in(structure)}
    if (name := strategy or study.decision.comparator) not in strategies:
        raise InputError(f"The study has no strategy '{name}'. {did_you_mean(name, strategies)}")
    for number in range(SEARCH) if person is None else [person]:
        arms = {"unscreened": NO_SCREENING, "screened": strategies[name]}
        stories = {
            arm: pd.DataFrame(_story(study, model, number, s), columns=["age", arm])
            for arm, s in arms.items()
        }
        if (
            stories["unscreened"].iloc[-1, 1] == "dies of CRC"
            and stories["unscreened"].iloc[-1, 0] > study.population.entry_age
        ):
            break
    columns = (story.groupby("age")[arm].agg("; ".join) for arm, story in stories.items())
    table = pd.concat(columns, axis=1).sort_index().fillna("").reset_index().round({"age": 1})
    table.attrs = {"person": number, "strategy": name}
    return table


def _story(study: Study, model: Model, number: int, strategy: Strategy) -> list[tuple[float, str]]:
    from stratascope.engine.panel import as_changed  # numba is slow to import

    history, population = model.history, study.population
    random = np.random.default_rng([study.simulation.seed, number])
    sex = int(random.random() >= population.male_share)
    (risk_index,) = history.index.at_scores(random.normal(size=1))
    count, key = (
        random.poisson(risk_index * expected_lesions(history, sex)),
        int(random.integers(2**63)),
    )
    death = float(death_ages(population.life_table, population.entry_age, sex, 1, random.random()))

    lesions = twin.draw_lesions(history, sex, key, count)
    strategy = strategy.at(random.random())
    changed = as_changed(history, model.screening, [strategy])
    person = twin.Person(key, lesions, changed[None], model.fitted_survival, sex, changed)
    story = person.live(strategy, death)
    diagnosis = next((h.age for h in story if h.stage is not None), death)
    events = list(_happenings(story, lesions))
    for label, lesion in enumerate(lesions, 1):
        removals = [h.age for h in story if lesion in h.removed]
        end = removals[-1] if removals and lesion not in person.lesions else diagnosis
        name = f"{_name(lesion)} {label} ({SITES[int(lesion.position)]})"
        events += [(age, f"some of {name} is left behind") for age in removals if age < end]
        if lesion.gone < end:
            events.append((lesion.gone, f"{name} vanishes"))
        events += [
            (age, f"{name} {STATES[s]}")
            for s, age in lesion.enters.items()
            if s in STATES and age < end
        ]
    if all(h.what != "crc_death" for h in story):
        events.append((death, "dies of other causes"))
    return sorted(events, key=lambda event: event[0])


def _name(lesion: twin.Lesion) -> str:
    return "serrated lesion" if lesion.serrated else "adenoma"


def _happenings(
    story: list[twin.Happening], lesions: list[twin.Lesion]
) -> Iterator[tuple[float, str]]:
    for h in story:
        what = h.what.replace("_", " ")
        if h.stage is not None:
            how = "from symptoms" if h.what == "symptoms" else "by screening"
            yield h.age, f"stage {STAGES[h.stage]} cancer is diagnosed {how}"
        elif h.what == "crc_death":
            yield h.age, "dies of CRC"
        elif h.result == "absent":
            yield h.age, f"stays away from {what}"
        elif h.result in ("positive", "negative"):
            level = "" if h.concentration is None else f" at {h.concentration:.3g} µg/g"
            removed = f", and removes {len(h.removed)}" if h.removed else ""
            yield h.age, f"{what} is {h.result}{level}{removed}"
        else:
            numbers: dict[str, list[str]] = {}
            for lesion in h.removed:
                numbers.setdefault(_name(lesion), []).append(str(lesions.index(lesion) + 1))
            removed = " and ".join(f"{kind} {', '.join(each)}" for kind, each in numbers.items())
            yield h.age, f"{what} colonoscopy removes {removed or 'no adenoma'}"
