"""Which parts of the large bowel a label stands for."""

import re
from collections.abc import Collection
from itertools import combinations

from stratascope.tables.headings import phrase

Site = frozenset[str]

_CODES = {18: "colon", 19: "junction", 20: "rectum", 21: "anus"}  # of ICD-10
WHOLE = Site({"colon", "junction", "rectum"})
SUBSITE = Site({"subsite"})
_CODE = re.compile(r"\bc ?(\d\d)(\.\d)?(?: ?(?:[-\u2013_]|to) ?c? ?(\d\d)(\.\d)?)?", re.I)
_EXCLUDED = re.compile(
    r"\b(excl\w*|except|without|other than|but|non)\b.*|\bsmall (bowel|intestine)"
)
_WORDS = {
    r"colo ?rect|(?<!irritable )\bbowel|large intestine|\bcrc\b": WHOLE,
    r"\bcolon\b": {"colon"},
    r"recto ?sigmoid": {"junction"},
    r"(?<!colo )\brect(um|al)\b": {"rectum"},
    r"\ban(us|al)\b": {"anus"},
}
_SUBSITES = (
    r"\b(ca?ecum|appendix|ascending|transverse|descending|(?<!recto )sigmoid|flexure|proximal"
    r"|distal|right|left|nos|unspecified|overlapping)\b"
)
_OTHER_CANCERS = (
    r"\b(lung\w*|breast|prostat\w+|stomach|gastric|liver|pancrea\w+|cervi\w+|o?esophag\w+|bladder"
    r"|melanoma|kidney|renal|ovar\w+|uter\w+|thyroid|brain|testi\w+|lymphoma|leuka?emia|myeloma"
    r"|skin|laryn\w+|oral|small (bowel|intestine)|all (cancers|sites|malignan\w+)|c\d\d"
    r"|(brust|magen)krebs|estómago|pulmón|mama|poumon|sein)\b"
)


def is_other_cancer(label: str) -> bool:
    return not site_of(label) and bool(re.search(_OTHER_CANCERS, phrase(label)))


def site_of(label: str) -> Site:
    """Empty for any other organ. Codes count before words."""
    codes: set[int] = set()
    for first, decimal, last, _ in _CODE.findall(re.split(r"(?i)\bexc[le]", label)[0]):
        if first == "18" and decimal and not last:
            return SUBSITE
        if (first, decimal) != ("26", ".0"):  # the intestine, not further specified
            codes.update(range(int(first), int(last or first) + 1))
    text = _EXCLUDED.sub("", phrase(label))
    if codes:
        parts = {_CODES[code] for code in codes} if codes <= _CODES.keys() else set()
    else:
        parts = {part for words, each in _WORDS.items() if re.search(words, text) for part in each}
        if parts and re.search(_SUBSITES, text):
            return SUBSITE
    if parts >= {"colon", "rectum"}:
        parts.add("junction")
    return Site(parts - {"anus"} and parts)


def covering(sites: Collection[Site]) -> list[Site]:
    """The fewest that hold the colon and the rectum once, with the junction and without the anus.

    Where no label names the junction, it is taken to be with the rectum.
    """
    candidates = [
        list(some)
        for count in (1, 2, 3)
        for some in combinations([site for site in sites if site != SUBSITE], count)
        if sum(map(len, some)) == len(parts := Site().union(*some)) and parts >= {"colon", "rectum"}
    ]

    def faults(some: list[Site]) -> tuple[bool, bool, int]:
        parts = Site().union(*some)
        return "anus" in parts, "junction" not in parts, len(some)

    return sorted(min(candidates, key=faults, default=[]), key=lambda site: "colon" not in site)
