"""A store of many shards, against a plain array."""

import numpy as np
import pytest
import xarray as xr

from stratascope.simulation.store import Layout, TaskStore
from stratascope.simulation.tasks import Workload, fill, fill_part
from stratascope.storage.formats import PARTS


def workload(columns, size=70):
    """Each value tells its row and its column's key."""
    labels = xr.Dataset(coords={"row": range(3), "column": columns, "cell": range(50)})
    layout = Layout("values", ("row", "column", "cell"), labels, list(map(str, columns)))

    def work(row, wanted):
        return np.sin(np.add.outer(1000 * row + np.take(columns, wanted), np.arange(50) / 50))

    return Workload("store.zarr", layout, work, size)


class Counting:
    def __init__(self, stop_after=None):
        self.computed, self.stop_after = 0, stop_after

    def __call__(self, work, tasks):
        for task in tasks[: self.stop_after]:
            self.computed += len(task.columns)
            yield task, work(*task)
        if self.stop_after:
            raise KeyboardInterrupt


def filled(out, load):
    fill(out, load, runner := Counting())
    columns = range(len(load.layout.keys))
    expected = np.array([load.work(row, columns) for row in range(3)], np.float32)
    assert np.array_equal(list(TaskStore(out / load.store, "values")), expected)
    return runner.computed


def test_columns_are_found_again_by_their_keys(tmp_path):
    assert filled(tmp_path, workload(np.arange(330))) == 3 * 330
    shuffled = np.random.default_rng(1).permutation(np.arange(20, 345))
    assert filled(tmp_path, workload(shuffled)) == 3 * 15


@pytest.mark.parametrize(
    ("file", "at", "lost"),
    [("values/c.0.0.0", 100, 8), ("values/c.0.0.0", -3, 140), ("checksum/c.0.0", 20, 140)],
)
def test_damage_to_unfinished_work_costs_only_what_it_hit(tmp_path, file, at, lost):
    load = workload(np.arange(200))
    with pytest.raises(KeyboardInterrupt):
        fill(tmp_path, load, Counting(stop_after=2))
    data = bytearray((damaged := tmp_path / "store.partial.zarr" / file).read_bytes())
    data[at] ^= 1
    damaged.write_bytes(data)
    assert filled(tmp_path, load) == 3 * 200 - 140 + lost


def test_parts_compute_only_what_is_new_and_leave_nothing(tmp_path):
    filled(tmp_path, workload(np.arange(10)))
    load, runner = workload(np.arange(12)), Counting()
    for part in (0, 1):
        fill_part(
            tmp_path, load, runner, tmp_path / PARTS / f"store.zarr/{part}of2", slice(part, None, 2)
        )
    assert (runner.computed, filled(tmp_path, load)) == (3 * 2, 0)
