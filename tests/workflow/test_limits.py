"""What a login node or a shared disk allows."""

import fcntl
import os
import resource
import sys
import time
from contextlib import suppress
from pathlib import Path
from unittest import mock

import numpy as np
import psutil
import xarray as xr

from stratascope import open_results
from stratascope.simulation.sample import Sample
from stratascope.simulation.simulate import simulate


def patched(folder, code):
    """An environment in which every Python starts with this code."""
    (folder / "sitecustomize.py").write_text(code)
    return os.environ | {"PYTHONPATH": str(folder)}


def test_a_login_node_with_128_cores_and_8_gb_of_addresses(tiny_file, tmp_path):
    code = "import os\nos.cpu_count = lambda: 128\nos.sched_getaffinity = lambda _: set(range(128))"
    command = [Path(sys.executable).with_name("stratascope"), "run", tiny_file]
    most, limits = 0, set()
    with psutil.Popen(
        [*command, "--set=simulation={people: 1e5, batches: 256}"],
        cwd=tmp_path,
        env=patched(tmp_path, code),
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (8 * 10**9,) * 2),
    ) as run:
        while run.poll() is None:
            with suppress(psutil.Error):
                steps = run.children(recursive=True)
                most = max(most, sum(process.num_threads() for process in [run, *steps]))
                limits |= {
                    p.environ().get("OPENBLAS_NUM_THREADS") for p in steps[1:] if p.cmdline()
                }
            time.sleep(0.05)
    assert run.returncode == 0
    assert 8 < most < 64
    assert "1" in limits
    assert "could not be drawn" not in (tmp_path / "results/report.html").read_text()
    assert len(list((tmp_path / "results").rglob("*"))) < 2000


def test_a_figure_that_fails_costs_nothing_else(cli, tiny_file, results):
    command = "run", tiny_file, "--out", results, "--set=economics.wtp=50000"
    with mock.patch("matplotlib.axes.Axes.imshow", side_effect=MemoryError("no room")):
        told = cli(*command).stdout
    problem = "The figure policy_map could not be drawn (MemoryError: no room)."
    assert problem in told
    assert problem in (page := (results / "report.html").read_text())
    assert "At $50,000 per QALY" in page
    assert "Gain kept (%)" in page
    assert "plot_gains: running, as its last run did not finish" in cli(*command).stdout
    assert problem not in (results / "report.html").read_text()


def test_the_lock_is_one_that_holds_across_nodes(command, tiny_file, results):
    """On GPFS another node sees POSIX locks, but not those of `flock`."""
    with (results / ".stratascope/run.lock").open("w") as other_node:
        fcntl.lockf(other_node, fcntl.LOCK_EX)
        assert "Another run" in command("run", tiny_file, "--out", results, status=2).stderr


def test_any_number_of_batches_and_more_strategies_than_a_file_holds(cli, tiny_file, tmp_path):
    settings = [
        "simulation={people: 30000, batches: 6}",
        f"strategies.fit={{start: {list(range(40, 55))}, end: {list(range(70, 82))}}}",
        "execution.strategies_per_task=100",
    ]
    cli("run", tiny_file, "--out", tmp_path, *(f"--set={setting}" for setting in settings))
    results, ledger = open_results(tmp_path), xr.open_zarr(tmp_path / "ledger.zarr").events
    study, last = results.study, results.outcomes.sizes["strategy"] - 1
    assert (last, results.replicates().sizes["replicate"]) == (185, 4)
    two = [study.all_strategies[0], study.all_strategies[last]]
    alone = simulate(study.model("stages"), Sample.of(study.simulation, 40), two)
    assert np.array_equal(ledger[5, [0, last]], alone.batch(5))

    # A strategy of the second file, priced as if it were the only one
    alone = ["strategies=!replace {}", f"decision.comparator={study.all_strategies[last].name}"]
    cli(
        "run", tiny_file, "--out", tmp_path / "alone", *(f"--set={s}" for s in settings[:1] + alone)
    )
    xr.testing.assert_equal(
        results.outcomes.isel(strategy=[0, last]), open_results(tmp_path / "alone").outcomes
    )
    assert (results.summary.qalys_gained_se[1:3] > 0).all()
