"""The structure as a study sees it."""

from typing import Annotated, Any, ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from stratascope.inputs import SIZES, Frozen, Positive, StageShares
from stratascope.structures.interface import (
    Accuracy,
    ByAge,
    Free,
    NaturalHistory,
    Pathway,
    numbered,
    sloped,
    with_odds,
)
from stratascope.structures.pathways.course import Course
from stratascope.structures.pathways.parameters import (
    ADENOMAS,
    SERRATED,
    Cancer,
    Endoscopy,
    Polyp,
    Stool,
)
from stratascope.structures.risk_index import Gamma


class Pathways(NaturalHistory):
    name: ClassVar = "pathways"
    words: ClassVar = "two-pathway model"
    section: ClassVar = "pathways"
    fitted: ClassVar = (
        *("onset_factor", "onset_sex_ratio", "rectum_odds", "rectum_sex_ratio"),
        *("clinical_stages", "multiplier"),
    )
    # Adenomas follow a population's incidence, as screening evidence has tied the two together.
    ignores: ClassVar = ("prevalence", "detected", "sizes", "dwell", "sojourn")
    too_young: ClassVar = 35  # lesions arise from 20, and few can grow into cancer by then
    # Many registries' rates level off there. Onset alone could follow that only by stopping at 60.
    allowance_from_85: ClassVar = 0.15
    # Lesions that vanish make counts higher, and wide strata there would bias groups at high risk.
    strata: ClassVar = (0, 1, 2, 4, 7, 11, 16, 23, 33, 48)

    onset_factor: ByAge = Field(default_factory=lambda: dict.fromkeys((20, 35, 50, 65), 1.0))
    """Fitted to the study's incidence. Multiplies the onset of both kinds of lesion, by age."""
    onset_sex_ratio: ByAge = Field(default_factory=lambda: {30: 1.0, 60: 1.0})
    """Fitted to it. Multiplies men's onset over women's, by age."""
    rectum_odds: ByAge = Field(default_factory=lambda: {30: 1.0, 60: 1.0})
    """Fitted to it. Multiplies the odds that a lesion arises in the rectum, by age."""
    rectum_sex_ratio: Positive = 1.0
    """Fitted to it. Men's odds of the rectum over women's."""
    clinical_stages: StageShares = (0.18, 0.34, 0.24, 0.24)
    """Fitted to the study's stages. The stage, I to IV, in which a cancer would cause symptoms."""
    risk_variance: Annotated[float, Field(ge=0.05, le=10)] = 1.5
    """Variance of the gamma-distributed risk index, whose mean is 1. This key and all below are
    fitted to screening evidence, by `stratascope fit`."""
    serrated_clustering: Annotated[float, Field(ge=0, lt=1)] = 0.4
    """The correlation between two of a person's lesions, in being serrated."""
    adenomas: Polyp = ADENOMAS
    """Conventional adenomas."""
    serrated: Polyp = SERRATED
    """Sessile serrated lesions. An onset of 0 at every age leaves them out."""
    cancer: Cancer = Cancer()
    """Preclinical cancer."""
    endoscopy: Endoscopy = Endoscopy()
    """What colonoscopy and sigmoidoscopy find and remove."""
    stool: Stool = Stool()
    """Blood in stool."""

    @model_validator(mode="after")
    def _has_adenomas(self) -> Self:
        if not any(self.adenomas.onset.values()):
            raise ValueError("adenomas.onset is 0 at every age; give at least one positive rate")
        if any(self.serrated.histology):
            raise ValueError("only adenomas have advanced histology; set serrated.histology to 0")
        return self

    @property
    def index(self) -> Gamma:
        return Gamma(self.risk_variance)

    @property
    def clustering(self) -> float:
        return self.serrated_clustering

    @property
    def pathways(self) -> tuple[Pathway, ...]:
        onset = self.multiplier, self.onset_factor, self.onset_sex_ratio
        rectum = self.rectum_odds, self.rectum_sex_ratio
        shares = self.outlook.stages(self.clinical_stages)
        stages = np.divide(shares, sum(shares))
        return tuple(
            Course(polyp, self.cancer, serrated, *onset, *rectum, stages)
            for polyp, serrated in ((self.adenomas, False), (self.serrated, True))
            if any(polyp.onset.values())
        )

    def fitted_values(self) -> dict[str, float]:
        """With those that screening evidence has set."""
        values: dict[str, Any] = {}
        for name, value in self.without("era", "outlook"):
            parts = dict(value) if isinstance(value, Frozen) else {"": value}
            values |= {f"{name}.{part}".rstrip("."): each for part, each in parts.items()}
        return numbered(values)

    def with_onset_slope(self, slope: float) -> Self:
        return self.model_copy(update={"onset_factor": sloped(self.onset_factor, slope)})

    def with_progression(self, factor: float) -> Self:
        kinds = {}
        for name, polyp in (("adenomas", self.adenomas), ("serrated", self.serrated)):
            shares = {age: with_odds(share, factor) for age, share in polyp.progressive.items()}
            kinds[name] = polyp.model_copy(update={"progressive": shares})
        return self.model_copy(update=kinds)

    def free(self, prior: Any) -> dict[str, Free]:
        """The spreads are assumed."""
        centre = Pathways()
        return {
            "onset_factor": Free(centre.onset_factor, 2, bend=0.3),
            "onset_sex_ratio": Free(centre.onset_sex_ratio, 0.4),
            "rectum_odds": Free(centre.rectum_odds, 0.5),
            "rectum_sex_ratio": Free(centre.rectum_sex_ratio, 0.5),
            "clinical_stages": Free(centre.clinical_stages, 2, "shares"),
        }

    def accuracy(self) -> Accuracy:
        scope, stool = self.endoscopy, self.stool
        endoscopy = scope.model_dump(include={"lasting", "endoscopist_sd", "serrated_left_odds"})
        for name in ("sensitivity", "serrated", "left_behind"):
            by_size = zip(SIZES, getattr(scope, name), strict=True)
            endoscopy |= {f"{name}.{size}": value for size, value in by_size}
        qfit = stool.model_dump(include={"before_cancer_ratio", "male_ratio", "decade_ratio"})
        sources = [
            {"background": stool.background},
            dict(zip(SIZES, stool.adenomas, strict=True)),
            dict(zip(("early_cancer", "late_cancer"), stool.cancers, strict=True)),
        ]
        for medians, lasting, noise in zip(sources, stool.lasting, stool.noise, strict=True):
            for source, median in medians.items():
                values = {"median": median, "lasting": lasting, "noise": noise}
                qfit |= {f"bleeding.{source}.{name}": value for name, value in values.items()}
        yes_or_no = {"lasting": stool.yes_or_no_lasting}
        return Accuracy(endoscopy, {"qfit": qfit, "fit": yes_or_no, "guaiac": yes_or_no})
