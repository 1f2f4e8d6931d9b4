"""What Snakemake cannot do: see inside results, survive a kill, and start steps fast."""
