"""From simulated lives to policies."""

step = RUN.each_structure("evaluate", slices.evaluate, in_scenarios=True)


rule evaluate_each:
    """Weigh the ledger by risk group, mortality and prices."""
    input:
        unpack(step.needs(history=HISTORY, ledger=LEDGER, found=FOUND)),
    output:
        outcomes=directory(f"{HERE}outcomes.zarr"),
        replicates=directory(f"{HERE}replicates.zarr"),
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


step = RUN.each_structure("decide", slices.decide, in_scenarios=True)


rule decide_each:
    """Choose each scenario's policies. A folder's ladder takes in those of the folders in it."""
    input:
        unpack(
            step.needs(
                history=files_in(lambda folder: [folder, *FOLDERS.below(folder)], "natural_history.json"),
                replicates=f"{HERE}replicates.zarr",
                others=others("value"),
                summary=of_scenarios(lambda study: study.with_own_ledger, "tables/summary.csv"),
                policy=of_scenarios(lambda study: study.with_own_ledger, "tables/policy.csv"),
                found=FOUND,
            )
        ),
    output:
        **tables(HERE, "value", "summary", "policy"),
        study=f"{HERE}study.json",
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    priority: 1
    localrule: True
    run:
        RUN.carry_out(wildcards, threads, log)


if STUDY.population.has_score:
    step = RUN.each_structure("simplify", slices.simplify)

    rule simplify_each:
        """Find the best policies with few schedules, and those within a cap on colonoscopies."""
        input:
            unpack(step.needs(replicates=f"{HERE}replicates.zarr", found=FOUND)),
        output:
            **tables(HERE, "simple_policies", "risk_tiers", "simple_assignments", "capped"),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        priority: 1  # its solver takes long, and on one core
        resources:
            runtime=60,
        run:
            RUN.carry_out(wildcards, threads, log)


if STUDY.compares_rules:
    step = RUN.once("compare", slices.base_case)

    rule compare:
        """Value the guidelines and the search's winners, in every structure."""
        input:
            unpack(step.needs(replicates=in_every_structure("replicates.zarr"), found=FOUND)),
        output:
            **tables(TOP, "rules"),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        localrule: True
        run:
            RUN.carry_out(wildcards, threads, log)

    step = RUN.once("small_adenomas", slices.small_adenomas)

    rule small_adenomas:
        """Check the risk after small adenomas, on which shorter intervals earn their gain."""
        input:
            unpack(step.needs(history=in_every_structure("natural_history.json"))),
        output:
            **tables(TOP, "small_adenomas"),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        resources:
            runtime=15,
        run:
            RUN.carry_out(wildcards, threads, log)
