#!/bin/sh
# One task of a sweep's job array, which runs one shard.
# Arguments: the folder to run in, the number of shards, and the command of the sweep.
set -u
cd "$1" || exit 2
shards=$2
shift 2

"$@" --shard "$SLURM_ARRAY_TASK_ID/$shards" --threads "${SLURM_CPUS_PER_TASK:-1}"
status=$?

# A violated or undecided property is a result, and no failure of the job.
case $status in
    1 | 3) exit 0 ;;
    *) exit "$status" ;;
esac
