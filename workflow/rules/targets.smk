"""A rule with a wildcard cannot be a target. These stand for the first structure's jobs."""


rule simulate:
    input:
        record=RUN.targets["simulate"],
    output:
        record=touch(f"{TOP}{STATE}/simulated"),  # for other workflows' rules to depend on
    localrule: True


for target in sorted(RUN.targets.keys() - {"simulate"}):

    rule:
        name:
            target
        input:
            record=RUN.targets[target],
