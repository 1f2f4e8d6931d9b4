"""Whole runs on 2 cores: time, memory, size, precision, reruns and scaling."""

import tempfile
from pathlib import Path

from measure import children_cpu, command, show

from stratascope import load_study, open_results
from stratascope.storage.stores import sizes

TEN_TIMES_THE_STRATEGIES = (
    f"strategies.fit.start={list(range(40, 61))}",
    f"strategies.fit.end={list(range(66, 86))}",
    "strategies.fit.every=[1, 2, 3, 4, 5]",
)


def run(out: Path, *settings: str, cores: int = 2) -> tuple[float, float]:
    return command("run", "--out", out, "--cores", cores, *(f"--set={s}" for s in settings))


def main(folder: Path) -> None:
    run(folder / "compile", "simulation.people=800")
    show("stratascope --help", f"{command('--help')[0]:.2f} s")

    seconds, memory = run(out := folder / "default")
    show(
        "Default study",
        f"{seconds:.0f} s, {memory:.2f} GB, {sizes(out)['in all']:.0f} MB of results",
    )
    results = open_results(out)
    uniform = results.summary.query("scenario == 'base' and policy == 'uniform'").iloc[0]
    show(
        "Standard error of uniform screening's QALY gain",
        f"{uniform.qalys_gained_se / uniform.qalys_gained:.2%}",
    )
    run(folder / "seed", "simulation.seed=2")
    one, other = (
        r.policy.query("scenario == 'base' and policy == 'stratified_wtp'")
        for r in (results, open_results(folder / "seed"))
    )
    show(
        "People with the same schedule under seeds 1 and 2",
        f"{one.weight @ (one.strategy.values == other.strategy.values):.1%}",
    )
    show("inspect", f"{command('inspect', out)[0]:.1f} s")
    show("Nothing changed", f"{run(out)[0]:.1f} s")
    show("A new WTP", f"{run(out, 'economics.wtp=50000')[0]:.1f} s")
    show("A new price", f"{run(out, 'economics.price_changes.polypectomy=2000')[0]:.1f} s")

    people = f"simulation.people={10 * results.study.simulation.people}"
    before = children_cpu()
    two, memory = run(folder / "two", people)
    between = children_cpu()
    show("Ten times the people", f"{two:.0f} s ({two / seconds:.1f} times), {memory:.2f} GB")
    one_core, _ = run(folder / "one", people, cores=1)
    show("The same on one core", f"{one_core:.0f} s ({one_core / two:.2f} times)")
    # Cores that share hardware slow each other, which shows as more CPU time for the same work.
    show(
        "CPU seconds on two and on one",
        f"{between - before:.0f} and {children_cpu() - between:.0f}",
    )
    count = len(load_study(settings=TEN_TIMES_THE_STRATEGIES).all_strategies)
    wide, memory = run(folder / "wide", *TEN_TIMES_THE_STRATEGIES)
    show(f"{count} strategies", f"{wide:.0f} s ({wide / seconds:.1f} times), {memory:.2f} GB")

    # With hardly any people, what is left is scheduling, writing and pricing.
    few, many = (
        run(folder / f"batches{n}", f"simulation.batches={n}", f"simulation.people={100 * n}")[0]
        for n in (16, 64)
    )
    show("Overhead of a batch", f"{(many - few) / 48:.2f} s")
    empty = "simulation.people=1600", "uncertainty.natural_history=false"
    (few, little), (many, memory) = (
        run(folder / f"draws{n}", *empty, f"uncertainty.draws={n}") for n in (10, 210)
    )
    show("Overhead of a draw", f"{(many - few) / 200:.2f} s")
    show("Memory with 10 and 210 draws", f"{little:.2f} and {memory:.2f} GB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
