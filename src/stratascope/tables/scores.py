"""Individuals' scores, as risks on any scale."""

import math
import re
from statistics import fmean

from stratascope.tables.cells import is_number, key, quoted
from stratascope.tables.headings import is_named, phrase
from stratascope.tables.narrowing import narrowed
from stratascope.tables.source import listed
from stratascope.tables.table import Table

SCORE = r"(prs|pgs\d*|z)(score)?|score\d*(sum|avg)?|sum|logodds"
_PERSON = "f?i?id|eid|(sample|person|subject|participant|patient)(id)?"
_SAMPLE = "sampleset|dataset|cohort|set|group|source|panel|study"
_PANEL = r"\b(ref(erence)?|1 ?k ?gp?|1000 ?g(enomes)?|hgdp|hapmap)\b"
_STACKED = "sampleset|(pgs|prs|score)(id|name)?|trait"


def pattern(table: Table) -> str:
    """The headings of scores, but not that of a column of their names."""
    first = table.take([0])
    named = [p for p in table.other_columns() if is_named(table.header[p], SCORE)]
    numeric = [key(table.header[place]) for place in named if is_number(first.cells(place)[0])]
    sums = [name for name in numeric if "sum" in name and name.replace("sum", "avg") in numeric]
    return "|".join(sums if len(numeric) == 2 * len(sums) else numeric) or SCORE


def once_each(table: Table) -> Table:
    """Without a reference panel, and with one score for each person."""
    for place in table.other_columns():
        heading = table.header[place]
        if is_named(heading, _SAMPLE):
            labels = set(table.cells(place))
            panels = {label for label in labels if re.search(_PANEL, phrase(label))}
            if panels < labels:
                what = listed(sorted(panels))
                table = table.without_labels(place, panels, what, "a reference panel")
        if is_named(heading, _STACKED) and not is_number(table.take([0]).cells(place)[0]):
            stacked = list(dict.fromkeys(table.cells(place)))
            if len(stacked) > 1:
                problem = f"{quoted(heading)} holds {listed(stacked)}. Choose one."
                table.ask(problem, where={heading: stacked[0]})
    names = [place for place in table.other_columns() if is_named(table.header[place], _PERSON)]
    if all(is_named(table.header[place], "fid") for place in names):  # a family has several people
        return table
    people = list(zip(*map(table.cells, names), strict=True))
    if 1 < len(set(people)) < len(people):
        table = narrowed(table, *names)
        table.refuse_duplicates(zip(*map(table.cells, names), strict=True), "person")
    return table


def risks(table: Table, column: str) -> list[float]:
    source, heading = table.source, table.heading(column)
    option = "scale" if column == "crc_risk" else "ccd_scale"
    odds_ratio = source.odds_ratio_per_sd if option == "scale" else None
    scale = getattr(source, option) or (odds_ratio and "standardised")
    if (scale == "standardised") != bool(odds_ratio):
        table.fail(None, "give odds_ratio_per_sd with scale: standardised, and only then.", column)
    scores = table.numbers(column, minimum=-1e100, maximum=1e100)
    mean = fmean(scores)
    sd = math.sqrt(fmean((score - mean) ** 2 for score in scores))
    # PLINK divides this one by the number of alleles, so it is no log odds.
    averaged = "avg" in phrase(heading).split()
    if (averaged and scale == "log_odds") or (not scale and _looks_log(heading, scores, mean, sd)):
        table.ask(
            f"{quoted(heading)} looks like a score, not a risk (mean {mean:.3g}, SD {sd:.3g}). "
            f"Give its {option}: log_odds for a sum of log odds ratios (PLINK's _SUM, not _AVG), "
            "absolute or relative for risks, or for CRC standardised, with the odds ratio per SD.",
            **(
                {"scale": "standardised", "odds_ratio_per_sd": "NUMBER"}
                if option == "scale" and (averaged or abs(mean) < 0.5 < sd)
                else {option: "SCALE"}
            ),
        )
    table.note(
        f"{column} of {len(scores):,} people from {quoted(heading)}, as {scale or 'risks'}".replace(
            "log_odds", "log odds"
        )
    )
    if scale in (None, "absolute", "relative"):
        return table.positive(column)
    slope = math.log(odds_ratio) if odds_ratio else 1
    if odds_ratio and sd and not (abs(mean) < 0.5 and 0.75 < sd < 1.33):
        table.note(f"standardised here, by their SD of {sd:.3g}")
        slope /= sd
    highest = max(scores)
    return [math.exp(slope * (score - highest)) for score in scores]


def _looks_log(heading: str, scores: list[float], mean: float, sd: float) -> bool:
    """Risks are positive. Relative ones average 1, and others are widely spread or skewed."""
    if min(scores) < 0 or re.search(rf"\b({SCORE}|log|logit|ln)\b", phrase(heading)):
        return True
    if sd <= 1e-9 * mean or 0.8 < mean < 1.25:
        return False
    skew = fmean(((score - mean) / sd) ** 3 for score in scores)
    # A log-normal risk has a skewness of about three times its coefficient of variation.
    symmetric = skew < min(sd / mean, 3 * sd / mean - 2 * math.sqrt(6 / len(scores)))
    return sd < 0.12 * mean or (sd < 0.35 * mean and mean > 1 and symmetric)
