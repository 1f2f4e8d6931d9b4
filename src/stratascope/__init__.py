"""Risk-stratified colorectal cancer screening: who, when, and is it worth it.

What this module exports is the public Python API. The rest of the package may change.
"""

from importlib import import_module
from typing import Any

# Imported on first use, so that the command line starts at once.
_HOMES = {
    "InputError": "errors",
    "Results": "report.results",
    "SNAKEFILE": "paths",
    "StratascopeError": "errors",
    "Study": "study",
    "calibrate": "api",
    "estimate_case_control": "estimators.case_control",
    "estimate_family_history": "estimators.family_history",
    "estimate_sojourn": "estimators.sojourn",
    "load_study": "study",
    "open_results": "api",
    "run": "api",
    "trace_life": "api",
    "validate": "evidence.validation",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'stratascope' has no attribute '{name}'")
    return getattr(import_module(f"stratascope.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
