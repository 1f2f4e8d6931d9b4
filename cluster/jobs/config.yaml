# Rules as SLURM jobs, with no Dask and no open port: snakemake --profile cluster/jobs
# These are Snakemake's own settings. ../slurm.yaml is not read.
executor: slurm
jobs: 16  # the simulation is split into this many parts, at most one for each batch or draw
local-cores: 1
slurm-init-seconds-before-status-checks: 10
# slurm-status-command: squeue  # or sacct. By default sacct, and squeue wherever that fails
# retries: 5  # by default a job that is killed or fails starts again 3 times

default-resources:
  mem_mb: 1500  # of every job; 0 if your site forbids --mem
  # mem_mb_per_cpu: 1500  # takes its place, if your site wants --mem-per-cpu
  # slurm_account: my-account
  # slurm_partition: short
