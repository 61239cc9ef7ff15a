#!/usr/bin/env bash
# A run that outlasts the time limit: it pauses before the limit and queues itself again.
# It goes on from a checkpoint in DIRECTORY if there is one. `scancel` ends the chain.
#
#   sbatch [--account=... --partition=...] slurm/requeue.sbatch CASE.toml DIRECTORY [OPTION]...
#
#SBATCH --job-name=dps-mpi
#SBATCH --ntasks=512
#SBATCH --mem-per-cpu=2G
#SBATCH --time=12:00:00
#SBATCH --output=%x-%j.log
#SBATCH --open-mode=append
#SBATCH --requeue
# The seconds must cover a few steps and one checkpoint. The signal goes to the ranks.
#SBATCH --signal=USR1@300
set -euo pipefail

# Load the MPI and HDF5 modules of the build here.

if (($# < 2)) || [[ $2 == -* ]]; then
    echo "usage: sbatch requeue.sbatch CASE.toml DIRECTORY [OPTION]..." >&2
    exit 2
fi
case_file=$1 directory=$2
shift 2

# The restart count cannot decide this: a node may fail before the first checkpoint.
if [[ -e $directory/checkpoint.h5 || -e $directory/checkpoint.previous.h5 ]]; then
    set -- "$@" --resume
fi

# A failure ends the job here, so a run that cannot go on is not queued for ever.
srun --kill-on-bad-exit --cpus-per-task="${SLURM_CPUS_PER_TASK:-1}" \
    "${DPS_MPI:-dps-mpi}" "$case_file" --output "$directory" "$@"

# A paused run exits with 0, as a finished one does.
if grep -q '"status": "paused"' "$directory/summary.json"; then
    scontrol requeue "$SLURM_JOB_ID"
fi
