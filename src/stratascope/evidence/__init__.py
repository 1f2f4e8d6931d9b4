"""The model against outside evidence: papers, trials and other models."""
