"""Study keys: how many lives are simulated, and where."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from stratascope.inputs import Frozen
from stratascope.study.cluster import SchedulerAddress, Tls
from stratascope.study.number_mistakes import WHOLE
from stratascope.study.problems import ConflictError

MAX_BATCHES = 1024
MAX_REPLICATES = 16
MIN_BATCH = 50
PER_TASK = 160  # strategies
MOST_IN_A_DRAW = 400_000  # lives, by default: the noise that is left is measured, and taken out
COHORT_ROWS = 2  # a programme's ledger keeps the sums of the even and the odd batches
FEWER_FOR_YEARS = 4  # where all cohorts share their lives, this part of a draw's will do
COHORTS_IN_SAMPLE = 20  # a birth cohort with a past has this part of the study's number of people


class Simulation(Frozen):
    people: Annotated[int, Field(ge=100, le=10**11), WHOLE]
    """Simulated lives in all. Each is replayed under every strategy."""
    batches: Annotated[int, Field(ge=2, le=MAX_BATCHES)]
    """Independent batches of people. Their spread gives the standard errors."""
    seed: Annotated[int, Field(ge=0, lt=2**63)]
    """The same seed gives the same results, bit for bit."""
    method: Literal["fast", "direct"] = "fast"
    """`direct` simulates each risk group apart, sharing the people equally among them."""

    @property
    def replicates(self) -> int:
        """Batches are pooled into this many estimates of a cube: a power of 2, for half-samples."""
        return min(2 ** (self.batches.bit_length() - 1), MAX_REPLICATES)

    @model_validator(mode="after")
    def _fills_its_batches(self) -> Self:
        if self.people < MIN_BATCH * self.batches:
            needed = MIN_BATCH * self.batches
            raise ValueError(f"{self.batches} batches need at least {needed} people; raise people")
        return self


class Execution(Frozen):
    """Where and how tasks run. No result depends on it."""

    strategies_per_task: Annotated[int, Field(ge=1)] = PER_TASK
    """Fewer give more and shorter tasks, but share less work."""
    scheduler: SchedulerAddress | None = None
    """A Dask scheduler that is running already, such as tls://head:8786."""
    tls: Tls | None = None
    """The files that a tls:// scheduler asks of its clients."""
    timeout: Annotated[float, Field(gt=0)] = 600
    """Seconds for which that scheduler may have no worker."""

    @model_validator(mode="after")
    def _has_keys_for_tls(self) -> Self:
        encrypted = (self.scheduler or "").startswith("tls://")
        if encrypted and not self.tls:
            raise ConflictError(
                ("execution", "scheduler"), "tls:// needs execution.tls: ca_file, cert and key"
            )
        if self.tls and self.scheduler and not encrypted:
            raise ConflictError(
                ("execution", "scheduler"), "should start with tls://, as execution.tls is given"
            )
        return self
