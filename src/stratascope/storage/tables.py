"""The result tables: their columns, where they lie, and which studies have them."""

import csv
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from stratascope.study import Study
from stratascope.study.costs import UNITS
from stratascope.study.strategies import NO_SCREENING
from stratascope.tables.cells import unescape

Columns = dict[str, type]
Row = dict[str, Any]


class ResultTable(NamedTuple):
    columns: Columns
    wanted: Callable[[Study], object] = lambda study: True
    """True of the studies that have it."""
    each_structure: bool = True
    """Every structure's folder has one. Otherwise only the top folder does."""
    others: type | None = None
    """Of any columns whose names depend on the study, such as `sex` or a parameter's."""

    @property
    def is_split(self) -> bool:
        """Whether the top folder's holds only the first structure's rows."""
        return self.each_structure and "structure" not in self.columns


def _typed(kind: type, names: str) -> Columns:
    return dict.fromkeys(names.split(), kind)


def _with_errors(figures: Columns) -> Columns:
    return figures | {f"{name}_se": float for name in figures}


def _intervals(*figures: str) -> Columns:
    return {f"{name}_{end}": float for name in figures for end in ("mean", "low", "high")}


def _has_groups(study: Study) -> bool:
    return bool(study.population.groups)


def _has_draws(study: Study) -> bool:
    return study.uncertainty.draws > 0


def _may_grow(study: Study) -> bool:
    is_new = study.decision.comparator == NO_SCREENING.name
    return bool(is_new and study.course and study.programme and study.programme.capacity)


def _has_score(study: Study) -> bool:
    return study.population.has_score


_OUTCOMES = _typed(float, "colonoscopies crc_cases crc_deaths life_years_gained qalys_gained cost")
_TOTALS = _OUTCOMES | {"other_tests": float}
_CHANGES = {f"{name}_difference": float for name in _TOTALS}
_DIFFERENCES = _typed(float, "qalys_difference cost_difference net_benefit_difference")
_MATCHED = _TOTALS | _DIFFERENCES | {"total_cost": float}
_GAIN = _typed(float, "gain gain_se")
_GROUP = _typed(float, "crc_risk ccd_risk weight")
_SIMPLE = (
    _typed(float, "net_benefit gain_after_risk_test share_kept")
    | _GAIN
    | _OUTCOMES
    | {"who_gets_what": str}
)
YEARLY = (
    *("invitations", "tests", "colonoscopies", "screen_detected", "crc_cases", "crc_deaths"),
    *("cost", "positive_tests", "surveillance_colonoscopies", "screening_cost", "budget_impact"),
    *("programme_colonoscopies", "qalys_gained", "life_years_gained"),
    *(f"cases_stage_{stage}" for stage in range(1, 5)),
)
PEAKS = ("colonoscopies", "screening_cost", "budget_impact", "cost", "programme_colonoscopies")
CHANCES = {limit: f"probability_over_{limit}" for limit in ("capacity", "budget")}
BOUGHT = ("deaths_prevented", "qalys_gained", "cost", "gain")
FOR_COHORT = (
    *("cost", "qalys_gained", "colonoscopies", "crc_deaths", "net_benefit", "gain", "gain_se"),
)


def yearly_columns(*endings: str) -> list[tuple[str, str]]:
    """Each figure with each ending. The difference in budget impact is that in cost."""
    pairs = ((figure, ending) for ending in endings for figure in YEARLY)
    return [(f, end) for f, end in pairs if f != "budget_impact" or "difference" not in end]


def _yearly(*endings: str) -> Columns:
    return {"year": int} | {figure + ending: float for figure, ending in yearly_columns(*endings)}


_YEAR = _yearly("", "_se", "_difference", "_difference_se")
_PEAKS = {f"peak_{figure}": float for figure in PEAKS}
_OPTION = (
    {"strategy": str}
    | _typed(float, "cost qalys_gained colonoscopies crc_deaths")
    | {"status": str, "icer": float, "net_benefit": float, "icer_se": float, "icer_against": str}
    | _typed(bool, "current best within recommended")
    | _typed(str, "kind schedule at_edge")
    | _TOTALS
    | _typed(float, "risk_test_cost cost_se qalys_gained_se gain gain_se lead lead_se")
    | _CHANGES
    | {"status_within": str, "icer_within": float, "icer_se_within": float}
    | {"icer_against_within": str}
    | _PEAKS
    | {"people": float}
    | {f"cohort_{name}": float for name in FOR_COHORT}
    | {"gain_over_lots": float}
)
_IN_GROUP = (
    _typed(str, "strategy group")
    | _typed(float, "share cost qalys_gained colonoscopies crc_deaths")
    | {"status": str, "icer": float, "net_benefit": float}
    | _TOTALS
    | _typed(float, "cost_se qalys_gained_se gain gain_se")
    | _CHANGES
    | _typed(float, "opportunity_cost net_health net_health_se")
    | _typed(float, "standardised_deaths standardised_deaths_unscreened healthy_years")
)
_EQUITY = (
    _typed(str, "strategy worst_off best_off")
    | _with_errors(
        _typed(float, "net_health inequality_reduction death_gap death_gap_difference")
        | _typed(float, "weighted_net_health weighted_lead")
    )
    | _typed(float, "death_gap_unscreened death_ratio death_ratio_unscreened crude_death_gap")
    | _typed(float, "overtakes_at clearly_from")
)
_DRAWN = (
    *("cost", "qalys_gained", "colonoscopies", "crc_deaths", "net_benefit", "gain"),
    *(f"{name}_difference" for name in ("cost", "qalys_gained", "colonoscopies", "crc_deaths")),
)

