#!/usr/bin/env bash
# The strong scaling series: one case on ever more cores, doubling up to the whole job.
# Submit it from the repository, or name that in DPS_REPOSITORY. `scripts/scaling --help` lists
# the options; run that once beforehand, because it may need the network to set up Python.
#
#   sbatch [--account=... --partition=...] slurm/strong-scaling.sbatch [OPTION]...
#
#SBATCH --job-name=strong-scaling
#SBATCH --ntasks=512
#SBATCH --exclusive
#SBATCH --mem=0
#SBATCH --time=04:00:00
#SBATCH --output=%x-%j.log
set -euo pipefail

# Load the MPI and HDF5 modules of the build, and Python, here.

export DPS_MPI=${DPS_MPI:-dps-mpi}
"${DPS_REPOSITORY:-$SLURM_SUBMIT_DIR}/scripts/scaling" strong "$@"
