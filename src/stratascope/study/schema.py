"""The whole study, with its cases and its strategies."""

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from stratascope.errors import did_you_mean
from stratascope.inputs import CARE_YEARS, YOUNGEST, Frozen, Survival
from stratascope.structures import STRUCTURES, Growth, NaturalHistory, Pathways, Stages
from stratascope.study.blending import Blender
from stratascope.study.blends import Entry, Measure, Mix
from stratascope.study.cases import BASE, Case, Valuation
from stratascope.study.catalogue import Catalogue
from stratascope.study.coherence import check_study
from stratascope.study.disease import Calibration
from stratascope.study.economics import (
    Decision,
    Economics,
    SimplePolicies,
)
from stratascope.study.fitting import Era, Fitting, of_later_rounds
from stratascope.study.groups import models_of
from stratascope.study.listing import Listing
from stratascope.study.model import Model, met_under
from stratascope.study.naming import from_name, split_name
from stratascope.study.number_mistakes import listed
from stratascope.study.population import PopulationKeys
from stratascope.study.problems import ConflictError
from stratascope.study.programme import Programme
from stratascope.study.reporting import Reporting
from stratascope.study.running import MIN_BATCH, MOST_IN_A_DRAW, Execution, Simulation
from stratascope.study.scenario import SCENARIOS, WEIGHTS, Scenario, key_in
from stratascope.study.schedules import Schedules
from stratascope.study.screening import COLONOSCOPY, Screening
from stratascope.study.search import Search, Winner
from stratascope.study.strategies import Strategy
from stratascope.study.table_files import Reading, SurvivalFile
from stratascope.study.thresholds import MAX_THRESHOLDS, Threshold, Varied
from stratascope.study.timeline import Course, Past
from stratascope.study.trend import Trend
from stratascope.study.uncertainty import Uncertainty
from stratascope.study.wording import capital

MAX_SCENARIOS = 200
ABBREVIATIONS = ("auc", "crc", "dna", "fit", "qaly", "uk", "wtp")


