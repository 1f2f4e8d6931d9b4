"""Which figures a study's report has. Known beforehand, so that each is a Snakemake target."""

from stratascope.inputs import RiskGroups
from stratascope.study import Study
from stratascope.study.population import Auc
from stratascope.study.scenario import safe_name

BY_AXIS = ("qalys_gained", "cost", "colonoscopies")
BY_YEAR = ("colonoscopies_by_year", "budget_impact", "cancers_by_year")
BY_AUC = ("price_by_auc", "cost_by_auc", "percent_by_risk_and_auc", "colonoscopies_by_risk_and_auc")
BY_DRAWS = ("acceptability", "expected_loss", "evpi", "tornado")
ONE_WAY, TWO_WAY = "one_way", "two_way"


def accuracies(study: Study) -> dict[str, float]:
    """The cases that differ from the base case only in the AUC of their risk test."""
    return {
        name: groups.auc
        for name, case in study.cases.items()
        if isinstance(groups := case.population.risk_groups, Auc)
        and case.population.model_copy(update={"risk_groups": study.population.risk_groups})
        == study.population
        and (case.decision, case.economics) == (study.decision, study.economics)
    }


def has_ladder(study: Study) -> bool:
    """Whether it tailors in a way, or in a structure, that a risk test's answer leaves out."""
    if study.population.by_sex or study.tailors_to_groups or study.compares_rules:
        return True
    return study.population.has_score and len(study.structures) > 1


def of_thresholds(study: Study) -> dict[str, tuple[str, str]]:
    """By figure: its kind, and the threshold's name."""
    return {
        f"{kind}_{safe_name(name)}": (kind, name)
        for name, threshold in study.thresholds.items()
        for kind in ((ONE_WAY, TWO_WAY) if threshold.by else (ONE_WAY,))
    }


def _of_the_score(study: Study) -> dict[str, list[str]]:
    groups, only = study.population.risk_groups, study.population.only
    varies = {"crc_risk": True, "ccd_risk": False}
    if isinstance(groups, RiskGroups):
        varies = {axis: len(getattr(groups, axis)) > 1 for axis in varies}
    axes = [axis for axis in varies if varies[axis] and len(set(getattr(only, axis))) != 1]
    gains, risks = ["against_uniform"], [f"distribution_of_{axis}" for axis in axes]
    if study.scenarios:
        gains.append("scenarios")
    if varies["crc_risk"]:
        risks.append("copula")
    return {
        "still_map": ["policy_map"],
        "gains": gains,
        "axes": [f"{variable}_by_{axis}" for axis in axes for variable in BY_AXIS],
        "accuracy": list(BY_AUC) if len(accuracies(study)) > 1 else [],
        "simple": ["simple_policies"],
        "risks": risks,
    }


def _of_the_draws(study: Study) -> list[str]:
    if not study.uncertainty.draws:
        return []
    # The table of local figures takes the tornado's place, and needs far fewer draws.
    return [name for name in BY_DRAWS if name != "tornado" or not study.uncertainty.to_collect]


def sections(study: Study) -> dict[str, list[str]]:
    programme, history = study.programme, study.model(study.structures[0]).history
    adenomas = [kind for kind in ("prevalence", "detected") if kind not in history.ignores]
    has_score = study.population.has_score
    return {
        "plane": ["plane"],
        "thresholds": list(of_thresholds(study)),
        "equity_plane": ["equity_plane"] if len(study.population.groups) > 1 else [],
        "ladder": ["ladder"] if has_ladder(study) else [],
        "rules": ["frontier"] if study.compares_rules else [],
        "years": list(BY_YEAR) if programme else [],
        "limits": ["plans"] if programme and programme.limits else [],
        **{name: shown if has_score else [] for name, shown in _of_the_score(study).items()},
        "sensitivity": _of_the_draws(study),
        "calibration": [f"calibration_{kind}" for kind in ("incidence", *adenomas[:1])],
    }


def figures(study: Study, *wanted: str) -> list[str]:
    """Those of the sections that are wanted, or else all."""
    found = sections(study)
    return [name for section in wanted or found for name in found[section]]
