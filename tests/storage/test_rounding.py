import numpy as np
import pytest

from stratascope.storage.rounding import round_cube, round_totals, to_digits
from stratascope.storage.stores import share_chunks, sizes


@pytest.mark.parametrize(("kind", "digits"), [("f4", 15), ("f8", 20), ("f8", 12)])
def test_rounding_is_to_the_nearest(kind, digits):
    values = (np.random.default_rng(0).normal(size=1000) * np.logspace(-9, 9, 1000)).astype(kind)
    fraction, exponent = np.frexp(values.astype(float))
    steps = np.sign(fraction) * np.floor(abs(fraction) * 2 ** (digits + 1) + 0.5)
    assert np.array_equal(to_digits(values, digits), np.ldexp(steps, exponent - digits - 1))
    special = np.array([0, np.inf, -np.inf, np.nan], kind)
    assert np.array_equal(to_digits(special, digits), special, equal_nan=True)


def test_small_cubes_and_strata_keep_every_digit():
    values = np.array([np.pi, 7])
    assert round_cube(values, 99, 2).tolist() == [np.pi, 7]
    assert round_cube(values, 100, 2).tolist() == [3, 7]
    round_totals(values, 999)
    assert values.tolist() == [np.pi, 7]
    round_totals(values, 1024)
    assert values.tolist() == [round(64 * np.pi) / 64, 7]
    round_totals(values, 10**6)
    assert values.tolist() == [3.25, 7]


def test_equal_chunks_take_space_once(tmp_path):
    store = tmp_path / "cubes.zarr"
    texts = {"base/cost": "a", "base/cases": "b", "other/cost": "c", "other/cases": "b"}
    for name, text in texts.items():
        (store / name).mkdir(parents=True)
        (store / name / "c.0").write_text(text * 10**6)
    share_chunks(store / "base", store / "other")
    assert sizes(tmp_path)["cubes.zarr"] == 3
    assert {name: (store / name / "c.0").read_text()[0] for name in texts} == texts
