#!/bin/sh
# Sixteen shards, and a job that merges them.
job=$(sbatch --parsable --array=1-16 --cpus-per-task=2 --time=35 --wrap \
  'qsafe check mod.c --seed 7 --time 30m --shard $SLURM_ARRAY_TASK_ID/16 --jobs 1 --json > shard-$SLURM_ARRAY_TASK_ID.json')
sbatch --dependency=afterany:$job --wrap 'qsafe merge shard-*.json'
