"""Draw the figures that the rule lists. One that fails leaves a note, and the rest go on."""

from stratascope.pipeline.slices import NoKeys, PlotInputs
from stratascope.pipeline.steps import Job, UnfinishedError
from stratascope.report.drawing import draw_inputs, draw_results
from stratascope.report.results import Results
from stratascope.study import Study


def run(reads: PlotInputs | NoKeys, job: Job) -> None:
    files = job.output["figures"]
    if isinstance(reads, PlotInputs):
        failed = draw_inputs(reads.population, job.history, job.input["calibration"][0], files)
    else:
        (stored,) = job.input["study"]
        study = Study.model_validate_json(stored.read_bytes())
        failed = draw_results(Results(stored.parent, study), files)
    if failed:
        raise UnfinishedError(f"{' '.join(failed)} The rest of the report is still written.")
