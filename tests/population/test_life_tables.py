import numpy as np
import pytest

from stratascope.inputs import LifeTable
from stratascope.population.life_tables import survival_curves


def test_risk_scales_each_sex():
    table = LifeTable(male=(0.5,) * 40 + (0.1,) * 61, female=(0.5,) * 40 + (0.02,) * 61)
    ages, risks = np.array([40, 40.25, 71.5, 100, 102]), np.array([0.5, 3])
    years = np.outer(risks, ages - 40)
    expected = np.array([0.9**years, 0.98**years])
    assert survival_curves(table, risks, ages) == pytest.approx(expected, rel=1e-9)


def test_each_year_has_its_own_hazard_and_the_last_goes_on():
    qx = tuple(age / 1000 for age in range(101))
    curve = survival_curves(LifeTable(male=qx, female=qx), [1], [30, 42.5, 100, 102])[0, 0]
    assert curve[:2] == pytest.approx([1, 0.96 * 0.959 * 0.958**0.5])
    assert curve[3] / curve[2] == pytest.approx(0.9**2)


def test_certain_death_ends_the_curve_at_any_risk():
    qx = (0.0,) * 90 + (1.0,) * 11
    curves = survival_curves(LifeTable(male=qx, female=qx), [0.1, 4], [90, 90.5, 91, 102])[0]
    assert curves.tolist() == [[1, 0, 0, 0]] * 2
