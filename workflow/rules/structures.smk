"""The same steps for each further structure, in a folder of its name."""


use rule calibrate as calibrate_other with:
    output:
        **tables("calibration", folder=OTHER),
        history=f"{OTHER}/natural_history.json",
        record=record("calibrate", OTHER),
    params:
        study=lambda w: history_inputs(STUDY.under(w.structure)) | part(STUDY, "calibration"),
        code=code("pipeline.steps.calibrate"),
    log:
        f"{OTHER}/logs/calibrate.log",
    benchmark:
        f"{OTHER}/benchmarks/calibrate.tsv"


use rule simulate_part as simulate_part_other with:
    input:
        history=rules.calibrate_other.output.history,
        found=FOUND,
    output:
        part=temp(directory(f"{OTHER}/{PARTS}/{LEDGER}/{{part}}of{{parts}}")),
    log:
        f"{OTHER}/logs/simulate_{{part}}of{{parts}}.log",
    benchmark:
        f"{OTHER}/benchmarks/simulate_{{part}}of{{parts}}.tsv"


use rule simulate as simulate_other with:
    input:
        history=rules.calibrate_other.output.history,
        parts=lambda w: RUN.parts(rules.simulate_part_other.output.part, STUDY.simulation.batches, **w),
        found=FOUND,
    output:
        record=record("simulate", OTHER),
    log:
        f"{OTHER}/logs/simulate.log",
    benchmark:
        f"{OTHER}/benchmarks/simulate.tsv"


use rule evaluate as evaluate_other with:
    input:
        history=rules.calibrate_other.output.history,
        ledger=rules.simulate_other.output.record,
        found=FOUND,
    output:
        outcomes=directory(f"{OTHER}/outcomes.zarr"),
        replicates=directory(f"{OTHER}/replicates.zarr"),
        record=record("evaluate", OTHER),
    log:
        f"{OTHER}/logs/evaluate.log",
    benchmark:
        f"{OTHER}/benchmarks/evaluate.tsv"


use rule decide as decide_other with:
    input:
        history=rules.calibrate_other.output.history,
        replicates=rules.evaluate_other.output.replicates,
        found=FOUND,
    output:
        **tables("value", "summary", "policy", folder=OTHER),
        study=f"{OTHER}/study.json",
        record=record("decide", OTHER),
    params:
        study=lambda w: decided_inputs(STUDY.under(w.structure)),
        code=code("pipeline.steps.decide"),
    log:
        f"{OTHER}/logs/decide.log",
    benchmark:
        f"{OTHER}/benchmarks/decide.tsv"
