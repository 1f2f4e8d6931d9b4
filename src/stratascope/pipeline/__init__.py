"""The seam to Snakemake: what the Snakefile calls, and how the command starts it."""
