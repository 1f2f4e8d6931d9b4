"""What a committee calls each input: its section, its name and its unit."""

from fnmatch import fnmatchcase
from typing import NamedTuple

from stratascope.inputs import STAGES
from stratascope.structures import Growth, Pathways, Stages
from stratascope.study import Study
from stratascope.study.blends import Measure, Mix
from stratascope.study.costs import UNITS
from stratascope.study.dotted_keys import as_in_study
from stratascope.study.economics import CARE_ITEMS, INVITATION, SYMPTOMS, YEAR_ITEMS
from stratascope.study.wording import capital, harm_words, rule_words, small, words_for_test

SHARE = "share"  # shown in percent
OTHER = "Other inputs"
_SITES = "rectum, sigmoid, descending, transverse, ascending colon and caecum"
_SEX_AND_SITE = "men's colon and rectum, then women's"
_OF_EITHER_HISTORY = {
    "multiplier": ("Adenoma onset, relative to the calibration targets", "ratio"),
    "sites": (f"Lesions in the {_SITES}", SHARE),
    "rectum_odds": ("Factor on the odds that a lesion is in the rectum, by age of onset", "ratio"),
    "rectum_sex_ratio": ("Odds that a lesion is in the rectum, men against women", "ratio"),
}
_STAGES = {
    "onset": ("New adenomas at average risk, by age", "a year"),
    "onset_sex_ratio": ("New adenomas, men against women", "ratio"),
    "progressive": ("Adenomas that can become cancer, by age of onset", SHARE),
    "progressive_sex_ratio": ("Odds that an adenoma can become cancer, men against women", "ratio"),
    "mean_dwell": ("Mean time from adenoma to cancer, if nobody died first", "years"),
    "medium_at": ("Part of the time to cancer before an adenoma reaches 6 mm", SHARE),
    "large_at": ("Part of the time to cancer before an adenoma reaches 10 mm", SHARE),
    "years_to_medium": ("Mean time for a harmless adenoma to reach 6 mm", "years"),
    "years_to_large": ("Mean time for a harmless adenoma to grow from 6 to 10 mm", "years"),
    "clinical_stages": ("Cancers that would cause symptoms in stages I to IV", SHARE),
    "risk_variance": ("Variance of true relative risk between people", ""),
    "cancer_from_large": ("Cancers that arise from an adenoma of 10 mm or more", SHARE),
    "nonprogressive_to_large": ("Harmless adenomas of 6-9 mm that go on to 10 mm", SHARE),
    "stage_years": ("Mean time without symptoms in stages I to IV", "years"),
}
_GROWTH = {
    "log_onset": ("New adenomas a year in the median man of 20", "log scale"),
    "risk_sd": ("Standard deviation of adenoma onset between people", "log scale"),
    "female": ("Adenoma onset, women against men", "log scale"),
    "age_slopes": ("Yearly change in adenoma onset from ages 20, 50, 60 and 70", "log scale"),
    "growth_shape": ("Time to reach 10 mm in the colon and the rectum: Fréchet shape", ""),
    "growth_scale": ("Time to reach 10 mm in the colon and the rectum: Fréchet scale", "years"),
    "growth_power": ("Power of an adenoma's growth curve", ""),
    "cancer_size": (f"One over the median size at which cancer begins: {_SEX_AND_SITE}", "per mm"),
    "cancer_age": (f"Fall in that size for each year of later onset: {_SEX_AND_SITE}", "log scale"),
    "cancer_sd": ("Standard deviation of the size at which cancer begins", "log scale"),
    "sojourn_shape": ("Time from cancer to symptoms: Weibull shape", ""),
    "sojourn_scale": ("Time from cancer to symptoms in the colon: Weibull scale", "years"),
    "rectum_sojourn": ("Time from cancer to symptoms, rectum against colon", "log scale"),
    "late_from": ("Part of the time to symptoms after which tests see a late cancer", SHARE),
    "stage_weights": ("Weights on the US shares of stages I to IV (SEER 1975-79)", ""),
}
_POLYP = {
    "onset": ("new ones at average risk, by age, before the factor", "a year"),
    "sex_ratio": ("new ones, men against women", "ratio"),
    "sites": (f"in the {_SITES}", SHARE),
    "distal_odds": ("factor on the odds of the rectum and the sigmoid", "ratio"),
    "transient": ("those that stay small and vanish", SHARE),
    "transient_years": ("mean time for which those last", "years"),
    "years_to_large": ("median time for the others to reach 10 mm", "years"),
    "growth_sd": ("spread of that time", "SD, log scale"),
    "medium_at": ("part of that time before they reach 6 mm", SHARE),
    "progressive": ("growing ones that can become cancer, by age of onset", SHARE),
    "progressive_sex_ratio": ("odds that one can become cancer, men against women", "ratio"),
    "distal_progressive": ("factor on those odds in the rectum and the sigmoid, by age", "ratio"),
    "cancer_at": ("median time to cancer, over the time to 10 mm", "ratio"),
    "distal_pace": ("how much sooner cancer comes in the rectum and the sigmoid", "ratio"),
    "cancer_sd": ("spread of the time to cancer, given the time to 10 mm", "SD, log scale"),
    "histology": ("growing ones with advanced histology from the start, and from 6 mm", SHARE),
}
_SIZES, _SOURCES = "small, medium and large", "other causes, adenomas and cancers"
_PATHWAYS = {
    "onset_factor": ("Factor on new lesions, by age", "ratio"),
    "onset_sex_ratio": ("Factor on new lesions in men against women, by age", "ratio"),
    **{name: _STAGES[name] for name in ("clinical_stages", "risk_variance")},
    "serrated_clustering": ("Correlation between a person's lesions in being serrated", ""),
    **{
        f"{kind}.{key}": (f"{label}: {words}", unit)
        for kind, label in (("adenomas", "Adenomas"), ("serrated", "Serrated lesions"))
        for key, (words, unit) in _POLYP.items()
    },
    "cancer.sojourn_scale": ("Time from cancer to symptoms: Weibull scale", "years"),
    **{f"cancer.{name}": _GROWTH[name] for name in ("sojourn_shape", "late_from")},
    "cancer.stage_at": ("Part of that time before stages II and III, and of the rest IV", SHARE),
    "endoscopy.sensitivity": (f"Endoscopy: sensitivity to {_SIZES} adenomas", SHARE),
    "endoscopy.serrated": (f"Endoscopy: sensitivity to {_SIZES} serrated lesions", SHARE),
    "endoscopy.lasting": ("Endoscopy: variance in detection that stays with a lesion", SHARE),
    "endoscopy.endoscopist_sd": ("Endoscopy: spread of skill", "SD, probit scale"),
    "endoscopy.left_behind": (f"Endoscopy: {_SIZES} adenomas not wholly removed", SHARE),
    "endoscopy.serrated_left_odds": ("Endoscopy: odds of that for serrated lesions", "ratio"),
    "stool.background": ("FIT: median blood in stool from other causes", "µg/g"),
    "stool.adenomas": (f"FIT: median blood from {_SIZES} adenomas", "µg/g"),
    "stool.cancers": ("FIT: median blood from early and late cancers", "µg/g"),
    "stool.lasting": (f"FIT: lasting spread in blood from {_SOURCES}", "SD, log scale"),
    "stool.noise": (f"FIT: spread between samples in blood from {_SOURCES}", "SD, log scale"),
    "stool.before_cancer_ratio": ("FIT: rise in blood in the 5 years before cancer", "ratio"),
    "stool.male_ratio": ("FIT: blood from other causes, men against women", "ratio"),
    "stool.decade_ratio": ("FIT: rise in blood from other causes with ten years", "ratio"),
    "stool.yes_or_no_lasting": ("Yes-or-no stool tests: variance that stays with a lesion", SHARE),
}
_ATTENDANCE = {
    "": "People who take up an invitation",
    ".always": "People who always take up an invitation",
    ".never": "People who never take up an invitation",
    ".chance": "Chance of taking up a first invitation",
    ".after_attending": "Chance, after attending the last time, of taking up an invitation",
    ".after_missing": "Chance, after missing the last time, of taking up an invitation",
}
_TEST = {
    "specificity": ("specificity", SHARE),
    "sensitivity.*": ("sensitivity to {lesion}", SHARE),
    "per": ("its sensitivity applies to each", ""),
    "reach.site": ("furthest part of the bowel that it sees", ""),
    "reach.complete": ("examinations that are complete", SHARE),
    "non_bleeding": ("adenomas that it misses every time", SHARE),
    "endoscopic": ("misses the same lesions as a colonoscopy at that age", ""),
    "removes_up_to": ("most polyps under 10 mm that are removed on the spot", ""),
    "serrated.*": ("sensitivity to a {name} serrated lesion", SHARE),
    "endoscopist_sd": ("spread of skill between examinations", "SD, probit scale"),
    "skill": ("skill added to every examination", "probit scale"),
    "quality.adr": ("adenoma detection rate", SHARE),
    "quality.adr_ratio": ("change in the adenoma detection rate", "ratio"),
    "quality.ages": ("first and last age of those whom the detection rate is of", ""),
    "quality.sex": ("sex of those whom the detection rate is of", ""),
    "left_behind.*": ("chance that {lesion} is not wholly removed", SHARE),
    "serrated_left_odds": ("odds of that for a serrated lesion, against an adenoma", "ratio"),
    "serrated_ratio": ("blood from a serrated lesion, against an adenoma", "ratio"),
    "before_cancer_ratio": ("rise in a polyp's blood in its last 5 years before cancer", "ratio"),
    "bleeding.*.median": ("median blood in stool from {lesion}", "µg/g"),
    "bleeding.*.lasting": ("lasting spread in blood from {lesion}", "SD, log scale"),
    "bleeding.*.noise": ("spread between samples in blood from {lesion}", "SD, log scale"),
    "lasting": ("variance in detection that stays with a lesion", SHARE),
    "male_ratio": ("blood from other causes, men against women", "ratio"),
    "decade_ratio": ("rise in blood from other causes with ten years of age", "ratio"),
    "scale": ("factor on every reading, for the brand", "ratio"),
    "positivity": ("first tests that were observed to be positive", ""),
    "detection_limit": ("lowest concentration that it detects", "µg/g"),
}
_PRIOR = {
    "onset_ages": ("Ages at which adenoma onset is fitted", ""),
    "progressive_ages": ("Ages at which the share that can become cancer is fitted", ""),
    "growth_spread": ("Spread of the priors on adenoma growth", "SD, log or logit scale"),
    "contrast_spread": ("Spread of the priors on sex and site", "SD, log scale"),
    "spread": ("Spread of the other priors", "SD, log or logit scale"),
    "bend": ("Spread of the prior on how curves by age bend", "SD, log or logit scale"),
} | {
    name: (f"Centre of the prior: {small(words)}", unit)
    for name, (words, unit) in (_OF_EITHER_HISTORY | _STAGES).items()
}


