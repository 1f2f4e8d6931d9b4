"""What the tables call policies and verdicts. Needs no numpy, so that an answer prints at once."""

from typing import Any

NO_SCREENING, UNIFORM, BEST_UNIFORM = "no_screening", "uniform", "best_uniform"
AT_WTP, EQUAL_QALY, EQUAL_COST = STRATIFIED = (
    "stratified_wtp",
    "stratified_equal_qaly",
    "stratified_equal_cost",
)
BY_SEX, BY_GROUP, BY_FINDINGS = "by_sex", "by_group", "by_findings"
# Each step may use what the steps below it use, and one thing more. A study has those it allows.
LADDER = {
    "current": UNIFORM,
    "best_uniform": BEST_UNIFORM,
    "sex": BY_SEX,
    "group": BY_GROUP,
    "findings": BY_FINDINGS,
    "risk_score": AT_WTP,
}
WITHIN_CAP = "_within_cap"  # ends the name of a policy that is the best within the cap
WITHIN_LIMITS = "_within_limits"  # the same for a programme's limits, in every year
LOTS = "lots"  # in place of an option: drawing lots between some, so as to fill a limit
NEVER_SCREENED = "never_screened"
# The policies that pay for a risk test
TESTED = (*STRATIFIED, AT_WTP + WITHIN_CAP, AT_WTP + WITHIN_LIMITS)
# Kinds of option, besides BY_SEX and BY_GROUP
SINGLE, MIX, MEASURE, BY_RISK = "single", "mix", "measure", "by_risk"
FOR_EVERYONE = (SINGLE, MIX, MEASURE)  # those that are a strategy of the cube
CURRENT, GUIDELINE = "current", "guideline"  # roles in rules.csv, besides the search's goals
BEST_WITHIN, BEST_FIXED = "best", "best_fixed"  # roles in plans.csv
PER = 1000  # people, in every table and cube

GAIN, TIE, LOSS = "gain", "tie", "loss"
TIE_PRICE = "break_even_price_vs_best_uniform"
NEAR_TIE = 2  # standard errors


def only_fills_limit(options: Any) -> Any:
    """Whether it gains no more than drawing lots would. Of a row of options.csv, or its columns."""
    return options["gain_over_lots"] <= 0


def is_open(options: Any) -> Any:
    """Whether it may be recommended. Likewise."""
    return options["within"] > only_fills_limit(options)  # the one and not the other


def verdict(gain: float, error: float) -> str:
    """A gain whose error is unknown, as NaN, cannot be told from a tie."""
    if abs(gain) > NEAR_TIE * error:
        return GAIN if gain > 0 else LOSS
    return TIE
