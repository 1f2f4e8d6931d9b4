#!/usr/bin/env bash
# A whole run as a job, which submits its own workers. It takes the arguments of `stratascope run`:
#
#   sbatch --mem=2G cluster/submit.sbatch [STUDY] [--out DIR] [--set KEY=VALUE]...
#
# sbatch cannot read slurm.yaml. `stratascope run --cluster slurm --submit` checks the study,
# and submits this script with the account, partition and options that are set there. It asks for
# memory in the way that they say. No line below does, since sites differ in what they allow.
#
#SBATCH --job-name=stratascope
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=1
#SBATCH --time=04:00:00
set -euo pipefail

PATH=$PATH:$PWD/.venv/bin # a clone's, if no environment is active
if ! hash stratascope 2>/dev/null; then
    echo "error: stratascope is not on the PATH. Activate its environment, and submit again." >&2
    exit 2
fi
exec stratascope run --cluster slurm "$@"
