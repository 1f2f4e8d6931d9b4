"""Where the kernel's cycles go, by adding one part of its work at a time. One core."""

import time
from collections.abc import Callable
from functools import partial

import numba
import numpy as np
from measure import machine, show

from stratascope import load_study
from stratascope.engine.lesions import Origins
from stratascope.engine.simulator import Simulator
from stratascope.simulation.sample import Sample

REPEATS, LINKS = 9, 10**8


@numba.njit
def chain(links: int) -> int:
    """Each link takes 4 cycles on recent x86 processors, and needs the one before it."""
    value = 1
    for _ in range(links):
        value = value * value | 3
    return value


def seconds(work: Callable[[], object]) -> float:
    started = time.process_time()
    work()
    return time.process_time() - started


def main() -> None:
    print(machine())
    study = load_study()
    model, everything = study.model("stages"), study.strategies_in("stages")
    sample = Sample.of(study.simulation, study.population.entry_age)
    sizes, history = sample.sizes(model.history), model.history
    groups = [p for place in np.ndindex(sizes.shape) for p in sample.lives(history, 0, *place)]
    origins, lives = [Origins(history, sex) for sex in (0, 1)], sizes.sum()

    def draw() -> int:
        return sum(np.count_nonzero(b.weights) for p in groups for b in origins[p.sex].blocks(p))

    parts = {"Drawing the lesions": draw} | {
        name: partial(Simulator(*model, strategies).run, groups)
        for name, strategies in {
            "The life without screening": everything[:1],
            "The colonoscopy schedules": [s for s in everything if not s.referring_tests],
            "The FIT schedules": everything,
        }.items()
    }
    works = [partial(chain, LINKS), *parts.values()]
    # The least, as a shared machine only ever adds time
    clock, *sums = np.min([[seconds(work) for work in works] for _ in range(REPEATS)], axis=0)
    hertz = 4 * LINKS / clock
    show("Clock, and the lives that are replayed", f"{hertz / 1e9:.1f} GHz, {draw() / lives:.0%}")
    for name, added in zip(parts, np.diff(sums, prepend=0), strict=True):
        show(name, f"{added * hertz / lives:,.0f} cycles a life")
    show("In all, for each life and strategy", f"{sums[-1] * hertz / lives / len(everything):.0f}")


if __name__ == "__main__":
    main()
