# snakemake --profile profiles/slurm      or      shrinkcov run --profile slurm
# docs/cluster.md covers accounts, partitions and clusters without accounting.
executor: slurm
jobs: 100
local-cores: 2
retries: 2 # each retry doubles a job's memory and run time
# Snakemake resubmits the jobs of a failed node. If SLURM did too, two jobs could write one file.
slurm-no-requeue: true
# Many steps take seconds, and the default is 40. The wait grows while no job finishes.
slurm-init-seconds-before-status-checks: 10
latency-wait: 60
