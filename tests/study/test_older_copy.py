"""A copy of config/ that lacks the keys of later releases."""

import shutil

import pytest
import yaml

from stratascope.paths import CONFIG
from stratascope.study import load_study
from stratascope.study.cautions import cautions

LACKS = {
    "calibration.yaml": ["calibration.detected", "calibration.cancers_found"],
    "defaults.yaml": [
        *("screening.tests.qfit", "screening.guidelines", "screening.recalls"),
        *("economics.disutilities.qfit_negative", "economics.disutilities.qfit_positive"),
    ],
}


@pytest.fixture
def older(tmp_path):
    config = shutil.copytree(CONFIG, tmp_path / "config")
    for name, keys in LACKS.items():
        values = yaml.safe_load((config / name).read_text())
        for *path, last in (key.split(".") for key in keys):
            holder = values
            for part in path:
                holder = holder[part]
            del holder[last]
        (config / name).write_text(yaml.safe_dump(values))
    return lambda *settings: load_study(config / "gera.yaml", settings)


def test_growth_gets_the_shipped_adenoma_targets(older, gera):
    study = older("structures=[growth]")
    assert study.calibration == gera.calibration
    assert not cautions(study)


def test_stages_keeps_its_fit(older):
    assert not older().calibration.detected


def test_newer_tests_and_guidelines_can_be_named(older):
    settings = [
        "screening.surveillance=esge_2020",
        "screening.tests.qfit.scale=2",
        "screening.guidelines.us_2012=null",
        "decision.comparator=qfit47_55_75_2",
        "economics.price_changes.qfit=20",
    ]
    study, shipped = older(*settings), load_study(settings=settings)
    assert (study.screening, study.economics) == (shipped.screening, shipped.economics)
    assert "qfit" not in older("screening.tests.qfit=null").screening.tests


def test_a_structure_without_adenoma_targets_is_named(older):
    (said,) = cautions(older("structures=[stages, growth]", "calibration.detected=null"))
    assert "growth is fitted to no target on how many people have adenomas" in said
