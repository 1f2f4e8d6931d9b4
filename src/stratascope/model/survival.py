"""The diagnosis of a cancer, and survival after it."""

import math
from collections.abc import Sequence

import numpy as np

from stratascope.inputs import SITES, STAGES, Survival, at_each
from stratascope.model.draws import exponential
from stratascope.model.lesions import Lesion
from stratascope.model.parameters import Purpose
from stratascope.structures.interface import Cancers


def work_up(
    survival: Survival, person: int, lesions: Sequence[Lesion], age: float, by_screening: bool
) -> tuple[int, str, float]:
    """The stage, the site, and the age of death from the cancer if nothing else kills first.

    Every cancer is found, and the most advanced counts. Survival runs from the age of symptoms,
    so finding a cancer early never shortens life.
    """
    found = [x for x in lesions if x.enters["early_cancer"] <= age]
    cancers = [x.cancer for x in found if x.cancer]
    stages = [_stage(cancer, age) for cancer in cancers]
    outlook = [
        stage - 1 if by_screening and cancer.spared and age >= cancer.late else stage
        for cancer, stage in zip(cancers, stages, strict=True)
    ]
    site = SITES[int(found[outlook.index(max(outlook))].position)]
    start = min(cancer.symptoms for cancer in cancers)
    curves = [c for c in survival.curves if c.site in (site, None) and c.from_age <= start]
    curve = max(
        (curve for curve in curves if curve.stage == max(outlook)),
        key=lambda curve: (curve.from_age, curve.site is not None),
    )
    hazard = [0, *(-math.log(max(share, 1e-12)) for share in curve.survival)]
    draw = exponential(person, Purpose.SURVIVAL)
    years = float(np.interp(draw, hazard, [0, *survival.years], right=math.inf))
    return max(stages), site, start + years


def cured(survival: Survival, ages: np.ndarray) -> np.ndarray:
    """[stage, age at diagnosis]: the share who outlive the table, on average over the sites."""
    shares = np.zeros((len(STAGES), len(SITES), len(ages)))
    for stage, site in np.ndindex(shares.shape[:2]):
        curves = (c for c in survival.curves if c.stage == stage and c.site in (SITES[site], None))
        last = {c.from_age: c.survival[-1] for c in sorted(curves, key=lambda c: bool(c.site))}
        shares[stage, site] = at_each(last, ages.tolist())
    return shares.mean(axis=1)


def _stage(cancer: Cancers, age: float) -> int:
    if age >= cancer.symptoms:
        return cancer.stage
    return len([start for start in cancer.stage_from if start <= age])
