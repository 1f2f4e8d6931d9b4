"""What a heading says of its column: a name, a scale, a denominator or a sex."""

import re
from collections.abc import Iterator
from functools import lru_cache

from stratascope.tables.cells import key, words

TOTAL = r"(grand )?total[et]?|totaal|(ins)?gesamt|zusammen|ensemble|i alt|yhteensä|ogółem"
SEXES = {
    "both": rf"both( sexes)?|(fe)?males? and (fe)?males?|{TOTAL}|all( sexes)?|persons|t|btsx"
    r"|ambos sexos|båda könen|begge kjønn|les deux sexes",
    "male": r"males?|m[ae]n|m|mle|mannen|männ(er|lich\w*)|hommes?|hombres?|män|menn|mænd|miehet"
    r"|homens|masculin[aeo]?|maschi|uomini|varones|mężczyźni|muži",
    "female": r"females?|wom[ae]n|f|fmle|vrouwen|frauen|weiblich\w*|femmes?|mujer(es)?|kvinn[oe]r"
    r"|kvinder|naiset|mulheres|f[eé]m[ie]nin[aeo]?|femmine|donne|kobiety|ženy",
}
SEX = "gender|sex(name|label|e|o)|k[öø]n|kjønn|geslacht|geschlecht|sesso|sukupuoli"
DEATHS = r"death|mortal|\bdied\b|sterfte|sterbe|gestorben|overleden|décès|defunci|muertes|óbitos"
REMARK = "(source|note|comment|remark|description)s?"
# Of a column that gives the precision of another.
SPREAD = (
    r"\b(err(ors?)?|m e|r?se|sd|sem|moe|[cu]i|lower|upper|low|high|lo|hi|[lu]c[il]|[lu]b"
    r"|variance|deviation|std ?dev|confidence|uncertainty)\b"
)
# 'Share (%)' is in percent; 'Cost (3% discount)' is not.
PERCENT = re.compile(r"(?:^|[^\d\s])\s*%")

_TIMES = {"k": 1e3, "thousand": 1e3, "m": 1e6, "mn": 1e6, "mio": 1e6, "mln": 1e6, "million": 1e6}
_TIMES |= {"bn": 1e9, "b": 1e9, "billion": 1e9}
_POWER = r"(?<![\d.,])(?:1e\d|10\^\d|10{0,2}(?:[,. ]?000)+|100(?![,.]?\d))"
_PEOPLE = r"(?:person|people|patient|individual|capita)"
_PER = re.compile(
    rf"(?:(?<![a-z])(?:per|pour|por|pro)|/)[\s_]*"
    rf"(?:({_POWER})|1 )?\s*(k\b|thousand|million|{_PEOPLE})?"
    rf"|({_POWER})\s*{_PEOPLE}"
)
_MONEY = r"(?:[$€£]|usd|eur|gbp|chf|sek|nok|dkk)"
_SCALE = re.compile(
    rf"(?:^|[(\[×*'\u2019]|\bx|\bin|{_MONEY})\s?({_POWER}|000)(?=s?\s?(?:$|[)\]q]|{_MONEY}))"
    r"|(thousand|[mb]illion|\b(?:mn|mio|mln|bn)\b)"
    rf"|(?<![a-z])([km])\s?{_MONEY}|(?:{_MONEY}\s?|(?:costs?|qalys?) \()([kmb])\b"
)


@lru_cache(maxsize=4096)  # a long table repeats its labels
def phrase(heading: str) -> str:
    """Its words in lower case, with DiscCosts as two."""
    return " ".join(words(re.sub(r"(?<=[a-z])(?=[A-Z])", " ", heading[:300])))


def wording(heading: str) -> str:
    """Its phrase, with a percent sign as the word pct."""
    return phrase(heading) + (" pct" if PERCENT.search(heading) else "")


def is_named(heading: str, pattern: str) -> bool:
    return bool(pattern and re.fullmatch(pattern, key(heading)))


def sex_of(heading: str) -> str | None:
    """A single letter counts only alone or at the end, as in qx_m. Both sexes come last."""
    text = phrase(heading)
    found = [
        sex
        for sex, pattern in SEXES.items()
        if any(
            len(match[0]) > 1 or match.end() == len(text)
            for match in re.finditer(rf"\b({pattern})\b", text)
        )
    ]
    return "both" if {"male", "female"} <= set(found) else found[-1] if found else None


def per(heading: str) -> float | None:
    """The denominator in 'rate (per 1000)' or 'cost per person'."""
    return next(denominators(heading), None)


def denominators(text: str) -> Iterator[float]:
    for digits, word, people in _PER.findall(text.casefold().replace("‰", "/1000")):
        if digits or word or people:
            yield _power(digits or people or "1") * _TIMES.get(word, 1)


def scale(heading: str) -> float:
    """What a value of 1 stands for under 'Cost (M€)' or 'Population (thousands)'."""
    found = _SCALE.search(_PER.sub(" ", heading.casefold()))
    if not found:
        return 1
    return _power(found[1]) if found[1] else _TIMES[found[2] or found[3] or found[4]]


def _power(text: str) -> float:
    return 10.0 ** (int(text[-1]) if re.search(r"[e^]", text) else text.count("0"))
