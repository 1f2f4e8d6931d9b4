"""Three stand-alone estimators: sojourn time, family history and case-control."""
