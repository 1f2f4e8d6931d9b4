"""Calendar years, capacity and budget, for a study with a programme."""

POPULATION = [f"{HERE}population.zarr"] if STUDY.course else []
PLANNED = [f"{HERE}tables/plan_groups.csv"] if STUDY.programme else []

if STUDY.course:
    step = RUN.each_structure("evaluate_cohorts", slices.evaluate_cohorts, in_scenarios=True)

    rule evaluate_cohorts_each:
        """Value each strategy over everyone who is there at the change, for life."""
        input:
            unpack(step.needs(history=HISTORY, cohorts=f"{HERE}cohorts.zarr", found=FOUND)),
        output:
            population=directory(POPULATION[0]),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        priority: 1  # so that no plan has to start late, and alone
        resources:
            runtime=30,
        run:
            RUN.carry_out(wildcards, threads, log)


if STUDY.programme:
    step = RUN.each_structure("simulate_cohorts", slices.simulate_cohorts, in_scenarios=True)

    rule simulate_cohorts_each:
        """Replay every strategy as each birth cohort meets it."""
        input:
            unpack(step.needs(history=HISTORY, found=FOUND, lenders=files_in(FOLDERS.lenders, "cohorts.zarr"))),
            parts=step.parts(COHORT_ROWS),
        output:
            store=directory(f"{HERE}cohorts.zarr"),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        priority: WIDE
        threads: RUN.threads
        resources:
            runtime=60,
        run:
            RUN.carry_out(wildcards, threads, log)

    rule simulate_cohorts_part:
        """With an executor such as SLURM's: half of the batches, as a job of its own."""
        input:
            unpack(step.inputs),
        output:
            part=temp(directory(step.part)),
        params:
            step.params,
        log:
            *step.part_logs,
        resources:
            runtime=step.minutes(),
        run:
            RUN.carry_out(wildcards, threads, log)

    step = RUN.each_structure("plan", slices.plan, in_scenarios=True)

    rule plan_each:
        """Count each calendar year, and find the best strategy within the limits."""
        input:
            unpack(
                step.needs(
                    history=HISTORY,
                    cohorts=f"{HERE}cohorts.zarr",
                    replicates=f"{HERE}replicates.zarr",
                    population=POPULATION,
                    found=FOUND,
                )
            ),
        output:
            **tables(HERE, "years", "years_by_strategy", "years_unscreened"),
            **tables(HERE, "plan_groups", "plans", "limits"),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        resources:
            runtime=30,
        run:
            RUN.carry_out(wildcards, threads, log)
