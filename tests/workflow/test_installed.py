"""The product away from its clone: installed read-only, among awkward paths."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from stratascope.paths import ROOT

UV = Path(sys.executable).with_name("uv")


def call(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


def snapshot(folder):
    return {file: file.stat().st_mtime_ns for file in folder.rglob("*")}


def install(requirement, target):
    """The dependencies come from this environment, and stratascope from `target`."""
    call(sys.executable, "-m", "pip", "install", "--no-deps", "--target", target, requirement)
    for file in [target, *target.rglob("*")]:
        file.chmod(file.stat().st_mode & ~0o222)
    return os.environ | {"PYTHONPATH": str(target)}


def test_a_wheel_does_the_main_job(command, tiny_file, tiny_results, tmp_path, chunks):
    call(UV, "build", "--wheel", "--out-dir", tmp_path, ROOT)
    target, project = tmp_path / 'it\'s a "lib" {x}', tmp_path / "my 'screening' \"$HOME\" {y}"
    environment = install(next(tmp_path.glob("*.whl")), target)
    installed = snapshot(target)
    where = call(
        sys.executable, "-c", "import stratascope.paths as p; print(p.ROOT)", env=environment
    )
    assert where.startswith(str(target))

    command("init", project, env=environment)
    assert "exists already" in command("init", project, env=environment, status=2).stderr
    # The copy is what counts: make it the tiny study.
    gera = project / "config/gera.yaml"
    gera.write_text(
        gera.read_text().replace("  male_share", "  only: {crc_risk: [0.35]}\n  male_share")
    )
    assert (
        "No screening"
        in command("run", "--set", "simulation.people=2e4", env=environment, cwd=project).stdout
    )
    assert ",0.45," not in (project / "results/tables/policy.csv").read_text()
    command("run", tiny_file, "--out", project / "tiny", env=environment, cwd=project)
    assert chunks(project / "tiny/outcomes.zarr") == chunks(tiny_results / "outcomes.zarr")
    assert snapshot(target) == installed  # root ignores permissions, so check that none was needed


@pytest.mark.skipif(not (ROOT / ".git").exists(), reason="not a clone")
def test_an_install_from_git_holds_the_workflow(command, tiny_file, results, tmp_path):
    environment = install(f"git+{ROOT.as_uri()}", tmp_path / "lib")
    command("init", env=environment, cwd=tmp_path)
    told = command(
        "run", tiny_file, "--set=economics.wtp=5e4", env=environment, cwd=tmp_path
    ).stdout
    assert "No screening" in told
    assert "At $50,000 per QALY" in (results / "report.html").read_text()
