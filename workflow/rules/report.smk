"""From tables to figures and the page."""

step = RUN.once("plot_inputs", slices.plot_inputs, "plot")


rule plot_inputs:
    """Draw the population's risks, and the calibration."""
    input:
        unpack(step.needs(history=f"{TOP}natural_history.json", calibration=f"{TOP}tables/calibration.csv")),
    output:
        **plots("risks", "calibration"),
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    localrule: True
    run:
        RUN.carry_out(wildcards, threads, log)


step = RUN.once("plot_gains", slices.no_keys, "plot")


rule plot_gains:
    """Draw who gets what, and what that gains."""
    input:
        unpack(
            step.needs(
                study=f"{TOP}study.json",
                outcomes=f"{TOP}outcomes.zarr",
                tables=results("policy", "summary", "value", "rules", "simple_policies", "risk_tiers"),
            )
        ),
    output:
        **plots("ladder", "rules", "still_map", "gains", "accuracy", "simple"),
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    localrule: True
    run:
        RUN.carry_out(wildcards, threads, log)


step = RUN.once("plot_groups", slices.no_keys, "plot")


rule plot_groups:
    """Draw the outcomes along each axis of risk."""
    input:
        unpack(
            step.needs(
                study=f"{TOP}study.json",
                outcomes=f"{TOP}outcomes.zarr",
                tables=results("policy"),
            )
        ),
    output:
        **plots("axes"),
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    localrule: True
    run:
        RUN.carry_out(wildcards, threads, log)


if STUDY.programme:
    step = RUN.once("plot_years", slices.no_keys, "plot")

    rule plot_years:
        """Draw the calendar years, the budget impact, and the strategies within the limits."""
        input:
            unpack(
                step.needs(
                    study=f"{TOP}study.json",
                    tables=results("years", "years_by_strategy", "plans"),
                )
            ),
        output:
            **plots("years", "limits"),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        localrule: True
        run:
            RUN.carry_out(wildcards, threads, log)


if STUDY.uncertainty.draws:
    step = RUN.once("plot_draws", slices.no_keys, "plot")

    rule plot_draws:
        """Draw acceptability, the value of information and the tornado."""
        input:
            unpack(
                step.needs(
                    study=f"{TOP}study.json",
                    tables=results("acceptability", "evpi", "evppi"),
                )
            ),
        output:
            **plots("sensitivity"),
            record=step.record,
        params:
            step.params,
        log:
            *step.logs,
        localrule: True
        run:
            RUN.carry_out(wildcards, threads, log)


step = RUN.once("explore", slices.base_case)


rule explore:
    """Work out the page's policy map at each WTP of its slider."""
    input:
        unpack(step.needs(replicates=f"{TOP}replicates.zarr", found=FOUND)),
    output:
        explorer=f"{TOP}{STATE}/explorer.json",
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    localrule: True
    run:
        RUN.carry_out(wildcards, threads, log)


step = RUN.once("report", slices.report)


rule report:
    """Put the page together."""
    input:
        unpack(
            step.needs(
                study=f"{TOP}study.json",
                outcomes=f"{TOP}outcomes.zarr",
                tables=results(*TABLES),
                explorer=f"{TOP}{STATE}/explorer.json",
                figures=[f"{TOP}figures/{name}.{kind}" for name in figures(STUDY) for kind in ("svg", "txt")],
            )
        ),
    output:
        page=report(f"{TOP}report.html", category="Report"),
        record=step.record,
    params:
        step.params,
    log:
        *step.logs,
    localrule: True
    run:
        RUN.carry_out(wildcards, threads, log)
