"""What each step reads of the study.

A step is handed its slice and nothing else, and runs again when that changes. So what it depends
on is what it can see.
"""

from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

from stratascope.inputs import Posterior, Survival
from stratascope.paths import CONFIG
from stratascope.source import digest
from stratascope.structures import NaturalHistory, Pathways
from stratascope.study import Study
from stratascope.study.cases import BASE, Case, Valuation
from stratascope.study.catalogue import Catalogue
from stratascope.study.disease import Calibration
from stratascope.study.economics import Economics, SimplePolicies
from stratascope.study.fitting import Fitting
from stratascope.study.groups import Variant, models_of
from stratascope.study.model import Model, met_under
from stratascope.study.population import PopulationKeys
from stratascope.study.programme import Programme
from stratascope.study.reporting import Reporting
from stratascope.study.running import Execution, Simulation
from stratascope.study.scenario import Scenario
from stratascope.study.screening import Screening
from stratascope.study.search import Search
from stratascope.study.strategies import Strategy
from stratascope.study.timeline import Course
from stratascope.study.uncertainty import Uncertain

# The keys that a cube names as its source. The others change without a new cube.
IN_CUBE = {"population", "survival", "calibration", "screening", "strategies", "simulation"}


class Care(NamedTuple):
    """A model but for its natural history, which comes from the calibration's file."""

    survival: Survival
    screening: Screening
    groups: dict[str, Variant]

    def model(self, history: NaturalHistory) -> Model:
        """Without its groups."""
        return Model(history, self.survival, self.screening)

    def models(self, history: NaturalHistory) -> dict[str, Model]:
        return models_of(self.model(history), self.groups)


def _care(study: Study, catalogue: Catalogue, earlier: Iterable[Strategy] = ()) -> Care:
    strategies = (*catalogue.listed, *catalogue.searched, *earlier)
    screening = met_under(study.screening, strategies)
    return Care(study.followed_survival, screening, study.population.variants)


def _as_a_whole(population: PopulationKeys) -> PopulationKeys:
    return population.model_copy(update={"groups": {}})


@cache
def _shipped() -> str:
    """A slice with the field `shipped` may read the files in config/."""
    return digest(sorted(filter(Path.is_file, CONFIG.rglob("*"))))


def calibrate(study: Study) -> Fitting:
    return study.fitting(study.structures[0])


class Searching(NamedTuple):
    care: Care
    search: Search
    schedules: tuple[Strategy, ...]
    comparator: Strategy
    population: PopulationKeys
    economics: Economics
    seed: int


def search(study: Study) -> Searching:
    assert study.search
    schedules, current = study.schedules(study.decision), study.strategy(study.decision.comparator)
    return Searching(
        _care(study, Catalogue((*schedules, current)))._replace(groups={}),
        study.search,
        tuple(schedules),
        current,
        _as_a_whole(study.population),
        study.economics.without("risk_test_cost", "measure_costs"),
        study.simulation.seed,
    )


class Simulate(NamedTuple):
    care: Care
    simulation: Simulation
    entry_age: int
    strategies: Catalogue


def simulate(study: Study) -> Simulate:
    care = _care(study, study.catalogue)
    return Simulate(care, study.simulation, study.population.entry_age, study.catalogue)


class Met(NamedTuple):
    """What the birth cohorts of a programme meet."""

    care: Care
    strategies: Catalogue
    course: Course | None


def _met(study: Study) -> Met:
    allowed = study.catalogue.allowed_by(study.decision)
    return Met(_care(study, allowed, study.past.strategies), allowed, study.course)


class SimulateCohorts(NamedTuple):
    met: Met
    simulation: Simulation
    entry_age: int


def simulate_cohorts(study: Study) -> SimulateCohorts:
    simulation = study.simulation.without("method")
    return SimulateCohorts(_met(study), simulation, study.population.entry_age)


class EvaluateCohorts(NamedTuple):
    met: Met
    programme: Programme
    valuation: Valuation


def _people(programme: Programme | None) -> Programme:
    assert programme
    limits = "capacity", "capacity_for", "budget", "budget_for"
    return programme.without(*limits, "setup_cost", "yearly_cost", "observed", "past")


def evaluate_cohorts(study: Study) -> EvaluateCohorts:
    return EvaluateCohorts(_met(study), _people(study.programme), study.cases[BASE].valuation)


class CubeInputs(NamedTuple):
    care: Care
    simulation: Simulation
    strategies: Catalogue
    valuation: Valuation
    scenarios: tuple[Valuation, ...]
    """The other distinct ones, in an order that does not depend on the scenarios' own."""


def audit(study: Study) -> CubeInputs:
    base, *others = study.cubes
    scenarios = tuple(study.cubes[key] for key in sorted(others))
    care = _care(study, study.catalogue)
    return CubeInputs(care, study.simulation, study.catalogue, study.cubes[base], scenarios)


class Evaluate(NamedTuple):
    grid: CubeInputs
    described: dict[str, Any]
    """For the cubes' attributes."""


def evaluate(study: Study) -> Evaluate:
    described = study.model_dump(mode="json", include=IN_CUBE)
    described["economics"] = study.cases[BASE].valuation.economics.model_dump(mode="json")
    return Evaluate(audit(study), described)


class Decide(NamedTuple):
    study: Study
    """All of it, as it is stored with the results."""


def decide(study: Study) -> Decide:
    return Decide(study.replace(execution=Execution()))


