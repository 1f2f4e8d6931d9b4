import numpy as np
import pytest
from scipy.stats import norm

from stratascope.errors import InputError
from stratascope.paths import CONFIG
from stratascope.study.table_files import read_risk_groups

LONG = "crc_risk,ccd_risk,weight\n"


def people(*columns, header="id,crc_risk,ccd_risk"):
    rows = (",".join(map(str, (i, *row))) for i, row in enumerate(zip(*columns, strict=True)))
    return "\n".join([header, *rows])


def means(groups):
    weights = np.array(groups.weights)
    return weights.sum(1) @ groups.crc_risk, weights.sum(0) @ groups.ccd_risk


def test_shipped_table():
    groups = read_risk_groups(CONFIG / "tables/gera_risk_groups.csv")
    assert np.shape(groups.weights) == (40, 20)
    assert (groups.crc_risk[0], groups.crc_risk[-1]) == (0.15, 4.05)
    assert (groups.ccd_risk[0], groups.ccd_risk[-1]) == (0.3, 4.1)
    assert groups.weights[0][0] == pytest.approx(0.000519, rel=1e-3)
    assert np.sum(groups.weights) == pytest.approx(1)


@pytest.mark.parametrize(
    "text",
    [
        "crc_risk,0-1,>1\n0-0.1,0,0\n0.1-0.2,10,20\n>0.2,70,0",
        "GERA, 2023\n;0\u20131;1+\n0,1-0,2;10 %;20 %\n> 0,2;70 %;0",
        "1.5,CRC risk,0.5,Notes\n0,0.25,0.7,\n0.2,0.15,0.1,checked",
        LONG + "0.2+,0-1,7000\n0.1-0.2,0-1,1000\n0.1-0.2,1-2,2000",
        "CCD;CRC;N\n0,5;0,15;1.000\n1,5;0,15;2.000\n0,5;0,25;7.000",
    ],
)
def test_layouts(saved, text):
    groups = read_risk_groups(saved(text))
    assert (groups.crc_risk, groups.ccd_risk) == ((0.15, 0.25), (0.5, 1.5))
    assert groups.weights == ((0.1, 0.2), (0.7, 0))


def test_no_competing_risk(saved):
    groups = read_risk_groups(saved("crc_risk,share\n0.5,3\n2.5,1"))
    assert (groups.ccd_risk, groups.weights) == ((1,), ((0.75,), (0.25,)))


LATTICE = "\n".join(f"{crc},{ccd},7" for crc in range(1, 9) for ccd in range(1, 5))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LONG + "1,1,5\n2,1,-1", "row 3.*at least 0"),
        (LONG + "0-1,1,5\n2-3,1,1", "row 3.*a gap"),
        (LONG + "0-2,1,5\n1-3,1,1", "row 3.*an overlap"),
        (LONG + "1,1,5\n1.0,1,1", "row 3.*duplicate.*row 2"),
        (LONG + "1,1,0", "sum to 0"),
        (LONG + "0,1,1", "no relative risk above 0"),
        ("crc_risk,0-1,2-3\n1,1,1", "row 1: a gap"),
        ("crc_risk,0-1,1-2,Total\n1,1,1,2", "'Total' is not a risk group"),
        ("ccd_risk,0-1,1-2\n1,1,1", "Transpose"),
        ("crc_risk,ccd_risk,wieght\n" + LATTICE, "looks like 'weight'"),
        ("crc_risk,ccd_risk,mass\n" + LATTICE, "grid of groups"),
        ("crc_risk,mass\n" + "\n".join(f"{1.1**n},5" for n in range(30)), "grid of groups"),
        ("crc_risk,mass\n0-1,5\n1-2,5", "is a group"),
        ("crc_risk\n1\n2", "fewer than 20"),
        ("id,crc_rsk\nA,1,\nB,2", "no column 'crc_risk'"),
        (people(range(1, 31), range(1, 31), header="id,crc_risk,cdd_risk"), "looks like"),
        (people(range(30), range(1, 31)), "row 2.*above 0"),
        (people(*[range(1, 31)] * 3, header="id,crc,ccd,weight"), "each row is a person"),
        (LONG + "\n".join(f"{n / 10},1,1" for n in range(1, 202)), "too many"),
    ],
    ids=lambda value: value[:30],
)
def test_refusals(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_risk_groups(saved(text))


def test_individuals_recover_a_lognormal_population(saved):
    logs = np.random.default_rng(1).multivariate_normal([0, 0], [[1, 0.3], [0.3, 1]], 20_000)
    crc, ccd = np.exp(0.5 * logs.T)
    groups = read_risk_groups(saved(people(0.04 * crc, 30 * ccd)))
    assert groups.description == pytest.approx(
        {"people": 20_000, "correlation": 0.274}
        | {f"{risk}_risk_median": 0.8825 for risk in ("crc", "ccd")}
        | {f"{risk}_risk_q1": 0.630 for risk in ("crc", "ccd")}
        | {f"{risk}_risk_q3": 1.236 for risk in ("crc", "ccd")},
        abs=0.02,
    )
    assert means(groups) == pytest.approx((1, 1), abs=0.01)
    assert groups.crc_risk[-2:] == (3.95, 4.05)
    below_one = np.array(groups.weights)[np.array(groups.crc_risk) < 1].sum()
    assert below_one == pytest.approx(norm.cdf(0.25), abs=0.01)


def test_coarse_groups_stand_for_their_means(saved):
    crc = np.random.default_rng(2).lognormal(0, 1, 2000)
    path = saved(people(crc, header="id,crc_risk"))
    groups = read_risk_groups(path, crc_edges=[0, 2, 4])
    assert np.shape(groups.weights) == (3, 1)
    assert means(groups) == pytest.approx((1, 1), abs=1e-5)
    assert "correlation" not in groups.description


def test_one_column_of_equal_risks_with_decimal_commas(saved):
    groups = read_risk_groups(saved("CRC risk\n" + "0,05\n" * 25))
    assert (groups.crc_risk, groups.weights) == ((1,), ((1,),))
