"""A programme's past, and all else that has dates, in words to check it by."""

from collections.abc import Iterator, Mapping
from typing import Any

from stratascope.study.attendance import as_attendance
from stratascope.study.listing import DEFAULT
from stratascope.study.past import Period
from stratascope.study.schema import Study
from stratascope.study.timeline import Rollout
from stratascope.study.wording import in_words, rule_words


def phasing_words(phasing: Mapping[int, Any]) -> str:
    return "; ".join(f"{year}: {_whom(who)}" for year, who in sorted(phasing.items()))


def _whom(who: Any) -> str:
    return f"{100 * who:g}%" if isinstance(who, float) else f"aged {', '.join(map(str, who))}"


def dated_words(study: Study) -> Iterator[str]:
    """Each starts with its key."""
    yield from (f"programme.past.{words}" for words in past_words(study))
    if (programme := study.programme) and programme.change:
        steps = phasing_words(programme.change.phasing)
        when = f"in steps ({steps})" if steps else "at once"
        yield f"programme.change: the options begin {when}, and are counted from {programme.span}."
    if years := study.calibration.incidence_years:
        yield f"calibration.incidence_years: the rates are of {years[0]} to {years[1]}."
    trend = study.population.trend
    if trend.risk:
        ratios = (f"times {x:g} if born in {year}" for year, x in sorted(trend.risk.items()))
        yield f"population.trend.risk: lesions arise at the fitted rate, {', '.join(ratios)}."
    if trend.survival:
        ratios = (f"times {x:g} in {year}" for year, x in sorted(trend.survival.items()))
        yield f"population.trend.survival: patients die at the table's rate, {', '.join(ratios)}."


def past_words(study: Study) -> Iterator[str]:
    """A sentence for each year in which anything changed."""
    for year, period in sorted(study.programme.past.items()) if study.programme else ():
        policy, beside = (
            next((each for each in rollouts if each.years[0] == year), None)
            for rollouts in (study.past.policies, study.past.besides)
        )
        yield f"{year}: {'; '.join(_changes(period, policy, beside)) or 'nothing changed'}."


def _changes(period: Period, policy: Rollout | None, beside: Rollout | None) -> Iterator[str]:
    if policy:
        yield in_words(policy.strategy)
    if beside:
        yield f"also {in_words(beside.strategy)}, until {beside.years[1]}"
    if period.phasing:
        yield f"phased in ({phasing_words(period.phasing)})"
    if period.uptake is not None:
        uptake = as_attendance(period.uptake)
        first = uptake.always + (1 - uptake.always - uptake.never) * uptake.chance
        yield f"uptake of {first:.0%}" + " at a first invitation" * (uptake is period.uptake)
    if name := period.surveillance:
        yield "surveillance as today" if name == DEFAULT else f"surveillance by {rule_words(name)}"
    if period.pause:
        what = "put off by a year" if period.catch_up else "not sent"
        yield f"{period.pause:.0%} of invitations {what}"
