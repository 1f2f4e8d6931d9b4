"""Of the series of one measure, picks that of each sex."""

from stratascope.inputs import SEXES
from stratascope.tables import remarks
from stratascope.tables.cells import key, quoted
from stratascope.tables.headings import phrase, sex_of
from stratascope.tables.measures import Kind, unknown_columns
from stratascope.tables.series import Series
from stratascope.tables.source import latest, listed, warn_once
from stratascope.tables.table import Table
from stratascope.tables.totals import check_sum, without_broad_bands

_FOR_BOTH = "For both sexes, give `file`, `sheet` or `cells` as {male: ..., female: ...}."


def one_for_each_sex(found: list[Series], meaning: str, kind: Kind) -> dict[str, Table]:
    """For men and women if both have one; or else for both together, or for the only sex."""
    by_sex: dict[str, list[Series]] = {}
    for series in found:
        if series.meaning == meaning:
            by_sex.setdefault(series.sex or "both", []).append(series)
    if not by_sex:
        return {}
    adds_up = meaning in kind.counts
    if len(lone := [sex for sex in SEXES if sex in by_sex]) == 1:
        _refuse_unknown_partner(by_sex[lone[0]][0])
    best: dict[str, Series]
    if by_sex.keys() >= set(SEXES):
        best = {sex: _likeliest(by_sex[sex], kind) for sex in SEXES}
    else:
        only = _likeliest(by_sex.get("both") or next(iter(by_sex.values())), kind)
        for one in (by_sex[sex][0] for sex in lone if "both" in by_sex):
            if not only.chosen and (kind.is_of_people or _is_headed(one)):
                only.table.fail_header(
                    f"beside {quoted(only.table.heading('value'))}, {meaning} is given for the "
                    f"{one.sex} sex only. Add the other, or give its meaning in `labels`."
                )
        best = {_sex_of_only(only, kind): only}
    tables = {
        sex: without_broad_bands(series.table, series.summaries, adds_up, kind.is_of_people)
        for sex, series in best.items()
    }
    if adds_up and len(best) == 2 and len(both := by_sex.get("both", [])) == 1:
        check_sum(both[0].table, list(tables.values()), "men and women")
    for sex, table in tables.items():
        only_one = f", of the {sex} sex only" if list(tables) == [sex] and sex != "both" else ""
        table.note(f"{meaning} from {quoted(table.heading('value'))}{only_one}")
    return tables


def _refuse_unknown_partner(series: Series) -> None:
    """Beside H for hombres, M is for mujeres."""
    headings = unknown_columns(series.table)
    if _is_headed(series) and any(not sex_of(heading) for heading in headings):
        series.table.ask(
            f"{series.meaning} is given for the {series.sex} sex only, unless {listed(headings)} "
            "say otherwise. Give each its meaning: male, female, total or `ignore`.",
            labels=dict.fromkeys(headings, "MEANING"),
        )


def _is_headed(series: Series) -> bool:
    """Whether its heading gives its sex, so that the other's may just be misspelt."""
    return series.sex == sex_of(series.table.heading("value")) and not series.chosen


def _sex_of_only(series: Series, kind: Kind) -> str:
    """One sex may stand for everyone, but not unnoticed."""
    table, sex = series.table, series.sex or "both"
    if chosen := table.source.sex:
        if "both" not in (sex, chosen) and sex != chosen:
            table.fail_header(f"`sex` is {chosen}, but the table says {sex}. Remove it.")
        return chosen
    use = "count this sex alone" if kind.is_of_people else "use this one all the same"
    if sex == "both" and (found := remarks.one_sex(table)):
        said, sex = found
        if kind.is_of_people or said.is_note or not sex:
            table.ask(
                f"{said}, so the table may be of one sex. {_FOR_BOTH} If it is of everyone, write "
                f"`sex: both`. Or {use}.",
                sex="SEX" if said.is_note or not sex else sex,
            )
        warn_once(
            f"{table.layout.name}: {said}, so the other sex has no figures of its own. {_FOR_BOTH} "
            f"`sex: {sex}` ends this warning."
        )
    elif sex != "both" and (_is_headed(series) or kind.is_of_people):
        problem = f"{series.meaning} is given for the {sex} sex only. {_FOR_BOTH} Or {use}."
        table.ask(problem, sex=sex)
    elif sex != "both" and series.chosen:
        warn_once(
            f"{table.layout.name}: the other sex has no figures of its own. To name a column for "
            f"each, write {series.meaning}_male and {series.meaning}_female. "
            f"`sex: {sex}` ends this warning."
        )
    return sex


def _likeliest(fitting: list[Series], kind: Kind) -> Series:
    meaning, sex, _, table, _ = fitting[0]
    names = [phrase(name) for name in (meaning, *table.source.columns.values())]
    labels = [series.table.heading("value") for series in fitting]
    year = latest(labels)
    ranks = [
        (series.chosen, text in names, key(label) == key(meaning), label == year, "numeric" in text)
        for series, label, text in zip(fitting, labels, map(phrase, labels), strict=True)
    ]
    if ranks.count(max(ranks)) > 1:
        if len(set(labels)) == 1:
            table.fail_header(
                f"{len(labels)} columns mean {listed(labels[:1])}. If they are parts, add them up "
                "in the file. If not, ignore all but one in `labels`."
            )
        name = f"{meaning}_{sex}" if sex in SEXES and sex == sex_of(labels[0]) else meaning
        problem = f"{listed(labels)} could each be {name}. Choose one."
        if not sex:  # they may be the sexes, in words that are not known
            problem += f" If they are by sex, name them as {meaning}_male and {meaning}_female."
        # Counts may be parts of one whole, of which the first would be too few.
        is_free = sex and meaning not in kind.counts
        table.ask(problem, columns={name: labels[0] if is_free else "HEADING"})
    return fitting[ranks.index(max(ranks))]
