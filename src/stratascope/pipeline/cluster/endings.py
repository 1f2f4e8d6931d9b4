"""Which SLURM jobs have ended, or will never start."""

import re
import time
from contextlib import suppress

from stratascope.errors import StratascopeError
from stratascope.pipeline.cluster.slurm_jobs import Jobs

COMPLETED = "COMPLETED"
FORGOTTEN = "SLURM no longer lists it"
# Any other state is an end, even one that is new to us. A REVOKED job runs on a sibling cluster.
ALIVE = {
    *("PENDING", "CONFIGURING", "POWER_UP_NODE", "RUNNING", "RESIZING", "SIGNALING", "SUSPENDED"),
    *("STOPPED", "STAGE_OUT", "REQUEUED", "REQUEUE_FED", "EXPEDITING", "REVOKED", "UPDATE_DB"),
}
# Reasons for pending that no amount of waiting removes
HOPELESS = re.compile(
    r"requeued.held|JobHoldMaxRequeue|NeverSatisfied|BadConstraints|Invalid(Account|QOS)"
    r"|Partition(TimeLimit|Config)|Max\w+PerJob"
)
# Seconds for which a state must last to count. A shared disk may be slow to show a job's files.
GRACE = {FORGOTTEN: 15, "COMPLETING": 600}
AUDIT = 600  # seconds between checks on sacct, which can show a lost job as running for good
SILENCE = 3600  # seconds for which SLURM may not answer


class Endings:
    def __init__(self, jobs: Jobs, accounting: bool) -> None:
        """With `accounting`, squeue is asked only when sacct leaves a doubt."""
        self._jobs, self._accounting = jobs, accounting
        self._doubts: dict[tuple[str, str], float] = {}  # since when a job has been in a state
        self._audited = time.monotonic()
        self._silent_since: float | None = None

    def among(self, numbers: set[str]) -> dict[str, str]:
        """How each of these jobs ended, if it has."""
        now = time.monotonic()
        try:
            states = self._states(numbers) if numbers else {}
        except StratascopeError as error:
            self._silent_since = self._silent_since or now
            if now - self._silent_since < SILENCE:
                return {}
            raise StratascopeError(
                f"SLURM has not answered for {SILENCE // 60} minutes:\n{error}\nOnce it is back, "
                f"run scancel --name={self._jobs.name}. The same command then resumes the run."
            ) from None
        self._silent_since = None
        ended, before, self._doubts = {}, self._doubts, {}
        for job in numbers:
            if (state := states.get(job, FORGOTTEN)) in ALIVE:
                continue
            since = before.get((job, state), now)
            if now - since < GRACE.get(state, 0):
                self._doubts[job, state] = since
            else:
                ended[job] = state
        return ended

    def _states(self, numbers: set[str]) -> dict[str, str]:
        accounted: dict[str, str] = {}
        if self._accounting:
            with suppress(StratascopeError):  # many sites have the command, but no accounting
                accounted = self._jobs.accounted()
        plain = all(accounted.get(job) in (*ALIVE, COMPLETED) for job in numbers)
        if plain and not self._doubts and time.monotonic() - self._audited < AUDIT:
            return accounted
        states = {job: state for job, state in accounted.items() if state not in ALIVE}
        for job, (state, reason) in self._jobs.queued("--states=all").items():
            hopeless = state == "PENDING" and HOPELESS.search(reason)
            states[job] = f"it cannot start ({reason})" if hopeless else state
        self._audited = time.monotonic()
        return states
