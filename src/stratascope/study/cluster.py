"""Where tasks run: cluster/slurm.yaml, checked like a study, and a scheduler's address and keys."""

import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, Field, ValidationError

from stratascope.errors import InputError
from stratascope.inputs import Frozen
from stratascope.paths import ROOT
from stratascope.study.layers import Layers
from stratascope.study.problems import explain
from stratascope.study.table_files import existing

SETTINGS = "slurm.yaml"


def _matching(pattern: str, wanted: str) -> BeforeValidator:
    def check(value: Any) -> str:
        if not isinstance(value, str | int) or not re.fullmatch(pattern, str(value)):
            raise ValueError(f"should be {wanted}, not {value!r:.60}")
        return str(value)

    return BeforeValidator(check)


def _existing_file(value: Any) -> Any:
    """Absolute, as steps run in the output folder."""
    return str(existing(value).absolute()) if isinstance(value, str) else value


Name = Annotated[str, _matching(r"[^\x00-\x1f]+", "a name on one line")]
Option = Annotated[str, _matching(r"--[a-z][^\x00-\x1f]*", "an option such as --qos=long")]
Memory = Annotated[str, _matching(r"[1-9]\d*[MGT]", "a whole amount such as 1500M or 4G")]
Walltime = Annotated[
    str, _matching(r"(\d+-)?\d+(:\d\d?){0,2}", "minutes, or a time such as 01:30:00 or 2-00:00:00")
]
SchedulerAddress = Annotated[
    str, _matching(r"(tcp|tls)://([\w.-]+|\[[\w:]+\]):\d{1,5}", "like tls://head:8786 or tcp://...")
]
Port = Annotated[int, Field(ge=1024, le=65535)]
KeyFile = Annotated[str, BeforeValidator(_existing_file)]


class Tls(Frozen):
    ca_file: KeyFile
    """The certificate that signed the scheduler's."""
    cert: KeyFile
    """This client's certificate."""
    key: KeyFile | None = None
    """Its private key, unless `cert` holds that too."""


class Slurm(Frozen):
    account: Name | None
    partition: Name | None
    options: tuple[Option, ...]
    """More sbatch options for every job."""
    workers: Annotated[int, Field(ge=1, le=1000)]
    """The most worker jobs at once."""
    cores: Annotated[int, Field(ge=1, le=1024)]
    memory: Memory | None
    """None asks for none."""
    memory_per_cpu: Memory | None
    """Takes the place of `memory`."""
    walltime: Walltime
    interface: Name | None
    worker_interface: Name | None
    ports: Annotated[tuple[Port, Port], AfterValidator(lambda ends: tuple(sorted(ends)))] | None
    """The first and last that a firewall leaves open."""
    start_timeout: Annotated[float, Field(gt=0)]
    """Seconds without any worker before the run gives up."""
    dashboard: Port | None
    """A port on loopback."""

    def _given(self, pattern: str) -> list[str]:
        """The values of the `options` whose names match."""
        return [found[1] for o in self.options if (found := re.fullmatch(f"--{pattern}=(.*)", o))]

    @property
    def clusters(self) -> list[str]:
        return [name for names in self._given("clusters?") for name in names.split(",")]

    def memory_options(self, one_core: str | None = None) -> list[str]:
        """How this site is asked for a worker's memory, or for that of a job with one core."""
        if self._given("mem(?:-per-[cg]pu)?"):
            return []
        if self.memory_per_cpu:
            return [f"--mem-per-cpu={one_core or self.memory_per_cpu}"]
        return [f"--mem={one_core or self.memory}"] if self.memory else []


def cluster_file(name: str) -> Path:
    """The working folder's copy of a file in cluster/, or else the shipped one."""
    copy = Path("cluster", name)
    return copy if copy.is_file() else ROOT / copy


def load_slurm() -> Slurm:
    layers, path = Layers(), cluster_file(SETTINGS)
    layers.add_file(ROOT / "cluster" / SETTINGS)
    layers.add_file(path)
    try:
        return Slurm.model_validate(layers.values)
    except ValidationError as error:
        raise InputError(explain(error, Slurm, layers, str(path))) from None
