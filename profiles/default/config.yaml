# Snakemake reads this for every run, and it overrides --profile key by key: no cores or resources.
rerun-incomplete: true
scheduler: greedy # by priority; the default starts a solver for each choice
keep-going: true # one study's failure does not stop the others
# Not `code`, which goes by a script's date: each rule's `fingerprint` follows the code itself.
rerun-triggers: [mtime, params, input, software-env]
