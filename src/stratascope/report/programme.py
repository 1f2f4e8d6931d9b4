"""A programme's calendar years, in sentences and tables."""

from collections.abc import Iterator

from stratascope.analysis.names import BEST_UNIFORM, NO_SCREENING, UNIFORM
from stratascope.report.cells import Rows, cell
from stratascope.report.findings import Findings
from stratascope.storage.tables import Row

HEADINGS = {
    "invitations": "Invited",
    "tests": "Tested",
    "colonoscopies": "Colonoscopies",
    "screen_detected": "Found by screening",
    "crc_cases": "Cases",
    "crc_deaths": "Deaths",
    "cost": "Cost",
}


def _rounded(number: float) -> float:
    """To three digits, which is more than the model can promise."""
    return float(f"{number:.3g}")


def count(number: float) -> str:
    return cell(_rounded(number), "z,.0f")


def years_of(findings: Findings, policy: str, structure: str | None = None) -> list[Row]:
    return [row for row in findings.table("years", structure) if row["policy"] == policy]


def _shown(findings: Findings) -> tuple[str, str]:
    """The policy whose years are told, and its words: today's, unless nobody is screened."""
    if findings.study.strategy(findings.study.decision.comparator).tests:
        return UNIFORM, "the current policy"
    return BEST_UNIFORM, "the best uniform strategy"


def answers(findings: Findings) -> list[tuple[str, str]]:
    if not (programme := findings.study.programme) or not findings.table("years"):
        return []
    first, *others = findings.study.structures
    today = [*_today(findings, first)]
    today += [f"In {s} {_prevents(findings, s)}, {_peak(findings, s)}." for s in others]
    policy, words = _shown(findings)
    if not any(
        row["invitations"] for s in (first, *others) for row in years_of(findings, policy, s)
    ):
        today = ["Nobody is screened in those years."]
    return [(f"What does {words} take and give, from {programme.span}?", " ".join(today))]


def _more(findings: Findings, structure: str | None, figure: str) -> list[float]:
    """In each year, under the policy that is shown than without screening."""
    policies = _shown(findings)[0], NO_SCREENING
    pairs = zip(*(years_of(findings, policy, structure) for policy in policies), strict=True)
    return [today[figure] - unscreened[figure] for today, unscreened in pairs]


def _peak(findings: Findings, structure: str) -> str:
    peak = max(
        years_of(findings, _shown(findings)[0], structure), key=lambda row: row["colonoscopies"]
    )
    return f"with up to {count(peak['colonoscopies'])} colonoscopies a year, in {peak['year']}"


def _prevents(findings: Findings, structure: str) -> str:
    cases, deaths, cost = (
        sum(_more(findings, structure, figure)) for figure in ("crc_cases", "crc_deaths", "cost")
    )
    fewer = (f"{count(abs(n))} {'more' if n > 0 else 'fewer'}" for n in (cases, deaths))
    money = spending(findings, cost)
    return "it gives {} cases and {} deaths than no screening, and {}".format(*fewer, money)


def spending(findings: Findings, cost: float) -> str:
    amount = findings.money(_rounded(abs(cost)))
    return f"costs {amount} more" if cost >= 0 else f"saves {amount}"


def _today(findings: Findings, structure: str) -> Iterator[str]:
    years, more = years_of(findings, _shown(findings)[0]), _more(findings, structure, "cost")
    lead = f"In {structure}" if len(findings.study.structures) > 1 else "Over those years"
    yield f"{lead} {_prevents(findings, structure)}, {_peak(findings, structure)}."
    if (most := max(more)) > 0:
        dearest = years[more.index(most)]["year"]
        last = max(row["year"] for row, extra in zip(years, more, strict=True) if extra > 0)
        saving = f", and is a saving from {last + 1} on" if last < years[-1]["year"] else ""
        peak = f"{findings.money(_rounded(most))} in {dearest}"
        yield f"The budget impact peaks at {peak}{saving}."


def year_rows(findings: Findings, brief: bool = False) -> Rows:
    """The `brief` ones fit a terminal."""
    years, more = years_of(findings, _shown(findings)[0]), _more(findings, None, "cost")
    left_out = ("cost", "tests") if brief else ("cost",)
    counts = [name for name in HEADINGS if name not in left_out]
    return [["Year", *(HEADINGS[name] for name in counts), "Budget impact"]] + [
        [str(row["year"]), *(count(row[name]) for name in counts), count(extra)]
        for row, extra in zip(years, more, strict=True)
        if not (brief and row["year"] % 5) or row in (years[0], years[-1])
    ]


def year_units(findings: Findings) -> str:
    study = findings.study
    structure = findings.where(study.structures[0], ", in")
    return (
        f"Under {_shown(findings)[1]}, among everyone aged {study.population.entry_age} to 99"
        f"{structure}. "
        f"The budget impact is in {study.economics.currency}, against no screening."
    )


def observed_rows(findings: Findings) -> Rows:
    """Empty if the study gives no observed figures."""
    study, rows = findings.study, []
    for year, figures in sorted(study.programme.observed.items()) if study.programme else ():
        for name, observed in figures.items():
            ours = (
                next(row[name] for row in years_of(findings, UNIFORM, s) if row["year"] == year)
                for s in study.structures
            )
            cells = (count(n) + (f" ({n / observed - 1:+z.0%})" if observed else "") for n in ours)
            rows.append([f"{HEADINGS[name]} in {year}", f"{observed:,.0f}", *cells])
    return [["Figure", "Observed", *study.structures], *rows] if rows else []
