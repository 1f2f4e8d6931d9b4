"""Draw the figures that the rule lists. One that fails leaves a note, and the rest go on."""

from stratascope.pipeline.steps import Job, UnfinishedError
from stratascope.report.drawing import draw_inputs, draw_results
from stratascope.report.results import Results


def run(job: Job) -> None:
    study, files = job.calibrated, job.output["figures"]
    if "calibration" in job.input:
        history = study.model(study.structures[0]).history
        failed = draw_inputs(study.population, history, job.input["calibration"][0], files)
    else:
        failed = draw_results(Results(job.out, study), files)
    if failed:
        raise UnfinishedError(f"{' '.join(failed)} The rest of the report is still written.")
