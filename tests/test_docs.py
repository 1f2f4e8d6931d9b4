"""The manual's examples run, and the pages that code writes are current.

Blocks of `sh` or `python` are run. One that starts with `# NAME.yaml` or `# NAME.csv` is a file.
"""

import os
import re
import runpy
import shlex
import shutil
import subprocess
import sys
import sysconfig
from contextlib import chdir
from pathlib import Path

import pytest

import stratascope
from stratascope.paths import ROOT
from stratascope.storage.tables import TABLES

pytestmark = pytest.mark.usefixtures("undrawn")
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]
ON_SLURM, IN_CLONE = "slurm|sbatch|cluster/jobs", r"^make |^pip "
# The copy of config/ that the examples find is a small one.
SMALL = {
    "defaults": {
        "people: 8_000_000": "people: 20_000",
        "batches: 16": "batches: 2",
        "draws: 0": "draws: 0\n  posterior_steps: 20\n  ladder_draws: 4",
    },
    "gera_uncertainty": {"draws: 1000": "draws: 2"},
    "tailoring": {
        "search: {}": "search: {people: 2000, after_low_risk: [4, 7], "
        "after_clean: 5, after_milder: 5}",
        "by_sex: true": "by_sex: true\n  only: {crc_risk: [0.35, 2.55], ccd_risk: [0.7, 2.1]}",
        "people: 5_000_000": "people: 20_000",
    },
    "england": {
        "people: 1_000_000, batches: 8": "people: 20_000, batches: 2",
        "cutoff: [20, 40, 80, 120]": "cutoff: [80, 120]",
        "start: [46, 50, 54]": "start: 50",
        "structures: [pathways, growth, stages]": "structures: pathways",
    },
    "first_programme": {
        "people: 1_000_000, batches: 8": "people: 20_000, batches: 2",
        "draws: 50\n  people: 40_000": "draws: 0",
    },
    "equity": {
        "people: 3_200_000, batches: 16": "people: 20_000, batches: 2",
        "cutoff: [20, 40, 80, 120], start: [46, 54, 62]": "cutoff: 80, start: [46, 54]",
    },
}


def blocks(page):
    return re.findall(r"^```(\w*)\n(.*?)^```", page.read_text(), re.MULTILINE | re.DOTALL)


def place(text):
    return next((place for place in (ON_SLURM, IN_CLONE) if re.search(place, text, re.M)), None)


def examples(page, where=None):
    return [(k, text) for k, text in blocks(page) if k in ("sh", "python") and place(text) == where]


def everywhere(where):
    return [example for page in PAGES for example in examples(page, where)]


def carry_out(kind, text, folder, **environment):
    command = [shutil.which("bash"), "-ec"] if kind == "sh" else [sys.executable, "-c"]
    environment["PATH"] = f"{Path(sys.executable).parent}:{os.environ['PATH']}"
    done = subprocess.run(
        [*command, text], cwd=folder, env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, text + done.stdout + done.stderr


@pytest.fixture(scope="module")
def project(cli, tmp_path_factory):
    folder = tmp_path_factory.mktemp("manual")
    cli("init", folder)
    for name, changes in SMALL.items():
        text = (file := folder / f"config/{name}.yaml").read_text()
        for full, small in changes.items():
            assert full in text
            text = text.replace(full, small)
        file.write_text(text)
    return folder


@pytest.mark.parametrize("page", [*filter(examples, PAGES)], ids=lambda page: page.name)
def test_the_examples_run(cli, snakemake, project, page):
    """Our own commands run in this process, and the rest in a shell."""
    for _, text in blocks(page):
        if name := re.match(r"# (\w+\.(yaml|csv))\n", text):
            (project / name[1]).write_text(text)
    for kind, text in examples(page):
        if kind == "python":
            with chdir(project):
                exec(text, {})
            continue
        for line in text.replace("\\\n", " ").splitlines():
            match shlex.split(line, comments=True):
                case words if re.search(r"[|>&$`]", line.partition(" #")[0]) or not words:
                    carry_out(kind, line, project)
                case ["stratascope", *words]:
                    cli(*words, cwd=project)
                case ["snakemake", *words]:
                    snakemake(project, *words)
                case _:
                    carry_out(kind, line, project)


def test_the_examples_that_install_run(tmp_path):
    """These tests come from make, so it only says what it would do. The libraries are ours."""
    borrowing = f"\nPYTHONPATH={shlex.quote(sysconfig.get_path('purelib'))} stratascope "
    for kind, text in everywhere(IN_CLONE):
        here = text.replace("~", str(tmp_path)).replace("\nstratascope ", borrowing)
        carry_out(kind, here.replace("pip install", "pip install --no-deps"), ROOT, MAKEFLAGS="n")
    assert (tmp_path / "screening/config/gera.yaml").exists()


@pytest.mark.slurm
def test_the_examples_on_slurm_run(project):
    """They share an output folder, so each command waits for the jobs of the last."""
    for kind, text in everywhere(ON_SLURM):
        for line in text.splitlines():
            carry_out(kind, line, project)
            carry_out("sh", 'while [ "$(squeue --noheader)" ]; do sleep 1; done', project)
    told = [file.read_text() for file in project.glob("slurm-*.out")]
    assert ["The report is" in text for text in told] == [True, True]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\(([\w./-]*)#?([\w-]*)\)", page.read_text()):
        linked = page.parent / target if target else page
        assert linked.exists()
        if anchor:
            headings = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings]


def test_the_key_reference_is_current():
    assert (
        runpy.run_path(ROOT / "docs/make_keys.py")["page"]() + "\n"
        == (ROOT / "docs/keys.md").read_text()
    )


def test_the_public_names_are_listed():
    listed = (ROOT / "docs/api.md").read_text()
    assert all(f"`{name}" in listed and getattr(stratascope, name) for name in stratascope.__all__)


def test_the_result_tables_are_listed():
    listed = (ROOT / "docs/results.md").read_text()
    assert [name for name in TABLES if f"`{name}.csv`" not in listed] == []
