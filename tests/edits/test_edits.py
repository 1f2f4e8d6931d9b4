"""A folder that is taken through any edits ends with the files of a fresh run.

SEQUENCES=0:200 runs more of them, as `make test-edits` does.
"""

import json
import os
import shutil
from functools import wraps
from pathlib import Path
from random import Random
from typing import get_args

import pytest
from pydantic import BaseModel

from stratascope import SNAKEFILE, Study, inputs
from stratascope.calibration import fit
from stratascope.fingerprint import fingerprint
from stratascope.pipeline import run
from stratascope.pipeline.cluster.workers import Venue
from stratascope.pipeline.records import problems
from stratascope.pipeline.steps import posterior, small_adenomas
from stratascope.study.scenario import SECTIONS

SEEDS = range(*map(int, os.environ.get("SEQUENCES", "0:4").split(":")))
FEATURES = {"search": None, "programme": None, "scenarios": None, "thresholds": None}
FEATURES |= {"uncertainty.draws": 0, "structures": ["pathways"]}
FEATURES |= {"screening.tests.qfit.positivity": None}
NO_CHANGE = ("programme",), {"past": None, "change": None, "phasing": {2020: 0.5}}
NO_MIX = ("strategies", "blend"), None  # which doubles the cohorts of a change
EDITS = 3
# Not the user's to set, or a scheduler elsewhere
UNEDITED = ("Study.sources", "Study.found", "Study.varied", "Uncertainty.posterior")
UNEDITED += ("ScreeningTest.keep", "QuantitativeTest.keep")
UNEDITED += ("Stages.era", "Growth.era", "Pathways.era", "Economics.measure_costs", "Mix.varied")
UNEDITED += ("Stages.outlook", "Growth.outlook", "Pathways.outlook", "Calibration.following")
UNEDITED += ("Execution.scheduler", "Execution.tls", "Tls.")
UNEDITED += tuple(f"Scenario.{name}" for name in SECTIONS)  # these have the study's own keys
_known = {}


@pytest.fixture(autouse=True)
def quicker(monkeypatch):
    """Three slow functions, which depend on their arguments alone, answer once for each."""

    def remember(module, name, key):
        function = getattr(module, name)

        @wraps(function)
        def call(*arguments):
            if (given := fingerprint([name, key(*arguments)])) not in _known:
                _known[given] = function(*arguments)
            return _known[given]

        monkeypatch.setattr(module, name, call)

    # Starting Dask takes longer than these studies' tasks.
    monkeypatch.setattr(run, "Venue", lambda *given, portless: Venue(*given, portless=True))
    remember(fit, "calibrate", lambda *arguments: arguments)
    remember(posterior, "sample_posterior", lambda *arguments: arguments[:-1])
    remember(small_adenomas, "predicted", lambda *arguments: arguments[:-1])


def contents(out):
    """Of every file but the run's own notes. Logs and benchmarks count by name."""
    found = {}
    for path in sorted(out.rglob("*")):
        name = path.relative_to(out)
        if ".stratascope" in name.parts[:-1] or path.is_dir():
            found |= {str(name): None} if len(name.parts) == 1 else {}
        elif path.parent.name in ("logs", "benchmarks"):
            found[str(name)] = None
        else:
            content = path.read_bytes()
            found[str(name)] = json.loads(content) if path.name == "zarr.json" else content
    return found


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.usefixtures("undrawn")
@pytest.mark.quick_cases("2", "3")
def test_edits_end_as_a_fresh_run(project, cli, snakemake, tmp_path, seed):
    random = Random(seed)

    def run_into(out, by_snakemake=False):
        """Returns the exit status, as some studies are refused only once they run."""
        project.load()
        if by_snakemake:
            config = "--config", f"study={project.file}", f"out={out}"
            return snakemake(tmp_path, "-s", SNAKEFILE, "-c1", *config, status=None).returncode
        done = cli("run", project.file, "--out", tmp_path / out, "--cores=1", status=None)
        assert "failed with" not in done.stderr
        return done.returncode

    # The first starts with every feature but a change, which is slow. The second has that.
    # Taking back one of these edits brings a feature back.
    has_change = seed % 4 == 1
    project.edits.append(NO_MIX if has_change else NO_CHANGE)
    for key, off in FEATURES.items():
        if seed and random.random() < 0.6 and not (has_change and key == "programme"):
            project.edits.append((tuple(key.split(".")), off))
    assert run_into("edited", by_snakemake=seed % 2) == 0
    for _ in range(EDITS):
        is_edited = random.random() < 0.2 and project.take_back(random)
        while not is_edited:
            is_edited = project.edit(random)
        status = run_into("edited", by_snakemake=random.random() < 0.5)
        print(
            status, project.file.read_text(), [k for k, _ in project.edits if isinstance(k, Path)]
        )
    while run_into("fresh") != 0:
        assert status != 0
        shutil.rmtree(tmp_path / "fresh", ignore_errors=True)
        project.undo()
        status = run_into("edited")
    assert status == 0
    edited, fresh = contents(tmp_path / "edited"), contents(tmp_path / "fresh")
    assert edited.keys() == fresh.keys()
    assert [name for name in fresh if edited[name] != fresh[name]] == []
    assert list(problems(tmp_path / "edited")) == []


def sections(kind):
    is_model = isinstance(kind, type) and issubclass(kind, BaseModel)
    if is_model and kind.__module__ != inputs.__name__:
        yield kind
        for name, field in kind.model_fields.items():
            if name not in ("sources", "found", "varied", "then", "beside"):
                yield from sections(field.annotation)
    for inner in get_args(kind):
        yield from sections(inner)


def test_the_edits_reach_every_key_of_the_schema(project):
    """Or else everything.yaml needs the new section, or `variants` the new type."""
    keys = {f"{kind.__name__}.{name}" for kind in sections(Study) for name in kind.model_fields}
    keys = {key for key in keys if not key.startswith(UNEDITED)}
    for key, places in project.kinds().items():
        if any(isinstance(value, BaseModel) and list(sections(kind)) for _, kind, value in places):
            keys.discard(key)  # a section is edited through its keys
    assert len(keys) > 150
    random, unreached = Random(0), keys - project.kinds().keys()
    for key in sorted(keys - unreached):
        project.edits = [NO_CHANGE] if key in ("Programme.phasing", "Participation.uniform") else []
        if project.edit(random, key, tries=400):
            project.undo()
        else:
            unreached.add(key)
    assert not unreached, " ".join(sorted(unreached))
