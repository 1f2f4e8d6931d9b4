"""Prints the parameters of `qfit` for config/defaults.yaml. It takes about two minutes."""

import yaml

from stratascope import load_study
from stratascope.calibration.fit import calibrated
from stratascope.evidence.concentrations import QFIT, fit_test
from stratascope.evidence.reproductions import published

if __name__ == "__main__":
    study = calibrated(load_study("netherlands"))
    models = list(map(study.model, study.structures))
    test = fit_test(models, study.simulation.people, published().query(f"source == '{QFIT}'"))
    print(yaml.safe_dump(test.model_dump(exclude_defaults=True), default_flow_style=None))
