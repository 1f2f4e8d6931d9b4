"""What a title, a note or a label on every row says about all of a table's figures."""

import re
from collections.abc import Iterator
from typing import Literal, NamedTuple, NoReturn

from stratascope.tables import headings, sites
from stratascope.tables.cells import is_number, quoted, shortened
from stratascope.tables.table import Table

_THOUSAND = r"thousands?|ths|milliers?|tausend|tsd|miles|migliaia|milhares|duizend|tusen(?:tal)?"
_MILLION = r"millions?|millionen|millones|milioni|miljoen"
_UNIT = rf"(?:({_THOUSAND}|1[ ,.]?000s?(?![ ,.]?\d)|(?<![\d,. ])['\u2019]000s?|000s?)|({_MILLION}))"
_NO_UNIT = re.compile(
    rf"(?:rounded (?:off )?to(?: the)?|nearest|per|pour|por|pro|/) ?(?:one |a |hundred )?{_UNIT}"
    rf"|\d[\d,. ]*(?:,000|[ .]000|{_THOUSAND}|{_MILLION})(?<!1[ ,.]000)|(?:square|sq\.?) miles"
)
_STATED_UNIT = re.compile(
    rf"(?:\b(?:in|en|em|i|x|units?:?)|[(\[×,:]|^)\W{{0,2}}{_UNIT}\b(?! of (?!p[eo]|inh|res))"
    r"|['\u2019]000|\b000s\b"
)
_ANY_UNIT = re.compile(r"\b(thousands|millions|hundreds|billions)\b")
_ODD_UNIT = re.compile(
    r"(?<!per )\b(lakhs?|crores?|ten thousands?)\b|万|(\bunits?:?|\bx|×|\() ?10{1,2}[ ,.]?000\b"
)
_SEX = f"(?:{headings.SEXES['male']}|{headings.SEXES['female']})"
_BOTH_SEXES = re.compile(rf"\b(both sexes|{_SEX} ((and|or|und|en|et|y|e|och|og) )?{_SEX})\b")
_CREDIT = re.compile(r"\W*(data )?(sources?|from|citation)\b", re.I)
# Names that speak of deaths without saying what a table holds.
_NAMES = re.compile(r"death certificates?|mortality data ?base")


class Said(NamedTuple):
    line: str
    place: Literal["every row", "the title", "a note"]

    @property
    def is_note(self) -> bool:
        """A note may be about anything, where a title or a label is about the figures."""
        return self.place == "a note"

    def __str__(self) -> str:
        return f"{self.place} says {quoted(self.line)}"


def _levels(table: Table) -> Iterator[list[Said]]:
    """The closest to the figures first."""
    columns = (set(table.cells(place)) for place in table.other_columns())
    labels = [cells.pop() for cells in columns if len(cells) == 1]
    yield [Said(label, "every row") for label in labels if len(label) > 1 and not is_number(label)]
    yield [Said(line, "the title") for line in table.layout.title]
    yield [Said(line, "a note") for line in table.layout.notes]


def lines(table: Table) -> list[Said]:
    return [said for level in _levels(table) for said in level]


def _words(said: Said, found: re.Match[str]) -> Said:
    """The matched words with those around them, as written."""
    text = shortened(said.line, 10**4)
    start = text.rfind(" ", 0, max(text.casefold().find(found[0]) - 15, 0)) + 1
    return said._replace(line=text[start:] if len(text) > 60 else text)


def unit(table: Table) -> tuple[Said, float | None] | None:
    """A mention of thousands or millions, and the unit if it is stated as such."""
    for place in table.other_columns():
        if headings.is_named(table.header[place], "unitmult"):  # SDMX's power of ten
            cells = set(table.cells(place))
            if len(cells) == 1 and (power := cells.pop()) in ("3", "6"):
                return Said(f"{table.header[place]} {power}", "every row"), 10.0 ** int(power)
    for said in lines(table):
        written = said.line.casefold().replace("_", " ")
        text = _NO_UNIT.sub(" ", written)
        if found := _ODD_UNIT.search(written):
            return _words(said, found), None
        if found := _STATED_UNIT.search(text):
            return _words(said, found), 1e6 if found[2] else 1e3
        if found := _ANY_UNIT.search(text):
            return _words(said, found), None
    return None


def denominator(table: Table) -> float | None:
    """Of rates, as in 'per 1000'."""
    found = (headings.per(said.line) for said in lines(table))
    return next((per for per in found if per and per >= 100), None)


def one_sex(table: Table) -> tuple[Said, str] | None:
    """Where one sex is named on its own. If each is, it is not clear which the table holds."""
    for level in _levels(table):
        found = {
            sex: said
            for said in level
            for word in _BOTH_SEXES.sub("", headings.phrase(said.line)).split()
            if (sex := _sex_named(word))
        }
        if len(found) == 1:
            ((sex, said),) = found.items()
            return said, sex
        if found and not level[0].is_note:
            return found["male"], ""
        if found or any(_BOTH_SEXES.search(headings.phrase(said.line)) for said in level):
            break
    return None


def _sex_named(word: str) -> str | None:
    sex = None if word in ("m", "f", "man") else headings.sex_of(word)
    return None if sex == "both" else sex


def sex_codes(table: Table) -> dict[str, str]:
    """From a legend such as '1 = female, 2 = male'."""
    text = " ".join(said.line for said in lines(table)).casefold()
    for pattern in (
        r"\b(?P<code>\d) ?[=:] ?(?P<word>\w+)",
        r"(?P<word>\w+) ?[=:(] ?(?P<code>\d)\b",
    ):
        found = re.finditer(pattern, text)
        codes = {each["code"]: sex for each in found if (sex := _sex_named(each["word"]))}
        if len(set(codes.values())) == 2:
            return codes
    return {}


def mention(table: Table, words: str, unless: str = "") -> Said | None:
    """Where `words` are said, if `unless` is not said there or closer to the figures."""
    for level in _levels(table):
        texts = {
            said: _NAMES.sub(
                "", headings.wording(said.line) if len(said.line) < 300 else said.line.lower()
            )
            for said in level
            if not _CREDIT.match(said.line)
        }
        if unless and any(re.search(unless, text) for text in texts.values()):
            return None
        for said, text in texts.items():
            if found := re.search(words, text):
                return _words(said, found)
    return None


def refuse_other_sites(table: Table) -> None:
    """Of a table that names no site beside its figures."""
    stated = {
        said: sites.site_of(said.line) for said in lines(table) if not _CREDIT.match(said.line)
    }
    if sites.Site().union(*stated.values()) >= {"colon", "rectum"}:
        return
    for said, site in stated.items():
        # A note may say colon for the whole, but not where it records a query.
        is_part = site and (not said.is_note or re.search(r"sites?:", said.line, re.I))
        if is_part or (not site and sites.is_other_cancer(said.line)):
            refuse(table, said, "be of the colon and rectum together", "colorectal")


def refuse(table: Table, said: Said, must: str, meaning: str) -> NoReturn:
    """A table of something else. `meaning` is the word that overrules what is said."""
    table.fail_header(
        f"{said}, but this table must {must}. Give that one. {how_to_overrule(meaning)}"
    )


def how_to_overrule(meaning: str) -> str:
    return f"Only if those words mislead, give them the meaning `{meaning}` in `labels`."