class BaseCase(NamedTuple):
    case: Case
    strategies: Catalogue


def base_case(study: Study) -> BaseCase:
    return BaseCase(study.cases[BASE], study.catalogue.allowed_by(study.decision))


class Simplify(NamedTuple):
    base: BaseCase
    simple_policies: SimplePolicies


def simplify(study: Study) -> Simplify:
    return Simplify(base_case(study), study.simple_policies)


class SmallAdenomas(NamedTuple):
    care: Care
    calibration: Calibration
    population: PopulationKeys
    seed: int
    shipped: str


def small_adenomas(study: Study) -> SmallAdenomas:
    care, seed = _care(study, Catalogue(()))._replace(groups={}), study.simulation.seed
    return SmallAdenomas(care, study.calibration, _as_a_whole(study.population), seed, _shipped())


class Choose(NamedTuple):
    base: BaseCase
    cap: float | None
    programme: Programme | None


def choose(study: Study) -> Choose:
    return Choose(base_case(study), study.simple_policies.max_colonoscopies, study.programme)


class Plan(NamedTuple):
    choice: Choose
    care: Care
    course: Course | None

    @property
    def met(self) -> Met:
        return Met(self.care, self.choice.base.strategies, self.course)


def plan(study: Study) -> Plan:
    return Plan(choose(study), _met(study).care, study.course)


class Scenarios(NamedTuple):
    names: tuple[str, ...]
    cases: tuple[tuple[str, Case], ...]
    """Those that have no folder of their own."""
    strategies: Catalogue
    cap: float | None


def scenarios(study: Study) -> Scenarios:
    cases = tuple((name, study.case(name)) for name in study.scenarios if name not in study.apart)
    cap = study.simple_policies.max_colonoscopies
    return Scenarios(tuple(study.scenarios), cases, study.catalogue, cap)


class Thresholds(NamedTuple):
    study: Study
    """Its base case alone, as any of its inputs may be varied."""


def thresholds(study: Study) -> Thresholds:
    unasked = Scenario(simple_policies=SimplePolicies())
    return Thresholds(
        study.changed(unasked).replace(
            thresholds=study.thresholds,
            varied=study.varied,
            title="",
            programme=study.programme if study.course or study.era else None,
            report=Reporting(),
            execution=Execution(),
            sources={},
        )
    )


class PosteriorSteps(NamedTuple):
    calibration: Calibration
    posterior_steps: int
    seed: int
    stored: Posterior | None
    """If there is one, it takes the place of sampling."""


def _stored_posterior(study: Study) -> Posterior | None:
    return study.uncertainty.posterior if study.structures[0] == Pathways.name else None


def posterior(study: Study) -> PosteriorSteps:
    steps, seed = study.uncertainty.steps, study.simulation.seed
    return PosteriorSteps(study.calibration, steps, seed, _stored_posterior(study))


class Intervals(NamedTuple):
    base: BaseCase
    care: Care
    calibration: Calibration
    posterior: Posterior | None
    draws: int
    people: int
    seed: int


def intervals(study: Study) -> Intervals:
    base, simulation = base_case(study), study.simulation
    inputs = _care(study, base.strategies), study.calibration, study.uncertainty.posterior
    return Intervals(base, *inputs, study.ladder_draws, simulation.people, simulation.seed)


class SampleDraws(NamedTuple):
    care: Care
    valuation: Valuation
    strategies: Catalogue
    parameters: dict[str, Uncertain]
    draws: int
    people: int
    seed: int
    refit_to: Calibration | None
    """For draws from a stored posterior."""
    earlier: tuple[Strategy, ...]


def sample(study: Study) -> SampleDraws:
    allowed, uncertainty = study.catalogue.allowed_by(study.decision), study.uncertainty
    return SampleDraws(
        _met(study).care,
        study.cases[BASE].valuation,
        allowed,
        {name: each.without("source", "collect") for name, each in uncertainty.parameters.items()},
        uncertainty.draws,
        study.people_per_draw,
        study.simulation.seed,
        study.calibration if uncertainty.natural_history and _stored_posterior(study) else None,
        tuple(study.past.strategies),
    )


class SampleYears(NamedTuple):
    drawn: SampleDraws
    choice: Choose
    """Its limits show only in the plans that were made to fit them."""
    people: Programme
    course: Course | None


def sample_years(study: Study) -> SampleYears:
    choice = choose(study)._replace(programme=None)
    return SampleYears(sample(study), choice, _people(study.programme), study.course)


class Appraise(NamedTuple):
    choice: Choose
    care: Care
    parameters: dict[str, Uncertain]
    draws: int
    seed: int
    earlier: tuple[Strategy, ...]


def appraise(study: Study) -> Appraise:
    choice, uncertainty = choose(study), study.uncertainty
    drawn = uncertainty.parameters, uncertainty.draws, study.simulation.seed
    return Appraise(choice, _met(study).care, *drawn, tuple(study.past.strategies))


class PlotInputs(NamedTuple):
    population: PopulationKeys


def plot_inputs(study: Study) -> PlotInputs:
    return PlotInputs(_as_a_whole(study.population))


class NoKeys(NamedTuple):
    """Nothing: the step reads study.json, with the other results."""


def no_keys(_: Study) -> NoKeys:
    return NoKeys()


class Shipped(NamedTuple):
    shipped: str


def shipped(_: Study) -> Shipped:
    """The page says which inputs are still the shipped ones, and the evidence is about them."""
    return Shipped(_shipped())
