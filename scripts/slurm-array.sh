#!/usr/bin/env bash
# Builds one shard of order 11 for each task of a SLURM array. With graphdb and geng on PATH:
#
#     sbatch scripts/slurm-array.sh
#     graphdb merge --db order11.sqlite shards/order11-*.sqlite
#
# A task that is stopped resumes when it is submitted again. To rerun only some tasks, keep the count:
#
#     SHARDS=100 sbatch --array=17,42 scripts/slurm-array.sh
#
#SBATCH --job-name=graphdb
#SBATCH --array=0-99
#SBATCH --cpus-per-task=8
#SBATCH --mem=4G
#SBATCH --time=02:00:00
#SBATCH --requeue
set -euo pipefail

order=${ORDER:-11}
folder=${FOLDER:-shards}
mkdir -p "$folder"
exec graphdb build --order "$order" --keep "${KEEP:-notable}" \
    --shard "$SLURM_ARRAY_TASK_ID/${SHARDS:-$SLURM_ARRAY_TASK_COUNT}" \
    --workers "${SLURM_CPUS_PER_TASK:-1}" \
    --db "$folder/order$order-$SLURM_ARRAY_TASK_ID.sqlite"
