"""The limits of the model and the method that bear on one study."""

from collections.abc import Iterator

from stratascope.names import AT_WTP, WITHIN_CAP, WITHIN_LIMITS
from stratascope.report.findings import Findings
from stratascope.report.programme import COLONOSCOPIES
from stratascope.structures import Pathways
from stratascope.study import Study
from stratascope.study.modalities import QuantitativeTest
from stratascope.study.screening import COLONOSCOPY
from stratascope.study.standardised import Standardised
from stratascope.study.wording import capital, joined, model_words, words_for_test


def limitations(findings: Findings) -> list[str]:
    study = findings.study
    return [
        *_of_the_model(study),
        *_of_few_figures(study),
        *_of_the_tests(study),
        *_of_the_analysis(findings),
    ]


def _of_the_model(study: Study) -> Iterator[str]:
    if Pathways.name in study.structures:
        yield (
            f"{capital(model_words(Pathways.name))} is fitted to screening trials, cohorts and "
            "programmes, most of them in the US and northern Europe. People who take part are no "
            "healthier in it than those who do not."
        )
    if older := [model_words(name) for name in study.structures if name != Pathways.name]:
        verb, them = ("is", "it") if len(older) == 1 else ("are", "them")
        yield (
            f"{capital(joined(older))} {verb} fitted to cancer and adenomas without screening, and "
            f"not to what screening does. Every cancer in {them} starts as an adenoma: there are "
            "no serrated lesions."
        )
    if len(study.structures) == 1:
        yield (
            f"Only {model_words(study.structures[0])} was run. Another model of how cancer "
            "develops can give another answer."
        )
    if study.compares_rules:
        yield (
            "What follow-up is worth depends on the risk that is left after a colonoscopy, which "
            "is hard to predict. The validation below says how well it is."
        )


def _of_few_figures(study: Study) -> Iterator[str]:
    calibration = study.calibration
    if isinstance(calibration.incidence, Standardised):
        yield (
            "Incidence is one standardised rate, spread over ages and sexes as in large "
            "registries, most of them in rich countries. Adenomas are assumed to be in proportion "
            "to it. Where patients are younger than there, an earlier start may be better."
        )
    if calibration.mortality:
        stage = ", and so is stage at diagnosis" if "stages" in calibration.following else ""
        yield (
            f"Survival is fitted to mortality{stage}. A cancer that screening finds is assumed to "
            "get the treatment that its stage gets today."
        )
    if study.economics.price_level != 1:
        yield (
            "The cost of care is another country's, times a price level. Where patients get less "
            "treatment than there, screening saves less than is shown."
        )


def _of_the_tests(study: Study) -> Iterator[str]:
    screenings = [model.screening for model in study.models(study.structures[0]).values()]
    used = list(dict.fromkeys(test for s in study.base_strategies for test in s.tests))
    certain = [
        words_for_test(test)
        for test in used
        if all(each.attendance(test).is_certain for each in screenings)
    ]
    if study.strategy(study.decision.comparator).mix:
        yield "In a mix, people keep one strategy for life, and their risk has no bearing on which."
    if certain and study.decision.participation.uniform == 1:
        yield (
            f"Everyone takes up every invitation ({joined(certain)}). A real programme would "
            "gain less, and spend less."
        )
    referring = [study.screening.tests[test] for test in used if test != COLONOSCOPY]
    if referring and all(each.adherence.follow_up == 1 for each in screenings):
        yield "Every positive test is followed by a colonoscopy, which is not so in practice."
    if any(getattr(test, "per", "") == "person" for test in referring):
        yield (
            "Where accuracy is given per person, each round is a new chance to find a lesion. If "
            "a test tends to miss the same lesions again, it does less than is shown."
        )
    if any(isinstance(test, QuantitativeTest) for test in referring):
        yield (
            "What later rounds of FIT find is less certain than what the first finds, and so is "
            "any interval that depends on the last result."
        )


def _of_the_people(findings: Findings) -> Iterator[str]:
    study, age = findings.study, findings.study.population.entry_age
    if not findings.change_year:
        yield (
            f"Costs and {findings.health.plural} are those of people who enter at {age} and were "
            "never screened before."
        )
    if study.programme:
        if findings.change_year:
            yield (
                f"The options are valued over {findings.everyone}. Later cohorts are left out, and "
                "nobody is screened outside the programme."
            )
        else:
            yield (
                "The options are ranked for those people, and not for everyone alive today, so the "
                "calendar years can tell another story. Nobody was screened before the first year."
            )
        yield COLONOSCOPIES[study.programme.capacity_for]
    if study.population.trend.risk:
        yield (
            "The trend in risk is one factor for all of the bowel and for the whole of life. In "
            "the US the rise is mostly in the rectum and the distal colon."
        )


def _of_the_analysis(findings: Findings) -> Iterator[str]:
    study = findings.study
    yield from _of_the_people(findings)
    if not study.uncertainty.draws:
        but = (
            ", apart from the disease model's in the ladder's intervals"
            if study.ladder_draws
            else ""
        )
        yield (
            f"Uncertainty in the inputs was not analysed{but}. Standard errors show only the noise "
            "of the simulation."
        )
    if study.population.has_score:
        yield (
            "The risk score is taken to predict how many polyps people get, and its schedules "
            "are chosen on the same simulated people as they are valued on."
        )
    if any(findings.choice().named(AT_WTP + end) for end in (WITHIN_CAP, WITHIN_LIMITS)):
        yield (
            "Under a limit, a risk test also gains by using all of it. It is recommended only if "
            "it beats drawing lots between strategies."
        )
    if study.measures:
        yield (
            "Each measure is valued alone, and its effect lasts. Two together may give less than "
            "the sum of their gains."
        )
    if not study.population.groups:
        yield "Differences between social or ethnic groups are not modelled."
        return
    yield (
        "People stay in one group for life. Within a group, those who stay away have the same "
        "risk as those who come. The disease model is fitted to the population as a whole."
    )
