"""From the targets to simulated lives."""

if STUDY.simulation.method == "fast":
    STORE, SIMULATE = "ledger.zarr", (slices.simulate, "simulate")
else:
    STORE, SIMULATE = "cells.zarr", (slices.audit, "audit")
LEDGER = HERE + STORE


FIT = "calibrate_in_era" if any(each.era for each in (STUDY, *STUDY.apart.values())) else "calibrate"
step = RUN.each_structure("calibrate", slices.calibrate, FIT, in_scenarios=True)


rule calibrate_each:
    """Fit the natural history to its targets."""
    input:
        unpack(step.needs()),
    output:
        **tables(HERE, "calibration"),
        history=HISTORY,
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    localrule: True
    run:
        RUN.carry_out(wildcards, threads, log)


if STUDY.search:
    step = RUN.once("search", slices.search)

    rule search:
        """Search the rules in every structure, in Dask tasks."""
        input:
            unpack(step.needs(history=in_every_structure("natural_history.json"))),
        output:
            **tables(TOP, "cards"),
            found=FOUND[0],
            archive=directory(f"{TOP}{STATE}/search"),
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


step = RUN.each_structure("simulate", *SIMULATE, in_scenarios=True)


rule simulate_each:
    """Replay every strategy on every life, in Dask tasks."""
    input:
        unpack(step.needs(history=HISTORY, found=FOUND, lenders=files_in(FOLDERS.lenders, STORE))),
        parts=step.parts(STUDY.simulation.batches),
    output:
        store=directory(LEDGER),
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    priority: WIDE
    threads: RUN.threads
    resources:
        runtime=step.minutes("evaluate"),  # as a job, it only joins the parts
    run:
        RUN.carry_out(wildcards, threads, log)


rule simulate_part:
    """With an executor such as SLURM's: a share of the batches, as a job of its own."""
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