TABLES = {
    "calibration": ResultTable(
        _typed(str, "target group")
        | _typed(float, "observed model tolerance misfit")
        | {"fitted": bool}
    ),
    "inputs": ResultTable(
        _typed(str, "section input key value")
        | {"number": float}
        | _typed(str, "unit range origin source")
        | {"assumed": bool},
        each_structure=False,
    ),
    "borrowed": ResultTable({"input": str}, each_structure=False),
    "summary": ResultTable(
        _typed(str, "scenario policy comparator note strategy verdict")
        | {"icer": float}
        | _with_errors(
            _MATCHED
            | _typed(float, "wtp risk_test_cost schedules share_changed net_benefit gain")
            | _typed(float, "break_even_price break_even_price_vs_best_uniform")
            | {f"{name}_crossfit": float for name in (*_DIFFERENCES, "gain")}
            | {f"{name}_exact": float for name in _MATCHED}
        )
    ),
    "policy": ResultTable(
        _typed(str, "scenario policy strategy runner_up")
        | _GROUP
        | _OUTCOMES
        | _typed(float, "icer margin margin_se")
        | {"near_tie": bool},
        others=str,
    ),
    # With a `structure` column, the top folder's has the rows of every structure.
    "options": ResultTable({"structure": str} | _OPTION),
    "scenario_options": ResultTable(
        _typed(str, "structure scenario") | _OPTION, lambda study: study.scenarios
    ),
    "groups": ResultTable({"structure": str} | _IN_GROUP, _has_groups),
    "equity": ResultTable({"structure": str} | _EQUITY, _has_groups),
    **{
        f"scenario_{name}": ResultTable(
            _typed(str, "structure scenario") | columns,
            lambda study: study.scenarios and _has_groups(study),
        )
        for name, columns in (("groups", _IN_GROUP), ("equity", _EQUITY))
    },
    "buys": ResultTable(
        _typed(str, "structure strategy kind against")
        | {"within": bool}
        | _GAIN
        | _CHANGES
        | _typed(float, "own_cost worth worth_se")
        | {f"worth_{unit}": float for unit in UNITS},
        lambda study: study.measures,
    ),
    "thresholds": ResultTable(
        _typed(str, "structure name")
        | _typed(float, "value value_se")
        | _typed(str, "vary option against")
        | _typed(float, "own_value low high")
        | _typed(str, "wins_at_low wins_at_high wins_below wins_above")
        | {"ties": int, "other_values": str},
        lambda study: study.thresholds,
    ),
    "threshold_curves": ResultTable(
        _typed(str, "structure name") | _typed(float, "value by_value") | _GAIN,
        lambda study: study.thresholds,
    ),
    "value": ResultTable(
        _typed(str, "structure step")
        | {"net_benefit": float}
        | _GAIN
        | _TOTALS
        | _typed(float, "risk_test_cost total_cost gain_crossfit")
        | {"verdict": str, "break_even_price": float, "strategy": str, "schedules": int}
        | {"policy": str}
    ),
    "value_intervals": ResultTable(
        _typed(str, "structure step")
        | _typed(float, "gain_mean gain_low gain_high gain_sd gain_noise_sd")
        | {"draws": int},
        lambda study: study.ladder_draws,
        each_structure=False,
    ),
    "simple_policies": ResultTable({"schedules": int} | _SIMPLE, _has_score),
    "risk_tiers": ResultTable({"tiers": int} | _SIMPLE, _has_score),
    "simple_assignments": ResultTable(_GROUP, _has_score, others=str),
    "capped": ResultTable(
        _typed(str, "step strategy verdict") | _GAIN | _TOTALS | {"total_cost": float},
        _has_score,
    ),
    "cards": ResultTable(
        _typed(str, "card finding before")
        | _typed(int, "min_adenomas interval interval_after_high_risk from_age stop_age")
        | _typed(bool, "or_any_large high_risk back_to_screening"),
        lambda study: study.search,
        each_structure=False,
    ),
    "rules": ResultTable(
        _typed(str, "structure strategy role chosen_in verdict")
        | _with_errors(_typed(float, "gain gain_over_current loss"))
        | _TOTALS
        | {"net_benefit": float, "efficient": bool},
        lambda study: study.compares_rules,
        each_structure=False,
    ),
    "small_adenomas": ResultTable(
        {"structure": str} | _typed(float, "model observed low high"),
        lambda study: study.compares_rules,
        each_structure=False,
    ),
    "years": ResultTable({"policy": str} | _YEAR, lambda study: study.programme),
    "years_by_strategy": ResultTable({"strategy": str} | _YEAR, lambda study: study.programme),
    "years_unscreened": ResultTable({"policy": str} | _YEAR, lambda study: study.programme),
    "plan_groups": ResultTable(
        _typed(str, "policy strategy") | _GROUP, lambda study: study.programme, others=str
    ),
    "plans": ResultTable(
        {"strategy": str, "role": str, "within": bool}
        | _GAIN
        | _typed(float, "net_benefit qalys_gained cost")
        | _PEAKS,
        lambda study: study.programme,
    ),
    "limits": ResultTable(
        _typed(str, "figure next_strategy lightest")
        | _GAIN
        | _typed(float, "shadow_price more_needed lightest_needs")
        | {"lightest_year": int},
        lambda study: study.programme,
    ),
    "expansion": ResultTable(
        {"step": int, "strategy": str}
        | _typed(float, "share capacity more_needed")
        | {name + ending: float for ending in ("", "_per_thousand") for name in BOUGHT},
        _may_grow,
    ),
    "local_figures": ResultTable(
        {"parameter": str}
        | _typed(float, "worth worth_by_chance probability_first low high")
        | _typed(str, "strategy best_at_low best_at_high")
        | _typed(float, "gain_at_low gain_at_high load_at_low load_at_high"),
        lambda study: study.uncertainty.to_collect,
    ),
    "posterior": ResultTable(
        {"parameter": str} | _typed(float, "median mean sd hpd_low hpd_high r_hat ess"),
        lambda study: _has_draws(study) and study.uncertainty.natural_history,
    ),
    "option_uncertainty": ResultTable(
        {"strategy": str}
        | _typed(float, "probability_best expected_loss probability_gain")
        | _intervals(*_DRAWN)
        | dict.fromkeys(CHANCES.values(), float)
        | _intervals("inequality_reduction")
        | {"probability_narrows": float},
        _has_draws,
    ),
    "group_uncertainty": ResultTable(
        _typed(str, "strategy group")
        | _intervals("qalys_gained_difference", "crc_deaths_difference", "net_health"),
        lambda study: _has_draws(study) and _has_groups(study),
    ),
    "year_intervals": ResultTable(
        {"strategy": str}
        | _yearly("_low", "_high", "_difference_low", "_difference_high")
        | dict.fromkeys(CHANCES.values(), float),
        lambda study: _has_draws(study) and study.programme,
    ),
    "option_acceptability": ResultTable(
        {"wtp": float, "strategy": str} | _typed(float, "probability_best expected_loss"),
        _has_draws,
    ),
    "draws_cost": ResultTable({}, _has_draws, others=float),
    "draws_qalys": ResultTable({}, _has_draws, others=float),
    "held_fixed": ResultTable({"input": str}, _has_draws),
    "uncertainty": ResultTable(
        _typed(str, "policy figure")
        | _typed(float, "mean low high probability_positive sd parameter_sd monte_carlo_sd"),
        _has_draws,
    ),
    "acceptability": ResultTable({"wtp": float, "policy": str, "probability": float}, _has_draws),
    "evpi": ResultTable(_typed(float, "wtp evpi evpi_crossfit"), _has_draws),
    "evppi": ResultTable(
        {"parameter": str}
        | _typed(float, "evppi evppi_by_chance low high net_benefit_at_low net_benefit_at_high")
        | {"source": str}
        | _typed(float, "gain_at_low gain_at_high gain_min gain_max")
        | _typed(float, "lead_at_low lead_at_high lead_min lead_max")
        | _typed(str, "rival_at_low rival_at_high"),
        _has_draws,
    ),
    "draws": ResultTable(
        {"draw": int, "best_uniform": str}
        | _DIFFERENCES
        | _typed(float, "best_uniform_gain stratified_gain"),
        _has_draws,
        others=float,
    ),
}


def tables_of(study: Study) -> list[str]:
    """The names of the tables in the study's top folder."""
    return [name for name, table in TABLES.items() if table.wanted(study)]


def read_rows(path: Path) -> list[Row]:
    """As `read_csv`, but without pandas, which is slow to import.

    A blank is empty text or NaN. So is each cell of a column that an earlier release lacked.
    """
    table = TABLES[path.stem]
    blank = {name: _value("", kind) for name, kind in table.columns.items()}
    with path.open(encoding="utf-8", newline="") as file:
        lines = csv.reader(file)
        names = [unescape(name) for name in next(lines, [])]
        kinds = [table.columns.get(name, table.others or str) for name in names]
        return [blank | dict(zip(names, map(_value, line, kinds), strict=False)) for line in lines]


def _value(cell: str, kind: type) -> Any:
    if kind is str:
        return unescape(cell)
    if kind is bool:
        return cell == "True"
    return kind(cell) if cell else math.nan
