"""Tailoring to findings, for a study that searches for rules or compares guidelines."""

if STUDY.search:

    rule search:
        """Search the rules in every structure, in Dask tasks."""
        input:
            history=HISTORIES,
        output:
            **tables("cards"),
            found=FOUND[0],
            record=record("search"),
        params:
            study=simulation_inputs(STUDY) | part(STUDY, "search", "structures", "population", "economics", "decision"),
            code=code("pipeline.steps.search"),
        log:
            f"{OUT}/logs/search.log",
        benchmark:
            f"{OUT}/benchmarks/search.tsv"
        threads: RUN.threads
        resources:
            runtime=minutes("search"),
        run:
            RUN.step(input, output, params, wildcards, threads, log)


if STUDY.compares_rules:

    rule compare:
        """Value the guidelines and the search's winners, in every structure."""
        input:
            replicates=[rules.evaluate.output.replicates, *of_others("replicates.zarr")],
            found=FOUND,
        output:
            **tables("rules"),
            record=record("compare"),
        params:
            study=part(STUDY, "structures", "economics", "decision"),
            code=code("pipeline.steps.compare"),
        log:
            f"{OUT}/logs/compare.log",
        benchmark:
            f"{OUT}/benchmarks/compare.tsv"
        localrule: True
        resources:
            runtime=15,
        run:
            RUN.step(input, output, params, wildcards, threads, log)

    rule small_adenomas:
        """Check the risk after small adenomas, on which shorter intervals earn their gain."""
        input:
            history=HISTORIES,
        output:
            **tables("small_adenomas"),
            record=record("small_adenomas"),
        params:
            study=simulation_inputs(STUDY) | part(STUDY, "structures", "population", "calibration"),
            code=code("pipeline.steps.small_adenomas"),
        log:
            f"{OUT}/logs/small_adenomas.log",
        benchmark:
            f"{OUT}/benchmarks/small_adenomas.tsv"
        resources:
            runtime=15,
        run:
            RUN.step(input, output, params, wildcards, threads, log)
