"""A store of many files, against a plain array."""

import numpy as np
import pytest
import xarray as xr

from stratascope.simulation.keepers import Archive, OnDisk, PartOf
from stratascope.simulation.store import Layout, Store
from stratascope.simulation.tasks import Runner, Workload, compute
from stratascope.storage.rounding import EVENT_DIGITS, to_digits


def workload(columns, size=70, lives="these"):
    """Each value tells its row and its column's key."""
    coords = {"row": range(3), "column": columns, "cell": range(50)}
    labels = xr.Dataset(coords=coords, attrs={"lives": lives})
    layout = Layout("values", ("row", "column", "cell"), labels, list(map(str, columns)))

    def work(row, wanted):
        return np.sin(np.add.outer(1000 * row + np.take(columns, wanted), np.arange(50) / 50))

    return Workload(layout, work, size, None)


def fill(keeper, load, runner):
    return compute([load._replace(keeper=keeper)], Runner(runner))[0]


class Counting:
    def __init__(self, stop_after=None):
        self.computed, self.stop_after = 0, stop_after

    def __call__(self, work, tasks):
        for task in tasks[: self.stop_after]:
            self.computed += len(task.columns)
            yield task, work(*task)
        if self.stop_after:
            raise KeyboardInterrupt


def expected(load):
    return np.array([load.work(row, range(len(load.layout.keys))) for row in range(3)], np.float32)


def filled(out, load, parts=()):
    fill(OnDisk(out / "store.zarr", parts), load, runner := Counting())
    assert np.array_equal(list(Store(out / "store.zarr", "values")), expected(load))
    return runner.computed


@pytest.mark.parametrize("seed", range(3))
def test_a_key_may_come_twice(tmp_path, seed):
    random, known = np.random.default_rng(seed), []
    for size in (200, 170, 5, 200):
        keys = random.integers(150, size=size)
        assert filled(tmp_path, workload(keys)) == 3 * np.isin(keys, known, invert=True).sum()
        known = keys


def test_an_archive_keeps_the_totals_of_all_that_it_was_asked(tmp_path):
    def computed(keys, lives="these"):
        load, runner = workload(keys, lives=lives), Counting()
        totals = fill(Archive(tmp_path / "archive.zarr"), load, runner).values.sum(axis=0)
        exact = expected(load).sum(axis=0, dtype=float).astype(np.float32)
        assert np.array_equal(totals, to_digits(exact, EVENT_DIGITS))
        return runner.computed / 3

    assert [computed(np.arange(*ends)) for ends in [(100,), (90, 200), (5, 195)]] == [100, 100, 0]
    (tmp_path / "archive.zarr/values/c.0.1.0").write_text("damaged")
    assert [computed(np.arange(200)) for _ in range(2)] == [40, 0]
    assert computed(np.arange(10), lives="others") == 10


def test_columns_are_found_again_by_their_keys(tmp_path):
    assert filled(tmp_path, workload(np.arange(330))) == 3 * 330
    shuffled = np.random.default_rng(1).permutation(np.arange(20, 345))
    assert filled(tmp_path, workload(shuffled)) == 3 * 15


@pytest.mark.parametrize(
    ("file", "at", "lost"),
    [("values/c.0.0.0", 100, 160), ("values/c.0.1.0", -3, 40), ("checksum/c.0.0", 20, 200)],
)
def test_damage_to_unfinished_work_costs_only_what_it_hit(tmp_path, file, at, lost):
    load = workload(np.arange(200))
    with pytest.raises(KeyboardInterrupt):
        fill(OnDisk(tmp_path / "store.zarr"), load, Counting(stop_after=3))
    data = bytearray((damaged := tmp_path / "store.partial.zarr" / file).read_bytes())
    data[at] ^= 1
    damaged.write_bytes(data)
    assert filled(tmp_path, load) == 2 * 200 + lost


def test_parts_compute_only_what_is_new_and_leave_nothing(tmp_path):
    filled(tmp_path, workload(np.arange(10)))
    load, runner = workload(np.arange(12)), Counting()
    parts = [tmp_path / "first", tmp_path / "second"]
    for number, part in enumerate(parts):
        fill(PartOf(OnDisk(tmp_path / "store.zarr"), part, slice(number, None, 2)), load, runner)
    assert (runner.computed, filled(tmp_path, load, parts)) == (3 * 2, 0)
