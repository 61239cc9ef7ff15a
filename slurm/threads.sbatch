#!/usr/bin/env bash
# Ranks with several threads each. Keep a rank's cores within one NUMA domain.
#
#   sbatch [--account=... --partition=...] slurm/threads.sbatch CASE.toml [OPTION]...
#
#SBATCH --job-name=dps-mpi
#SBATCH --ntasks=64
#SBATCH --cpus-per-task=8
#SBATCH --hint=nomultithread
#SBATCH --mem-per-cpu=2G
#SBATCH --time=12:00:00
#SBATCH --output=%x-%j.log
# Five minutes before the limit the run pauses with a checkpoint, for --resume.
#SBATCH --signal=USR1@300
# A second start without --resume would begin at time zero.
#SBATCH --no-requeue
set -euo pipefail

# Load the MPI and HDF5 modules of the build here.

# Some versions of srun do not inherit --cpus-per-task. The program starts a thread on each core.
srun --kill-on-bad-exit --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    "${DPS_MPI:-dps-mpi}" "$@"
