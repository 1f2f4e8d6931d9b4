"""File systems that lack locks or room, and the versions of libraries."""

import errno
import fcntl
import os
import tomllib
from pathlib import Path

import pytest
from packaging.requirements import Requirement
from packaging.utils import canonicalize_name

from stratascope.errors import describe
from stratascope.files import replacing_file
from stratascope.paths import ROOT
from stratascope.pipeline.locks import run_lock, step_lock

PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]


@pytest.fixture(params=[errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def no_locks(request, monkeypatch):
    def refuse(*_):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(fcntl, "lockf", refuse)


def test_a_disk_without_locks_is_named(no_locks, cli, tiny_file, tmp_path):
    told = cli("run", tiny_file, "--out", tmp_path, status=2).stderr
    assert f"{tmp_path}/.stratascope/run.lock: this file system gives no locks" in told
    assert "STRATASCOPE_NO_LOCKS=1" in told


def test_the_user_can_do_without_locks(no_locks, tmp_path, monkeypatch):
    monkeypatch.setenv("STRATASCOPE_NO_LOCKS", "1")
    with run_lock(tmp_path) as run, step_lock(tmp_path) as step:
        assert not run.closed
        assert not step.closed


def test_a_full_disk_names_the_file_being_written(tmp_path):
    with pytest.raises(OSError, match="No space") as caught, replacing_file(tmp_path / "a.csv"):
        Path("/dev/full").write_text("a")
    assert describe(caught.value).startswith(f"{tmp_path}/a.csv: The disk is full")


def test_a_full_disk_that_a_library_meets_names_where_to_look(monkeypatch):
    monkeypatch.setenv("TMPDIR", "/scratch/me")
    told = describe(OSError(errno.EDQUOT, "Disk quota exceeded"))
    assert "the output folder, /scratch/me or your home folder" in told


def test_the_pins_lie_within_the_bounds():
    pins = list(map(Requirement, (ROOT / "envs/requirements.txt").read_text().splitlines()))
    for wanted in map(
        Requirement, PROJECT["dependencies"] + PROJECT["optional-dependencies"]["test"]
    ):
        ours = [pin for pin in pins if pin.name == canonicalize_name(wanted.name)]
        assert ours, wanted
        for pin in ours:
            (exact,) = pin.specifier
            assert exact.version in wanted.specifier, wanted


@pytest.mark.parametrize(
    "library", ["dask", "distributed", "numba", "snakemake", "snakemake-executor-plugin-slurm"]
)
def test_a_library_whose_private_parts_we_use_has_an_upper_bound(library):
    (wanted,) = (each for each in map(Requirement, PROJECT["dependencies"]) if each.name == library)
    assert "<" in {bound.operator for bound in wanted.specifier}
