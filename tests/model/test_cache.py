"""Whatever is wrong with the cache, work goes on without it."""

import errno
import os
import resource
import shutil
import tempfile
from contextlib import contextmanager

import numpy as np
import pytest
from numba.core import event

from stratascope.calibration import mode
from stratascope.calibration.objective import Objective
from stratascope.engine.compiled import kernel


def count_up(numbers):
    numbers[0] += 1


def compilations(function):
    """In one call, which must take effect just once."""
    numbers = np.zeros(1)
    with event.install_recorder("numba:compile") as recorder:
        function(numbers)
    assert numbers[0] == 1
    return len([1 for _, each in recorder.buffer if each.is_start])


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.delenv("NUMBA_CACHE_DIR", raising=False)
    return tmp_path


@contextmanager
def room_for(size):
    """As on a full disk, a file can be made but not filled."""
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def damage(folder, pattern, share):
    (file,) = folder.rglob(pattern)
    os.truncate(file, int(share * file.stat().st_size))


def test_a_kernel_is_compiled_once(home):
    assert [compilations(kernel(count_up)) for _ in range(2)] == [1, 0]


@pytest.mark.parametrize("size", [0, 3000], ids=["for nothing", "for the index"])
def test_a_kernel_runs_if_the_disk_fills_after_the_probe(home, size):
    function = kernel(count_up)
    with room_for(size):
        assert [compilations(function) for _ in range(2)] == [1, 0]
    assert not [file for file in home.rglob("*") if file.is_file()]


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("share", [0, 0.5])
def test_a_truncated_kernel_is_replaced(home, pattern, share):
    compilations(kernel(count_up))
    damage(home, pattern, share)
    assert [compilations(kernel(count_up)) for _ in range(2)] == [1, 0]


def test_a_truncated_kernel_on_a_full_disk_is_compiled_once(home):
    compilations(kernel(count_up))
    damage(home, "*.nbc", 0.5)
    with room_for(0):
        assert compilations(kernel(count_up)) == 1


def test_a_truncated_kernel_that_cannot_be_removed_is_passed_over(home, monkeypatch):
    compilations(kernel(count_up))
    damage(home, "*.nbi", 0.5)
    monkeypatch.setattr(shutil, "rmtree", lambda *_, **__: None)
    function = kernel(count_up)
    assert [compilations(function) for _ in range(2)] == [1, 0]


@pytest.mark.parametrize("files", [0, 1], ids=["at our probe", "at numba's"])
def test_no_kernel_is_kept_elsewhere_if_no_file_can_be_made(home, monkeypatch, files):
    """numba would turn to __pycache__, where it does not notice a change in another module."""
    make, left = tempfile.TemporaryFile, [None] * files

    def make_a_few(dir):
        if str(dir).startswith(str(home)):
            if not left:
                raise OSError(errno.ENOSPC, "No space left on device")
            left.pop()
        return make(dir=dir)

    monkeypatch.setattr(tempfile, "TemporaryFile", make_a_few)
    assert [compilations(kernel(count_up)) for _ in range(2)] == [1, 1]


def test_a_fit_is_found_on_a_full_disk_and_after_truncation(home, gera, monkeypatch):
    objective = Objective(gera.model("stages").history, gera.calibration)

    def in_a_new_process():
        monkeypatch.setattr(mode, "_KNOWN", {})
        return mode.mode_of(objective).tolist()

    with room_for(0):
        without = in_a_new_process()
    assert not [file for file in home.rglob("*") if file.is_file()]
    assert in_a_new_process() == without
    damage(home, "*.json", 0.5)
    assert in_a_new_process() == without
