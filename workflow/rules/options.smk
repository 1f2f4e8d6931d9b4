"""All options in one table: in the base case, in each scenario, and as an input moves."""

YEARS = [f"{HERE}tables/{name}.csv" for name in ("years", "years_by_strategy") if STUDY.programme]

step = RUN.each_structure("choose", slices.choose, in_scenarios=True)


rule choose_each:
    """Rank the options, and recommend one that keeps within the limits."""
    input:
        unpack(
            step.needs(
                replicates=f"{HERE}replicates.zarr",
                population=POPULATION,
                years=YEARS,
                planned=PLANNED,
                others=others("options"),
                found=FOUND,
            )
        ),
    output:
        **tables(HERE, "options"),
        **(tables(HERE, "expansion") if "expansion" in tables_of(STUDY) else {}),
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    localrule: True
    run:
        RUN.carry_out(wildcards, threads, log)


RANKED = {
    "replicates": f"{HERE}replicates.zarr",
    "options": f"{HERE}tables/options.csv",
    "population": POPULATION,
    "planned": PLANNED,
    "found": FOUND,
}
BY_GROUP = ["groups", "equity"] if STUDY.population.groups else []

if BY_GROUP:
    step = RUN.each_structure("distribute", slices.choose, in_scenarios=True)

    rule distribute_each:
        """Value the options in each group, and measure what they do to inequality."""
        input:
            unpack(step.needs(**RANKED, others=others(*BY_GROUP))),
        output:
            **tables(HERE, *BY_GROUP),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        localrule: True
        run:
            RUN.carry_out(wildcards, threads, log)


if STUDY.measures:
    step = RUN.each_structure("buys", slices.choose)

    rule buys_each:
        """Find the most that each measure is worth paying for."""
        input:
            unpack(step.needs(**RANKED, others=others("buys"))),
        output:
            **tables(HERE, "buys"),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        localrule: True
        run:
            RUN.carry_out(wildcards, threads, log)


if STUDY.scenarios:
    OF_SCENARIOS = [f"scenario_{name}" for name in ("options", *BY_GROUP)]
    step = RUN.each_structure("scenarios", slices.scenarios)

    rule scenarios_each:
        """Rank the options in each scenario, or take the tables from its own folder."""
        input:
            unpack(
                step.needs(
                    replicates=f"{HERE}replicates.zarr",
                    **{
                        name: of_scenarios(lambda study: study.apart, f"tables/{name}.csv")
                        for name in ("options", *BY_GROUP)
                    },
                    studies=of_scenarios(lambda study: study.apart, "study.json"),
                    others=others(*OF_SCENARIOS),
                    found=FOUND,
                )
            ),
        output:
            **tables(HERE, *OF_SCENARIOS),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        localrule: True
        run:
            RUN.carry_out(wildcards, threads, log)


if STUDY.thresholds:
    step = RUN.each_structure("thresholds", slices.thresholds)

    rule thresholds_each:
        """Find the values at which two options tie, in Dask tasks where that takes simulation."""
        input:
            unpack(
                step.needs(
                    history=HISTORY,
                    lenders=[LEDGER] if STUDY.simulation.method == "fast" else [],
                    others=others("thresholds", "threshold_curves"),
                    found=FOUND,
                )
            ),
        output:
            **tables(HERE, "thresholds", "threshold_curves"),
            ledgers=directory(f"{HERE}{STATE}/thresholds"),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        priority: WIDE
        threads: RUN.threads
        resources:
            runtime=step.minutes(),
        run:
            RUN.carry_out(wildcards, threads, log)
