import pytest

from stratascope import load_study
from stratascope.errors import InputError


def test_a_population_of_one_sex_is_refused_with_its_key():
    men = list(load_study("netherlands").programme.population["male"])
    with pytest.raises(InputError, match=r"programme\.population.*nothing for female"):
        load_study("netherlands", [f"programme.population={{male: {men}}}"])
