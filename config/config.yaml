# The default run. A file given with --configfile is laid over this one: mappings merge and lists
# are replaced. The built-in data sets are in datasets.yaml and the built-in studies in studies/.
# README.md explains every key.

run: [srbct, simulation]

seed: 1

studies:
  srbct:
    splits: 50 # the paper has 200
