"""A screening programme's effect from a case-control study (Castanon et al., JNCI 2022)."""

from stratascope.estimators.case_control.estimate import CaseControlResult, estimate_case_control

__all__ = ["CaseControlResult", "estimate_case_control"]
