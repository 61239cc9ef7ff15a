#!/usr/bin/env bash
# One rank on each core. Options of sbatch override the lines below.
#
#   sbatch [--account=... --partition=...] slurm/mpi.sbatch CASE.toml [OPTION]...
#
#SBATCH --job-name=dps-mpi
#SBATCH --ntasks=512
#SBATCH --mem-per-cpu=2G
#SBATCH --time=12:00:00
#SBATCH --output=%x-%j.log
# Five minutes before the limit the run pauses with a checkpoint, for --resume.
#SBATCH --signal=USR1@300
# A second start without --resume would begin at time zero.
#SBATCH --no-requeue
set -euo pipefail

# Load the MPI and HDF5 modules of the build here.

srun --kill-on-bad-exit "${DPS_MPI:-dps-mpi}" "$@"
