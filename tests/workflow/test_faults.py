"""Kills, rival runs, damage and full disks lose nothing, and never become a number."""

import json
import os
import re
import resource
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import numpy as np
import pytest
import tensorstore
import xarray as xr

from stratascope import InputError
from stratascope.cache import cache_folder
from stratascope.errors import StratascopeError
from stratascope.pipeline import checks
from stratascope.simulation.store import Store
from stratascope.storage.stores import read_store

pytestmark = pytest.mark.usefixtures("undrawn")
LONGER = ("--set", "simulation={people: 1_000_000, batches: 32}")


def test_a_killed_run_keeps_rivals_out_and_then_resumes(cli, tiny_file, tmp_path, chunks):
    out, whole = tmp_path / "killed", tmp_path / "whole"
    command = [
        Path(sys.executable).with_name("stratascope"),
        "run",
        tiny_file,
        "--out",
        out,
        *LONGER,
    ]
    with subprocess.Popen([*command, "--cores", "1"], start_new_session=True) as run:
        try:
            while len(list(out.glob("ledger.partial.zarr/events/c.*.0"))) < 4:
                assert run.poll() is None
                time.sleep(0.01)
            os.killpg(run.pid, signal.SIGSTOP)
            assert "Another run is writing" in cli(*command[1:], status=2).stderr
        finally:
            os.killpg(run.pid, signal.SIGKILL)
    computed, kept = re.search(r"(\d+) chunks .* (\d+) kept", cli(*command[1:]).stdout).groups()
    assert int(computed) > 0
    assert int(kept) >= 3 * 7
    cli("run", tiny_file, "--out", whole, *LONGER)
    assert chunks(out / "outcomes.zarr") == chunks(whole / "outcomes.zarr")


def flip(file):
    data = bytearray(file.read_bytes())
    data[len(data) // 2] ^= 1
    file.write_bytes(data)


def truncate(file):
    file.write_bytes(file.read_bytes()[:-9])


def test_damaged_chunks_are_recomputed(cli, tiny_file, tiny_results, results, chunks):
    files = sorted(results.glob("ledger.zarr/events/c.*"))
    files[0].unlink()
    flip(files[1])
    shutil.copy(files[2], files[3])  # sound, but another batch's
    flip(results / "outcomes.zarr/cost/c.0.0.0")
    told = cli("run", tiny_file, "--out", results).stdout
    assert "missing or altered: ledger.zarr/events/c.0.0.0.0.0.0" in told
    assert "21 chunks to compute in 3 tasks, 7 kept" in told
    for store in ("ledger.zarr", "outcomes.zarr"):
        assert chunks(results / store) == chunks(tiny_results / store)


@pytest.mark.parametrize("damage", [Path.unlink, truncate, flip])
def test_readers_refuse_damaged_chunks_by_name(results, damage):
    damage(results / "ledger.zarr/events/c.2.0.0.0.0.0")
    with pytest.raises(
        StratascopeError, match=r"ledger\.zarr/events/c\.2\.0\.0\.0\.0\.0 is missing or damaged"
    ):
        list(Store(results / "ledger.zarr", "events"))
    for chunk in ("crc_risk/c.0", "cost/c.0.0.0"):
        damage(results / "outcomes.zarr" / chunk)
        with pytest.raises(StratascopeError, match=r"outcomes\.zarr/(cost|crc_risk)"):
            read_store(results / "outcomes.zarr")


def test_bare_xarray_gets_no_number_from_damage(results):
    (results / "outcomes.zarr/cost/c.0.0.0").unlink()
    flip(results / "outcomes.zarr/crc_cases/c.0.0.0")
    cube = xr.open_zarr(results / "outcomes.zarr")
    assert np.isnan(cube.cost).all()
    with pytest.raises(ValueError, match="checksum"):
        cube.crc_cases.load()


def test_a_deleted_store_is_due_again(tiny, results, reasons):
    shutil.rmtree(results / "ledger.zarr")
    assert "missing or altered" in reasons(tiny(), results)["simulate"]


@pytest.mark.parametrize("setting", ["simulation.seed=2", "economics.discount_rate=0"])
def test_a_full_disk_leaves_earlier_results_whole(command, tiny_file, results, chunks, setting):
    def no_room():
        # Room for the run's own notes, but not for what follows.
        resource.setrlimit(resource.RLIMIT_FSIZE, (100_000, 100_000))

    before = chunks(results / "outcomes.zarr"), chunks(results / "ledger.zarr")
    grid = ("--set", "population.only=null", "--set", "strategies.fit.every=[1, 2]")
    done = command(
        "run", tiny_file, "--out", results, "--set", setting, *grid, status=2, preexec_fn=no_room
    )
    assert re.search(r"\.zarr\S*: The disk is full", done.stderr)
    assert chunks(results / "outcomes.zarr") == before[0]
    assert len(list(Store(results / "ledger.zarr", "events"))) == 4


def test_a_newer_format_is_refused(cli, tiny_file, results):
    file = results / "outcomes.zarr/zarr.json"
    metadata = json.loads(file.read_text())
    metadata["attributes"]["format_version"] += 1
    file.write_text(json.dumps(metadata))
    assert "Upgrade stratascope" in cli("run", tiny_file, "--out", results, status=2).stderr
    assert json.loads(file.read_text()) == metadata


@pytest.mark.parametrize("name", ["ledger.zarr", "ledger.partial.zarr", "outcomes.zarr"])
def test_somebody_elses_folder_is_never_deleted(cli, tiny_file, tmp_path, name):
    (tmp_path / name).mkdir()
    (tmp_path / name / "thesis.txt").write_text("mine")
    assert "not made by stratascope" in cli("run", tiny_file, "--out", tmp_path, status=2).stderr
    assert (tmp_path / name / "thesis.txt").read_text() == "mine"


def test_a_home_that_cannot_be_written(command, tiny_file, results):
    environment = os.environ | {"XDG_CACHE_HOME": f"{os.devnull}/cache"}
    done = command(
        "run", tiny_file, "--out", results, "--set", "economics.wtp=50000", env=environment
    )
    assert "your threshold of $50,000" in " ".join(done.stdout.split())


def test_the_checks_before_a_run_keep_their_work_in_the_users_cache(
    cli, tiny_file, tmp_path, monkeypatch
):
    def stop(_):
        raise InputError(f"cached in {cache_folder('fits')}")

    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    monkeypatch.setattr(checks, "before_simulating", stop)
    told = cli("run", tiny_file, "--out", tmp_path / "out", status=2).stderr
    assert f"{tmp_path}/cache/stratascope/fits" in told


def test_tensorstore_reads_a_cube_and_its_labels(tiny_results):
    store = {"driver": "file", "path": f"{tiny_results}/outcomes.zarr/"}

    def read(**spec):
        return tensorstore.open({"kvstore": store} | spec).result().read().result()

    labels = json.loads(read(driver="json", path="zarr.json").item()["attributes"]["labels"])
    cube = read_store(tiny_results / "outcomes.zarr")
    assert labels == {name: cube[name].values.tolist() for name in ("schedule", "strategy")}
    assert np.array_equal(read(driver="zarr3", path="cost"), cube.cost)
