# The Snakemake profile. Account, partition and sizes are in ../slurm.yaml, not here.
__use_yte__: true
__definitions__:
  - from stratascope.paths import ROOT
  # Not under `config`, all of which any --config on the command line would drop.
  - import os; os.environ["STRATASCOPE_CLUSTER"] = "slurm"

# So that the working folder needs no Snakefile
snakefile: ?str(ROOT / "Snakefile")

# The steps run here, one at a time, and send their tasks to workers that are SLURM jobs.
cores: 1

# As in profiles/default, which Snakemake looks for before it has read `snakefile`.
force-use-threads: true
scheduler: greedy
nolock: true
rerun-incomplete: true