def _under(prefix: str, names: dict[str, tuple[str, str]]) -> dict[str, tuple[str, str]]:
    return {f"{prefix}.{key}": name for key, name in names.items()}


GROUPS, BLENDS = "Groups", "Mixes and measures"
_CHANGES = {
    "uptake_odds": ("factor on the odds of taking up an invitation", "ratio"),
    "follow_up_odds": ("factor on the odds of a colonoscopy after a positive test", "ratio"),
    "adr_ratio": ("adenoma detection rate", "ratio"),
}
# By section and then by key, in which * matches anything.
NAMES: dict[str, dict[str, tuple[str, str]]] = {
    "The decision": {
        "strategies": ("Strategies to choose from", ""),
        "structures": ("Models of the natural history", ""),
        "population.by_sex": ("Men and women may get different strategies", ""),
        "economics.health_unit": ("What health is counted in", ""),
        "economics.wtp": ("Willingness to pay for a {health.spelt_out}", "{money}"),
        "economics.discount_rate": ("Yearly discount rate for {discounted}", SHARE),
        "economics.effect_discount_rate": ("Yearly discount rate for health effects", SHARE),
        "decision.comparator": ("The current policy", ""),
        "decision.allow_no_screening": ("No screening is among the choices", ""),
        "decision.use_competing_risk": ("Screening may depend on the risk of other deaths", ""),
        "decision.use_groups": ("Screening may depend on the group", ""),
        "decision.aversion": ("Aversion to inequality", "Atkinson's parameter"),
        "decision.tiers": ("Tiers into which the risk groups are merged", ""),
    },
    "Population": {
        "population.entry_age": ("Age from which people are followed", "years"),
        "population.life_table": ("Deaths from other causes", ""),
        "population.male_share": ("Men among those who enter", SHARE),
        "population.entrants": ("People who enter in a year", ""),
        "population.birth_year": ("Year of birth of those who enter", "calendar year"),
        "population.trend.risk": ("Onset of lesions, by year of birth", "ratio"),
        "population.trend.survival": ("Hazard of death from CRC, by year", "ratio"),
        "survival": ("Survival after a diagnosis of colorectal cancer (CRC)", ""),
    },
    GROUPS: _under(
        "population.groups.*",
        {
            "share": ("share of the people who enter", SHARE),
            "life_table": ("deaths from other causes", ""),
            "ccd_risk*": ("hazard of other deaths", "ratio"),
            "crc_risk*": ("onset of lesions", "ratio"),
            "survival": ("survival after a diagnosis", ""),
            "crc_death_hazard": ("hazard of death from CRC", "ratio"),
            "healthy_years": ("{health.adjusted} life expectancy", "{health.years}"),
            "opportunity_cost": ("part in the health that spending displaces", "ratio"),
            "economics.prices": ("prices", ""),
            **_CHANGES,
        },
    ),
    BLENDS: _under(
        "strategies.*",
        {
            "mix": ("who gets what", ""),
            "base": ("what it adds to", ""),
            "groups": ("whom it is for", ""),
            "strategy": ("what they get", ""),
            **_CHANGES,
            **{f"cost.{unit}": (f"cost {unit.replace('_', ' ')}", "{money}") for unit in UNITS},
        },
    ),
    "Risk test": _under(
        "population",
        {
            "risk_groups": ("Predicted risk in the population", ""),
            "risk_groups.auc": ("Accuracy of the risk test", "area under the ROC curve"),
            "risk_groups.generation": ("Generation, where the second is the first screened", ""),
            "risk_groups.risk_with_history": ("Lifetime risk with a family history", SHARE),
            "risk_groups.risk_without": ("Lifetime risk without a family history", SHARE),
            "risk_groups.efficacy": ("Cancers that screening prevented in parents", SHARE),
            "risk_groups.uptake_history": ("Parents screened, with a family history", SHARE),
            "risk_groups.uptake_others": ("Parents screened, without a family history", SHARE),
            "crc_edges": ("Lower edges of the groups by cancer risk", "relative risk"),
            "ccd_edges": ("Lower edges of the groups by risk of other deaths", "relative risk"),
            "calibration_slope": ("Calibration slope: true against predicted risk", ""),
            "only.crc_risk": ("The only groups included, by cancer risk", "relative risk"),
            "only.ccd_risk": ("The only groups included, by risk of other deaths", "relative risk"),
        },
    ),
    "Tests": {
        f"screening.tests.*.{key}": (f"{{test}}: {words}", unit)
        for key, (words, unit) in _TEST.items()
    },
    "Attendance and follow-up": {
        **{f"screening.adherence.invitation{k}": (v, SHARE) for k, v in _ATTENDANCE.items()},
        **{
            f"screening.tests.*.attendance{key}": (f"{words} to {{test}}", SHARE)
            for key, words in _ATTENDANCE.items()
        },
        "screening.adherence.uptake_odds": (
            "Factor on the odds of taking up an invitation",
            "ratio",
        ),
        "screening.adherence.fallback": ("Non-attenders who take a second kind of test", SHARE),
        "screening.adherence.follow_up": ("Positive tests followed by a colonoscopy", SHARE),
        "screening.adherence.surveillance": ("Surveillance colonoscopies attended", SHARE),
        "screening.surveillance": ("Surveillance after adenomas are removed", ""),
        "screening.guidelines.*": ("Surveillance by {rule}", ""),
        "screening.recalls.*": ("Interval by the last result", ""),
        "screening.surveillance_end": ("Last age for surveillance", "years"),
        "screening.cap_surveillance": ("Surveillance is at least as frequent as screening", ""),
        "screening.pause": ("Pause after a positive test and a clean colonoscopy", "years"),
        "decision.risk_cuts": ("Limits between low, medium and high risk", "relative risk"),
        "decision.participation.uniform": ("People who take part if all get one strategy", SHARE),
        "decision.participation.*": ("People at {name} risk who take part if stratified", SHARE),
        "decision.keep_uniform.*": ("People at {name} risk who keep the current policy", SHARE),
    },
    "Complications": {
        "economics.complications.*.per_colonoscopy": ("{harm}: chance at a colonoscopy", SHARE),
        "economics.complications.*": ("{harm}: chance at a polypectomy", SHARE),
        "economics.fatal_complications": ("Death: chance at a polypectomy", SHARE),
    },
    "Prices": {
        "economics.risk_test_cost": ("Risk test", "{money}"),
        "economics.price_level": ("Price level of care, against the table of prices", "ratio"),
        "economics.colonoscopy_price": ("Colonoscopy", "{money}"),
        "economics.prices.*": ("{item}", "{money}"),
        "economics.prices_at_age": ("Age whose prices hold at all ages", "years"),
    },
    "Quality of life": {
        "economics.disutilities.*": ("{item}", "{health.harm}"),
        "economics.utilities": ("A year of life without colorectal cancer", "{health.years}"),
    },
    "The programme": {
        "programme.population": ("People by age and sex", ""),
        "programme.start": ("First year", "calendar year"),
        "programme.years": ("Years that are counted", "years"),
        "programme.population_year": ("Year in which the people were counted", "calendar year"),
        "programme.population_in.*": ("People by age and sex in {name}", ""),
        "programme.births": ("Births after that count", "a year"),
        "programme.phasing": ("Who joins in the first years: ages, or a share", ""),
        "programme.past": ("What the programme has done so far", ""),
        "programme.change.year": ("Year in which the options begin", "calendar year"),
        "programme.change.phasing": ("Whom they reach in the first years: ages, or a share", ""),
        "programme.setup_cost": ("Setting up a new policy", "{money}"),
        "programme.yearly_cost": ("Running the programme, whatever its size", "{money} a year"),
        "programme.capacity": ("Colonoscopy capacity", "a year"),
        "programme.capacity_for": ("What the capacity is for", ""),
        "programme.budget": ("Budget", "{money} a year"),
        "programme.budget_for": ("What the budget pays for", ""),
    },
    "Calibration targets": _under(
        "calibration",
        {
            "incidence": ("Cancer incidence{unscreened}", ""),
            "incidence.standardised": ("Cancer incidence, standardised for age", "per 100,000"),
            "mortality": ("Deaths from the cancer, to which survival is fitted", ""),
            "mortality.standardised": (
                "Deaths from the cancer, standardised for age, to which survival is fitted",
                "per 100,000",
            ),
            "incidence_years": ("First and last year of that incidence", "calendar year"),
            "prevalence": ("People with an adenoma, by age", SHARE),
            "detected.male": ("Men in whom a first colonoscopy finds an adenoma, by age", SHARE),
            "detected.female": ("Women in whom a first colonoscopy finds one, by age", SHARE),
            "detection": ("Its sensitivity to small, medium and large adenomas, and cancer", SHARE),
            "stages": ("Cancers diagnosed in stages I to IV, without screening", SHARE),
            "sizes": ("People whose largest adenoma is small, medium and large, by age", SHARE),
            "dwell": ("Mean time as an adenoma, among diagnosed cancers", "years"),
            "unscreened_cases": ("Lifetime cases among unscreened people of 40", "per 1000"),
            "risk_groups": ("The cohort that those lifetime cases are of", ""),
            "life_table": ("Deaths from other causes in the targets' population", ""),
            "male_share": ("Men among people of 40 in the targets' population", SHARE),
        },
    ),
    f"Natural history: the {Stages.words}": _under(Stages.section, _OF_EITHER_HISTORY | _STAGES),
    f"Natural history: the {Growth.words}": _under(Growth.section, _OF_EITHER_HISTORY | _GROWTH),
    f"Natural history: the {Pathways.words}": _under(
        Pathways.section, _OF_EITHER_HISTORY | _PATHWAYS
    ),
    "Calibration: allowed misfit (one standard deviation)": _under(
        "calibration.tolerance",
        {
            "incidence": ("Incidence, relative to the rate and on top of chance", SHARE),
            "mortality": ("Deaths, relative to the rate and on top of chance", SHARE),
            "prevalence": ("People with an adenoma", SHARE),
            "detected": ("People in whom an adenoma is found", SHARE),
            "stages": ("Cancers in each stage", SHARE),
            "sizes": ("People by their largest adenoma", SHARE),
            "dwell": ("Time as an adenoma", "years"),
        },
    ),
    f"Calibration: priors of the {Stages.words}": _under("calibration.prior", _PRIOR),
    OTHER: {},
}
_LESIONS = {
    "background": "other causes",
    "small": "an adenoma of 1-5 mm",
    "medium": "an adenoma of 6-9 mm",
    "large": "an adenoma of 10 mm or more",
    "early_cancer": "an early cancer",
    "late_cancer": "a cancer near to symptoms",
}
_ITEMS = {
    "screening_colonoscopy": "screening colonoscopy that removes nothing",
    "diagnostic_colonoscopy": "diagnostic colonoscopy that removes nothing",
    "surveillance_colonoscopy": "surveillance colonoscopy that removes nothing",
    "polypectomy": "colonoscopy with polypectomy",
    SYMPTOMS: "colonoscopy for symptoms",
}
_CARE = {
    "initial": "first year of cancer care",
    "continuing": "each later year of cancer care",
    "terminal_crc": "last year before death from the cancer",
    "terminal_other": "last year before death from another cause",
}


