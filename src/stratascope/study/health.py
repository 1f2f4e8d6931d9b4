"""The two units of health: their words, and the disability weights of DALYs."""

import re
from typing import NamedTuple


class Health(NamedTuple):
    name: str
    adjusted: str
    gained: str
    """What screening does to them, as in QALYs gained."""
    gains: str
    loses: str
    adds: str
    harm: str
    """What an event costs."""
    loss: str
    years: str
    """The unit of a span of life."""
    meaning: str
    method: str

    @property
    def plural(self) -> str:
        return f"{self.name}s"

    @property
    def benefit(self) -> str:
        return f"{self.plural} {self.gained}"

    @property
    def long(self) -> str:
        return f"{self.adjusted} life year"

    @property
    def spelt_out(self) -> str:
        return f"{self.long} ({self.name})"

    @property
    def amount(self) -> str:
        """For a figure of which more is better."""
        return self.plural if self is QALY else self.benefit


QALY = Health(
    name="QALY",
    adjusted="quality-adjusted",
    gained="gained",
    gains="gains",
    loses="loses",
    adds="adds",
    harm="QALYs lost",
    loss="QALY loss",
    years="QALYs",
    meaning="a year in full health. Your threshold is the most that you would pay for one",
    method="life years, less losses for tests, complications and time in cancer care",
)
DALY = Health(
    name="DALY",
    adjusted="disability-adjusted",
    gained="averted",
    gains="averts",
    loses="adds",
    adds="averts",
    harm="DALYs",
    loss="disability weight",
    years="healthy years",
    meaning="a year of healthy life lost. Your threshold is the most you would pay to avert one",
    method="the years of life lost, by the study's own life table, plus the years lived with "
    "cancer or a complication, each times its disability weight. Age has no weight",
)
UNITS = {unit.name: unit for unit in (QALY, DALY)}

TREATMENT, CONTROLLED, METASTATIC, TERMINAL = 0.288, 0.049, 0.451, 0.540
WEIGHTS_SOURCE = (
    "Assumed: 4 months of treatment, 11 of metastases and 1 terminal, and stage IV is metastatic "
    "throughout. The weights of those states are the Global Burden of Disease study's, of 2019"
)
NO_WEIGHT = "Assumed: a test or a colonoscopy is no disability"


def disability_weight(item: str) -> float | None:
    """Of a year of cancer care, or of a test. None for a complication, which keeps its loss."""
    if re.fullmatch(r".*_(colonoscopy|negative|positive)|polypectomy", item):
        return 0.0
    phase, _, stage = item.rpartition("_")
    usual = METASTATIC if stage == "4" else CONTROLLED
    months = {
        "initial": [METASTATIC] if stage == "4" else [TREATMENT] * 4 + [CONTROLLED] * 8,
        "continuing": [usual],
        "terminal_crc": [METASTATIC] * 11 + [TERMINAL],
        "terminal_other": [usual],
    }.get(phase)
    return round(sum(months) / len(months), 3) if months else None
