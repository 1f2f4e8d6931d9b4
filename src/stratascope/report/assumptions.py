"""A study's assumptions and prices, as tables for the page."""

from stratascope.report.cells import Rows
from stratascope.report.findings import Findings
from stratascope.study import Study
from stratascope.study.attendance import Attendance
from stratascope.study.input_summary import Described, described, intervals
from stratascope.study.modalities import QuantitativeTest, ScreeningTest
from stratascope.study.strategies import recall_words


def origin(table: Described) -> str:
    return f"{table.file} (shipped)" if table.shipped else table.file


def inputs(study: Study) -> Rows:
    rows = ([each.key, f"{origin(each)}\n{each.taken}", each.figures] for each in described(study))
    return [["Input", "Read from", "To check it by"], *rows]


def assumptions(findings: Findings) -> Rows:
    study = findings.study
    economics, screening = study.economics, study.screening
    history, adherence = study.model(study.structures[0]).history, screening.adherence
    adheres = f"follow-up {adherence.follow_up:.0%}, surveillance {adherence.surveillance:.0%}"
    if any(phase.fallback for s in study.base_strategies for phase in s.phases):
        adheres += f", fallback test {adherence.fallback:.0%}"
    entry, effects = study.population.entry_age, economics.effect_rate
    rows = [
        ["Assumption", "Value"],
        ["Willingness to pay", f"{findings.money(economics.wtp)} per QALY"],
        ["Risk test", f"{findings.money(economics.risk_test_cost)} a person, at {entry}"],
        [
            f"Discounting, to age {entry}",
            f"costs {economics.discount_rate:.1%}, effects {effects:.1%} a year",
        ],
        ["Strategies to choose from", str(len(study.base_strategies))],
        ["Adherence", adheres],
        ["Natural history", ", ".join(study.structures)],
        ["Adenoma onset, relative to the calibration targets", f"{history.multiplier:g}"],
        ["Variance of true risk", f"{history.index.variance:.3g}"],
        [
            "Surveillance",
            f"until {screening.surveillance_end}, at intervals of "
            f"{intervals(screening.surveillance)} years by finding, "
            + (
                "never longer than the schedule's own"
                if screening.cap_surveillance
                else "whatever the schedule"
            ),
        ],
    ]
    for name in dict.fromkeys(t for strategy in study.base_strategies for t in strategy.tests):
        about = _accuracy(screening.tests[name]), _attendance(screening.attendance(name))
        rows.append([name.capitalize(), "\n".join(about)])
    used = {phase.names.recall for s in study.base_strategies for phase in s.phases}
    for name in sorted(used & screening.recalls.keys()):
        bands = tuple(sorted(screening.recalls[name].items()))
        rows.append([f"Recall rule {name}", recall_words(bands)])
    return rows


def _accuracy(test: ScreeningTest | QuantitativeTest) -> str:
    if isinstance(test, QuantitativeTest):
        seen = " and ".join(f"{p.positive:.1%} positive at {p.cutoff:g}" for p in test.positivity)
        scale = f"fitted to {seen}" if seen else f"{test.scale:g}"
        return f"quantitative, read as 0 under {test.detection_limit:g} µg/g; scale {scale}"
    sensitivity = ", ".join(f"{k.replace('_', ' ')} {v:.1%}" for k, v in test.sensitivity)
    return f"specificity {test.specificity:.1%}; sensitivity per {test.per}: {sensitivity}"


def _attendance(attendance: Attendance) -> str:
    first, attended, missed = attendance.chances
    words = f"{first:.0%} take up an invitation"
    if len(set(attendance.chances)) > 1:
        words += f" at first, {attended:.0%} after attending and {missed:.0%} after missing"
    if attendance.always or attendance.never:
        habit = f"{attendance.always:.0%} always come and {attendance.never:.0%} never"
        return f"{habit}; of the rest {words}"
    return words


def prices(study: Study) -> Rows:
    economics = study.economics
    return [["Item", f"Price ({economics.currency})", "QALYs lost"]] + [
        [
            item.replace("_", " "),
            ", ".join(f"{price:,.2f} from {age}" for age, price in sorted(by_age.items())),
            f"{economics.disutilities[item]:g}" if item in economics.disutilities else "",
        ]
        for item, by_age in economics.all_prices.items()
    ]
