import pytest

from stratascope import load_study
from stratascope.errors import InputError


def test_a_population_of_one_sex_is_refused_with_its_key():
    men = list(load_study("netherlands").programme.population["male"])
    with pytest.raises(InputError, match=r"programme\.population.*nothing for female"):
        load_study("netherlands", [f"programme.population={{male: {men}}}"])


@pytest.mark.parametrize(
    ("men", "women", "problem"),
    [
        ([], [1] * 100, "population.*nothing for male"),
        ([0] * 100, [0] * 100, "population.*nobody is under 100"),
        ([0] * 100 + [5], [0] * 100 + [5], "population.*nobody is under 100"),
    ],
)
def test_a_population_without_people_is_refused_with_its_key(men, women, problem):
    with pytest.raises(InputError, match=problem):
        load_study("netherlands", [f"programme.population={{male: {men}, female: {women}}}"])
