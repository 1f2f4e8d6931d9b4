import re
from pathlib import Path

import pytest

from stratascope import InputError, calibrate, load_study
from stratascope.inputs import IncidenceTarget, LifeTable
from stratascope.paths import CONFIG
from stratascope.study.plausibility import lifetime_risk

pytestmark = pytest.mark.usefixtures("undrawn")
SAMPLES = Path(__file__).parents[1] / "tables/samples"
FALLING = "age,cases,rate\n40-49,9000,400\n50-59,9000,20\n60-69,9000,300\n70+,9000,10\n"


def test_check_says_what_was_read_and_writes_nothing(cli, tmp_path):
    life = f"population.life_table={SAMPLES / 'life-sheet-per-period.xlsx'}"
    incidence = f"calibration.incidence={SAMPLES / 'incidence-seerstat.csv'}"
    said = cli("check", "--set", life, "--set", incidence, cwd=tmp_path).stdout
    for words in (
        "men 39.49, women 43.76",
        "the latest of",
        "Left out: the rows for 'Unknown' (not for one age)",
        "Five-year survival at 65, by stage: I 9",
        "IV 13%",
        "Quartiles of relative CRC risk",
        "ready to run",
    ):
        assert words in said
    assert not list(tmp_path.iterdir())


def test_lifetime_risk_is_the_closed_form_at_constant_hazards():
    table = LifeTable(male=(0.02,) * 101, female=(0.02,) * 101)
    crc, death = 0.002, 0.0202027
    expected = crc / (crc + death) * (1 - 2.718281828 ** (-60 * (crc + death)))
    bands = (IncidenceTarget(from_age=50, to_age=70, cases=None, rate=200),)
    assert lifetime_risk(bands, table, "male") == pytest.approx(expected, rel=1e-3)


def test_reversed_stages_are_refused(tmp_path):
    text = (CONFIG / "tables/survival.csv").read_text()
    swapped = re.sub(r"(?m)^IV?,", lambda found: {"I,": "IV,", "IV,": "I,"}[found[0]], text)
    (tmp_path / "survival.csv").write_text(swapped)
    with pytest.raises(InputError, match="would survive stage IV"):
        load_study(settings={"survival": tmp_path / "survival.csv"})


def test_a_stated_parameter_is_no_misfit():
    fit = calibrate(load_study(settings=["natural_history.mean_dwell=20"])).fit
    assert ((fit.model - fit.observed) / fit.tolerance).abs().max() > 20
    assert fit.misfit.abs().max() < 5


def test_a_bad_fit_stops_the_run_unless_allowed(cli, tiny_file, tmp_path):
    (tmp_path / "registry.csv").write_text(FALLING)
    study = [tiny_file, "--set", "calibration.incidence=registry.csv"]
    for command in ("check", "run"):
        done = cli(command, *study, status=2, cwd=tmp_path)
        assert re.search(r"badly: .*incidence 40-49 \(observed 400.*allow_misfit", done.stderr)
    assert not list(tmp_path.glob("results/*.zarr"))

    said = cli("run", *study, "--set", "calibration.allow_misfit=true", cwd=tmp_path).stdout
    assert "calibration.incidence: registry.csv" in said
    assert "life_table" not in said
    page = (tmp_path / "results/report.html").read_text()
    assert "Lifetime CRC risk" in said
    assert "Lifetime CRC risk" in page
    assert said.index("misses these targets") < said.index("your threshold")
    assert page.index("misses these targets") < page.index('id="answer"')