class Name(NamedTuple):
    section: str
    words: str
    unit: str


def blend_words(name: str, study: Study) -> str:
    """Of a mix or a measure, without its shares."""
    return study.strategy(name).title or f"the mix '{name.replace('_', ' ')}'"


def name_of(key: str, study: Study) -> Name:
    """A key that nobody has named yet is shown all the same, among the other inputs."""
    match key.split("."):
        case ["population", "groups", name, _, *_]:
            section, whose = GROUPS, study.population.titles[name]
        case ["strategies", name, _, *_] if isinstance(study.strategies.get(name), Mix | Measure):
            section, whose = BLENDS, blend_words(name, study)
        case _:
            return _name_of(key, study)
    _, words, unit = _name_of(as_in_study(key), study)
    price = "price of " if as_in_study(key).startswith("economics.prices.") else ""
    return Name(section, f"{capital(whose)}: {price}{small(words)}", unit)


def _name_of(key: str, study: Study) -> Name:
    parts, economics = key.split("."), study.economics
    third = parts[2] if len(parts) > 2 else ""
    fields = {
        "name": parts[-1].replace("_", " "),
        "rule": rule_words(parts[-1]),
        "test": "quantitative FIT" if third == "qfit" else words_for_test(third),
        "harm": _item(third, study),
        "item": _item(parts[-1], study),
        "lesion": next((_LESIONS[part] for part in parts[3:] if part in _LESIONS), ""),
        "money": economics.currency,
        "health": economics.health,
        "unscreened": "" if study.calibration.incidence_years else " without screening",
        "discounted": "costs" + " and health effects" * (economics.effect_discount_rate is None),
    }
    for section, names in NAMES.items():
        for pattern, (words, unit) in names.items():
            if fnmatchcase(key, pattern):
                return Name(section, capital(words.format(**fields)), unit.format(**fields))
    return Name(OTHER, capital(": ".join(parts).replace("_", " ")), "")


def _item(item: str, study: Study) -> str:
    """Of the prices or the losses of quality of life."""
    start, _, end = item.rpartition("_")
    if item in CARE_ITEMS:
        return f"{_CARE[start]}, stage {STAGES[int(end) - 1]}"
    if item in YEAR_ITEMS:
        year, stage = YEAR_ITEMS[item]
        return f"year {year} of cancer care, stage {STAGES[stage - 1]}, by age at diagnosis"
    if start in study.screening.tests and end in (INVITATION, "negative", "positive"):
        return f"{words_for_test(start)}: {end}{' result' * (end != INVITATION)}"
    if item in study.economics.complications:
        return harm_words(item)
    if item in study.screening.tests:
        return words_for_test(item)
    return _ITEMS.get(item, item.replace("_", " "))
