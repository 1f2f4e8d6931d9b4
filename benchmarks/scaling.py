"""Ten times the work, in whole runs of the default study on 2 cores: time and memory."""

import tempfile
from pathlib import Path

from measure import run, show

from stratascope import load_study

MORE_STRATEGIES = (
    f"strategies.fit.start={list(range(40, 61))}",
    f"strategies.fit.end={list(range(66, 86))}",
    "strategies.fit.every=[1, 2, 3, 4, 5]",
)


def risk_groups(count: int) -> list[str]:
    return [
        "population.risk_groups={auc: 0.65}",
        f"population.crc_edges={{step: {4 / count}, last: 4}}",
    ]


def named_groups(count: int) -> list[str]:
    """Each with its own uptake, so that each is simulated."""
    groups = (
        f"g{i}: {{share: {1 / count}, screening: {{adherence: {{invitation: {0.5 + i / 50}}}}}}}"
        for i in range(count)
    )
    return [
        "population.risk_groups=null",
        "scenarios=null",
        f"population.groups={{{', '.join(groups)}}}",
    ]


def main(folder: Path) -> None:
    def compare(what: str, fewer: list[str], more: list[str]) -> None:
        (short, _), (long, memory) = (
            run("gera", Path(tempfile.mkdtemp(dir=folder)), *settings) for settings in (fewer, more)
        )
        show(what, f"{long:.0f} s against {short:.0f} s: {long / short:.1f} times, {memory:.1f} GB")

    run("gera", folder / "compiled", "simulation.people=800")
    compare("80 million people, against 8 million", [], ["simulation.people=80_000_000"])
    count = len(load_study(settings=MORE_STRATEGIES).all_strategies)
    compare(f"{count:,} strategies, against 107", [], [*MORE_STRATEGIES])
    compare("160 risk groups, against 16", risk_groups(16), risk_groups(160))
    compare("20 named groups, against 2", named_groups(2), named_groups(20))
    compare("1,000 draws, against 100", ["uncertainty.draws=100"], ["uncertainty.draws=1000"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch))
