"""Mistakes in where to run are caught before anything runs."""

import os
import shutil

import pytest
import yaml

from stratascope.errors import InputError
from stratascope.paths import ROOT
from stratascope.study.cluster import load_slurm
from stratascope.study.layers import typed


@pytest.fixture
def settings(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cluster").mkdir()
    return tmp_path / "cluster/slurm.yaml"


def test_the_working_folders_copy_goes_over_the_shipped_one(settings):
    shipped = load_slurm()
    settings.write_text("account: 4711\nwalltime: 1:30:00\n")
    assert load_slurm() == shipped.model_copy(update={"account": "4711", "walltime": "1:30:00"})


@pytest.mark.parametrize(
    ("line", "problem"),
    [
        ("partiton: long", "partiton: unknown key. Did you mean 'partition'?"),
        ("memory: 4", "memory: should be a whole amount such as 1500M or 4G"),
        ("walltime: 2h", "walltime: should be minutes, or a time such as"),
        ("workers: 0", "workers: should be greater than or equal to 1"),
        ('account: "a\\ntouch b"', "account: should be a name on one line"),
        ("options: [qos=long]", "options.0: should be an option such as --qos=long"),
        ("dashboard: true", "dashboard: should be a valid integer"),
    ],
)
def test_a_bad_setting_is_named_with_its_line(settings, line, problem):
    settings.write_text(f"cores: 2\n{line}\n")
    with pytest.raises(InputError) as caught:
        load_slurm()
    assert f"cluster/slurm.yaml, line 2: {problem}" in str(caught.value)


@pytest.mark.parametrize(
    ("setting", "problem"),
    [
        ("execution.scheduler=head", "should be like tls://head:8786"),
        ("execution.scheduler=tls://head:8786", "needs execution.tls"),
        ("execution.tls={ca_file: nowhere.pem}", "there is no file nowhere.pem"),
    ],
)
def test_a_bad_scheduler_is_refused(tiny, setting, problem):
    with pytest.raises(InputError, match=problem):
        tiny(setting)


@pytest.mark.parametrize(
    "command",
    [
        ("stratascope", "run", "--cluster", "slurm"),
        ("snakemake", "--profile", ROOT / "cluster/slurm"),
    ],
)
def test_no_sbatch_on_the_path(start, tmp_path, command):
    for needed in ("bash", "which"):  # by Snakemake
        (tmp_path / needed).symlink_to(shutil.which(needed))
    bare = os.environ | {"PATH": str(tmp_path)}
    run = start(tmp_path / "results", *command, cwd=tmp_path, env=bare)
    assert "no `sbatch` on the PATH" in run.ends(2 if command[0] == "stratascope" else 1)
    assert not (run.out / "logs").exists()


def test_a_scheduler_and_slurm_exclude_each_other(cli, tmp_path):
    both = "--cluster=slurm", "--set=execution.scheduler=tcp://127.0.0.1:8786"
    assert "both say where" in cli("run", *both, cwd=tmp_path, status=2).stderr


def test_snakemakes_config_is_read_like_a_study():
    as_text = {"simulation": {"people": "1e9"}, "scenarios": "null", "title": "7"}
    assert typed(as_text) == {"simulation": {"people": 10**9}, "scenarios": None, "title": "7"}


def test_the_slurm_profile_repeats_the_workflows_own():
    default, slurm = (
        yaml.safe_load((ROOT / folder / "config.yaml").read_text())
        for folder in ("profiles/default", "cluster/slurm")
    )
    assert default.items() <= slurm.items()


def test_the_workflows_profile_overrides_no_setting_of_a_site():
    default = yaml.safe_load((ROOT / "profiles/default/config.yaml").read_text())
    site = (ROOT / "cluster/jobs/config.yaml").read_text()  # with the keys in its comments
    assert [key for key in default if f"{key}:" in site] == []
