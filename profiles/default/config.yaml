# Snakemake reads this for every run, and it overrides --profile key by key: no cores or resources.
rerun-incomplete: true
