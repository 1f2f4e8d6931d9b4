import json

import pytest

from stratascope.paths import ROOT


def test_an_estimator_runs_as_a_rule_and_only_once(snakemake, tmp_path):
    words = "family_history", "-s", ROOT / "Snakefile", "-c1"
    first, second = (snakemake(tmp_path, *words) for _ in range(2))
    result = json.loads((tmp_path / "results/evidence/family_history.json").read_text())
    assert result["by_generation"][2]["relative_risk"] == pytest.approx(1.57077, abs=1e-5)
    assert "Nothing to be done" not in first.stderr
    assert "Nothing to be done" in second.stderr
    assert not (tmp_path / "results/ledger.zarr").exists()
