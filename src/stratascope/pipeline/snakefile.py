"""What the Snakefile needs when Snakemake is started directly, not by `stratascope run`."""

import atexit
import os
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from stratascope.errors import StratascopeError, describe
from stratascope.pipeline.launch import ERROR, check, check_cluster, holding, write_orders
from stratascope.pipeline.plan import plan
from stratascope.study.cluster import load_slurm
from stratascope.study.layers import DECIMAL, INTEGER, NULL, number
from stratascope.study.load import DEFAULT_STUDY, load_study

_held = ExitStack()
atexit.register(_held.close)


@contextmanager
def _plainly() -> Iterator[None]:
    try:
        yield
    except (StratascopeError, OSError) as error:
        raise SystemExit(ERROR + describe(error)) from None


def _typed(value: Any) -> Any:
    """Snakemake leaves whatever is inside {braces} as text, such as 1e9 and null."""
    if isinstance(value, dict):
        return {key: _typed(inner) for key, inner in value.items()}
    if isinstance(value, str) and DECIMAL.fullmatch(value) and not INTEGER.fullmatch(value):
        return number(value)
    return None if value in NULL else value


def prepare(config: Mapping[str, Any], out: Path, dry_run: bool) -> dict[str, dict[str, Any]]:
    """Check the study, take the folder, and return the plan.

    `config` may hold `study`, and study keys such as `economics={wtp: 50000}`.
    """
    with _plainly():
        settings = {key: value for key, value in config.items() if key not in ("study", "out")}
        study = load_study(config.get("study", DEFAULT_STUDY), _typed(settings))
        # The profile in cluster/slurm sets this.
        slurm = load_slurm() if os.environ.get("STRATASCOPE_CLUSTER") == "slurm" else None
        if not dry_run:
            if slurm:
                check_cluster(study, slurm)
            _held.enter_context(holding(out))
        planned = plan(study, out)
        check(study, planned)
        if not dry_run:
            write_orders(study, out, planned, slurm)
    return {name: step._asdict() for name, step in planned.items()}
