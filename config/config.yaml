# The default run. A file given with --configfile is merged into this one: mappings merge and lists
# are replaced. The built-in data sets are in datasets.yaml and the built-in studies in studies/.
# workflow/schemas/ describes every key.

run: [srbct, simulation]

seed: 1

studies:
  srbct:
    splits: 50 # the paper has 200
