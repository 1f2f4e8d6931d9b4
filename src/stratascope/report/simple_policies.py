"""The policies with few schedules or few tiers, as tables for the page."""

from stratascope.analysis.assignments import by_share, by_tier
from stratascope.names import PER
from stratascope.report.cells import Rows, cell
from stratascope.report.findings import Findings
from stratascope.study.wording import in_words

KINDS = {"schedules": ("simple_policies", by_share), "tiers": ("risk_tiers", by_tier)}


def simple_tables(findings: Findings) -> dict[str, Rows]:
    assigned = findings.results.table("simple_assignments")
    groups = {name: assigned[name].to_numpy() for name in ("weight", "crc_risk", "ccd_risk")}
    strategies = findings.study.base_strategies
    places, words = {s.name: i for i, s in enumerate(strategies)}, [*map(in_words, strategies)]
    tables = {}
    for kind, (name, describe) in KINDS.items():
        tables[kind] = [[kind.capitalize(), "Gain kept", "After the risk test", "Who gets what"]]
        for row in findings.table(name):
            cells = ["", "", row["who_gets_what"]]  # which says why there is no such policy
            if kept := cell(row["share_kept"], "z.0%"):
                strategy = assigned[f"{kind}_{row[kind]}"].map(places).to_numpy()
                who = "\n".join(describe(groups, strategy, words))
                cells = [kept, findings.money(row["gain_after_risk_test"] / PER), who]
            tables[kind].append([str(row[kind]), *cells])
    return tables
