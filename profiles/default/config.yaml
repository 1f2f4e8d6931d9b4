# Snakemake finds this profile by itself, beside the Snakefile.

# A rule only hands its step to another process, so it needs no Snakemake of its own.
force-use-threads: true
scheduler: greedy

# stratascope locks the output folder itself, in a way that needs no --unlock after a kill.
nolock: true
rerun-incomplete: true

# A key here overrides the same key in --profile, so a site's settings do not belong here.