class Study(Frozen):
    """Everything that a run depends on, tables included."""

    title: Annotated[str, Field(max_length=200)]
    """Heads the report."""
    population: PopulationKeys
    structures: Annotated[tuple[str, ...], BeforeValidator(listed), Field(min_length=1)] = (
        "stages",
    )
    """The natural histories to run: any of `stages`, `growth` and `pathways`. The first fills
    the cube and the summary, and each other a folder of its own name."""
    natural_history: Stages
    growth: Growth = Growth()
    pathways: Pathways = Pathways()
    survival: SurvivalFile
    """Table of relative survival after diagnosis."""
    calibration: Calibration
    screening: Screening
    strategies: dict[str, Entry]
    """Families of schedules, mixes and measures, under names of your choice. `null` drops one."""
    search: Search | None = None
    """Search for the best rule: a schedule with a surveillance table. `{}` takes the defaults."""
    economics: Economics
    decision: Decision
    programme: Programme | None = None
    """Count a whole population in calendar years, and plan within a capacity or a budget."""
    scenarios: dict[str, Scenario] = Field({}, max_length=MAX_SCENARIOS)
    """Variations on the base case, under names of your choice. `null` drops one, or all."""
    thresholds: dict[str, Threshold] = Field({}, max_length=MAX_THRESHOLDS)
    """Inputs whose value is sought at which two options tie, under names of your choice."""
    simple_policies: SimplePolicies = SimplePolicies()
    simulation: Simulation
    uncertainty: Uncertainty
    report: Reporting = Reporting()
    execution: Execution = Execution()
    sources: dict[str, Reading] = Field(default_factory=dict)
    """Not yours to set: what each table's key was read from."""
    found: dict[str, Winner] = Field(default_factory=dict)
    """Not yours to set: what the search found, under the names of their surveillance tables."""
    varied: dict[str, tuple[Varied, ...]] = Field(default_factory=dict)
    """Not yours to set: what each threshold changes, one way and then two."""

    @field_validator("structures")
    @classmethod
    def _are_known(cls, names: tuple[str, ...]) -> tuple[str, ...]:
        for name in names:
            if name not in STRUCTURES:
                raise ValueError(
                    f"there is no structure '{name}'. {did_you_mean(name, STRUCTURES)}"
                )
        return tuple(dict.fromkeys(names))

    @field_validator("economics")
    @classmethod
    def _price_the_measures(cls, economics: Economics, info: ValidationInfo) -> Economics:
        return _with_costs(economics, info.data.get("strategies", {}))

    @field_validator("decision")
    @classmethod
    def _offer_the_comparators_tests(cls, decision: Decision, info: ValidationInfo) -> Decision:
        return _with_tests(decision, info.data.get("screening"), info.data.get("strategies"))

    @field_validator("scenarios")
    @classmethod
    def _in_scenarios_too(cls, scenarios: dict[str, Scenario], info: ValidationInfo) -> dict:
        completed = {}
        for name, scenario in scenarios.items():
            given, changed = info.data | scenario.sections, dict[str, Any]()
            screening, entries = given.get("screening"), given.get("strategies", {})
            if scenario.decision:
                changed["decision"] = _with_tests(scenario.decision, screening, entries)
            if "economics" in given:
                economics = _with_costs(given["economics"], entries)
                if economics != given["economics"]:
                    changed["economics"] = economics
            completed[name] = scenario.model_copy(update=changed)
        return completed

    def replace(self, **sections: Any) -> Self:
        """Unlike `model_copy`, this forgets what was worked out from the old sections."""
        return self.model_construct(
            **{name: getattr(self, name) for name in type(self).model_fields} | sections
        )

    @cached_property
    def files(self) -> tuple[Path, ...]:
        """That it was read from. They are not stored with it."""
        return ()

    def read_from(self, files: Iterable[Path]) -> Self:
        study = self.replace()
        vars(study)["files"] = tuple(dict.fromkeys(file.absolute() for file in files))
        return study

    def model(self, structure: str) -> Model:
        history = getattr(self, STRUCTURES[structure].section)
        return Model(history, self.followed_survival, self.screening)

    def models(self, structure: str) -> dict[str, Model]:
        """By group."""
        return models_of(self.model(structure), self.population.variants)

    @property
    def followed_survival(self) -> Survival:
        """With the anniversaries that any of its cases needs to price care by."""
        priced = (each for case in self.cases.values() for each in case.valuation.by_group)
        if not any(economics.care_by_year for economics in priced):
            return self.survival
        return self.survival.model_copy(update={"anniversaries": CARE_YEARS - 1})

    @cached_property
    def past(self) -> Past:
        if not self.programme:
            return Past()
        return Past.of(
            self.programme, self.screening, self.population.entry_age, self.blender.mixes
        )

    @property
    def blender(self) -> Blender:
        return Blender(self.strategies, self.screening, self.population.entry_age)

    @property
    def past_guidelines(self) -> set[str]:
        periods = self.programme.past.values() if self.programme else ()
        of_policies = {name for each in self.past.strategies for name in each.guideline_names}
        return of_policies | {period.surveillance for period in periods if period.surveillance}

    @property
    def course(self) -> Course | None:
        """Of a programme that has a change."""
        if not (self.programme and self.programme.change):
            return None
        today = next(s for s in self.listed_strategies if s.name == self.decision.comparator)
        when = self.programme.change, today, self.programme.start
        return Course(self.past, *when, self.population.entry_age)

    @property
    def era(self) -> Era | None:
        """If any target of the fit has a date."""
        offered = met_under(self.screening, (*self.catalogue.listed, *self.past.strategies))
        dated, trend = of_later_rounds(offered), Trend()
        if self.calibration.incidence_years:
            trend = Trend(risk=self.population.trend.risk)
        if not (
            dated or (self.calibration.incidence_years and (self.past.strategies or trend.risk))
        ):
            return None
        screening = met_under(self.screening, self.past.strategies)
        screening = screening.model_copy(update={"tests": screening.tests | dated})
        return Era(self.past, trend, self.survival, screening, self.population.entry_age)

    def fitting(self, structure: str) -> Fitting:
        survival = self.survival if self.calibration.has_levels else None
        return Fitting(self.model(structure).history, self.calibration, self.era, survival)

    def under(self, structure: str) -> Self:
        return self.replace(structures=(structure,))

    def with_history(self, history: NaturalHistory) -> Self:
        return self.replace(**{history.section: history})

    def changed(self, changes: Scenario) -> Self:
        """A study of its own, which asks only about its base case."""
        alone = {"scenarios": {}, "thresholds": {}, "varied": {}, "uncertainty": Uncertainty()}
        return self.replace(**changes.sections, **alone)

    def case(self, name: str) -> Case:
        scenario = Scenario() if name == BASE else self.scenarios[name]
        return Case._make(getattr(scenario, part) or getattr(self, part) for part in WEIGHTS)

    @cached_property
    def with_own_ledger(self) -> list[str]:
        """The scenarios that change more than the weights of the base case's lives."""
        measures = (entry for entry in self.strategies.values() if isinstance(entry, Measure))
        add_to_today = any(not measure.base for measure in measures)

        def lives(case: Case) -> tuple:
            today = case.decision.comparator if add_to_today else None
            return case.population.entry_age, [*case.population.variants.items()], today

        return [
            name
            for name, scenario in self.scenarios.items()
            if scenario.sections.keys() - WEIGHTS
            or lives(self.case(name)) != lives(self.case(BASE))
        ]

    @cached_property
    def cases(self) -> dict[str, Case]:
        """The base case, and the scenarios that share its ledger."""
        names = (name for name in self.scenarios if name not in self.with_own_ledger)
        return {name: self.case(name) for name in (BASE, *names)}

    @cached_property
    def apart(self) -> dict[str, Self]:
        """The scenarios that run as studies of their own: all, if they need calendar years."""
        is_dated = self.programme and (self.programme.limits or self.programme.change)
        names = self.scenarios if is_dated else self.with_own_ledger
        return {name: self._as_study(name) for name in names}

    def _as_study(self, scenario: str) -> Self:
        prefix = f"{SCENARIOS}.{scenario}."
        sources = {k: v for k, v in self.sources.items() if not k.startswith(f"{SCENARIOS}.")}
        sources |= {
            k.removeprefix(prefix): v for k, v in self.sources.items() if k.startswith(prefix)
        }
        study = self.changed(self.scenarios[scenario])
        return study.replace(title=self.case_title(scenario)[:200], sources=sources)

    def case_title(self, name: str) -> str:
        if name == BASE:
            return "Base case"
        words = (w.upper() if w in ABBREVIATIONS else w for w in name.split("_"))
        return self.scenarios[name].title or capital(" ".join(words))

    @cached_property
    def cubes(self) -> dict[str, Valuation]:
        """Each distinct one, the base case's first."""
        valuations = [case.valuation for case in self.cases.values()]
        return {valuation.cube: valuation for valuation in valuations}

    @cached_property
    def catalogue(self) -> Catalogue:
        """A search adds the current schedule under each other guideline."""
        if not self.search:
            return Catalogue(self.listed_strategies)
        current = next(s for s in self.listed_strategies if s.name == self.decision.comparator)
        others = [
            current.under(name, table)
            for name, table in self.screening.guidelines.items()
            if any(table != (p.surveillance or self.screening.surveillance) for p in current.phases)
        ]
        schedules = self.schedules(*(case.decision for case in self.cases.values()))
        return Catalogue((*self.listed_strategies, *others), (*schedules,), self.screening.pause)

    @cached_property
    def _strategies(self) -> dict[str, tuple[Strategy, ...]]:
        return {name: self.catalogue.with_winners(self.found, name) for name in STRUCTURES}

    def strategies_in(self, structure: str) -> tuple[Strategy, ...]:
        """No screening first. They differ between structures only in the search's winners."""
        return self._strategies[structure]

    @property
    def all_strategies(self) -> tuple[Strategy, ...]:
        """Those of the top folder's cube."""
        return self.strategies_in(self.structures[0])

    def schedules(self, *decisions: Decision) -> list[Strategy]:
        """Those that screen, and that any of the decisions allows, whatever their surveillance."""
        allowed = (s for s in self.listed_strategies if any(d.allows(s) for d in decisions))
        return list(dict.fromkeys(s.plain for s in allowed if s.phases))

    @cached_property
    def listed_strategies(self) -> tuple[Strategy, ...]:
        """No screening, those of `strategies` in order, then any comparator or base they lack."""
        listing = Listing(self.screening, self.population.entry_age)
        today, groups = self.decision.comparator, self.population.groups
        for name, entry in self.strategies.items():
            if isinstance(entry, Schedules):
                listing.add_family(("strategies", name), entry)
            elif isinstance(entry, Mix):
                listing.add(self.blender.mix(name))
            else:
                listing.add(self.blender.measure(name, today, groups))
        for name, case in self.cases.items():
            listing.add_comparator(key_in(name, "decision", "comparator"), case.decision.comparator)
        for base in filter(None, map(self.blender.base, self.strategies)):
            listing.add_base(base)
        return listing.strategies

    def strategy(self, name: str) -> Strategy:
        """Of any of the structures."""
        return next(s for each in self.structures for s in self._strategies[each] if s.name == name)

    def strategy_called(self, name: str) -> Strategy | None:
        """By its name, or by that of a family which holds no other. Not one from the search."""
        found = [strategy for strategy in self.catalogue.listed if strategy.name == name]
        found = found or self.blender.family(name)
        return found[0] if len(found) == 1 else None

    @property
    def compares_rules(self) -> bool:
        """Whether the base case has a choice of surveillance tables."""
        schedules = filter(self.decision.may_tailor_with, self.base_strategies)
        return bool(self.search) or len({s.guideline for s in schedules if s.tests}) > 1

    @property
    def tailors_to_groups(self) -> bool:
        return len(self.population.groups) > 1 and self.decision.use_groups

    @property
    def measures(self) -> list[Strategy]:
        return [strategy for strategy in self.listed_strategies if strategy.measure]

    @property
    def people_per_draw(self) -> int:
        half = max(self.simulation.people // 2, 2 * MIN_BATCH)
        # The noise is measured in a draw's totals, but not in its years or named groups.
        most = half if self.programme or self.population.groups else MOST_IN_A_DRAW
        return self.uncertainty.people or min(half, most)

    @property
    def ladder_draws(self) -> int:
        """How many draws of the posterior of `pathways` give its ladder's intervals."""
        if Pathways.name not in self.structures or not (posterior := self.uncertainty.posterior):
            return 0
        return min(self.uncertainty.ladder_draws, len(posterior.draws))

    @property
    def base_strategies(self) -> tuple[Strategy, ...]:
        """No screening, and whatever the base case may choose."""
        return tuple(s for s in self.all_strategies if not s.tests or self.decision.allows(s))

    @model_validator(mode="after")
    def _holds_together(self) -> Self:
        check_study(self)
        return self


def _with_tests(
    decision: Decision, screening: Screening | None, entries: Mapping[str, Entry] | None
) -> Decision:
    if "tests" in decision.model_fields_set or not screening:
        return decision
    if entries and isinstance(entries.get(decision.comparator), Mix):
        comparator: Strategy | None = None
        with suppress(ConflictError):  # it is told where the strategies are listed
            comparator = Blender(entries, screening, YOUNGEST).mix(decision.comparator)
    else:
        comparator = from_name(split_name(decision.comparator)[0], screening.shorts)
    if not comparator:
        return decision
    return decision.model_copy(update={"tests": (COLONOSCOPY, *comparator.referring_tests)})


def _with_costs(economics: Economics, entries: Mapping[str, Entry]) -> Economics:
    """There they are weights, like all prices."""
    costs = {name: entry.cost for name, entry in entries.items() if isinstance(entry, Measure)}
    return economics.model_copy(update={"measure_costs": costs})
