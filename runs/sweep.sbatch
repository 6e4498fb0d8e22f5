#!/bin/bash
# A sweep as a Slurm job array, with no Dask:
#
#   sbatch runs/sweep.sbatch runs/steam-generator.toml --vary case.duty_MW=100,150,200 --vary search.seed=1,2,3 --out results/duty
#
# Submit it again after a time limit or a lost node: finished runs are skipped, and the others resume.
# To redo one task alone, keep the number of shares: SHARES=4 sbatch --array=2 runs/sweep.sbatch ...
# `moodesign` must be on the PATH, and --out on a disk that all nodes share.
#SBATCH --job-name=moodesign
#SBATCH --array=1-4
#SBATCH --cpus-per-task=1
#SBATCH --mem=1500M
#SBATCH --time=01:00:00

exec moodesign sweep "$@" --shard "$SLURM_ARRAY_TASK_ID/${SHARES:-$SLURM_ARRAY_TASK_COUNT}"
