"""The yearly cases and deaths that follow from a study's rates, to set beside a fact sheet."""

from stratascope.calibration.burden import a_year, burden
from stratascope.inputs import START_AGE
from stratascope.report.programme import count
from stratascope.study import Study


def yearly_burden(study: Study) -> str:
    """In its first structure, as calibrated. Empty without a programme, or without such rates."""
    if not ((programme := study.programme) and study.calibration.has_levels):
        return ""
    rates = burden(study.model(study.structures[0]).history, study.survival)
    cases, deaths = (count(a_year(each, programme.population)) for each in rates)
    return (
        f"Without screening, the model gives {cases} cases and {deaths} deaths a year from age "
        f"{START_AGE}, in the population of {programme.population_year or programme.start}. "
        "Compare these with your own figures."
    )
