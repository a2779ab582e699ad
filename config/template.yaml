# Unchanged, this runs the built-in SRBCT study:   shrinkcov run --cores 2
# For your own data, remove the '# ' from the two blocks at the end, fill them in,
# and change `run` to [mine]. The report is results/report.html.

run: [srbct] # also built in: leukemia, gse96870, gse80345, simulation and more

seed: 1

# datasets:
#   mine:
#     matrix: counts.tsv # genes by samples: text, xlsx or h5ad
#     samples: samples.csv # its first column holds the sample ids
#     group: tissue # the column of `samples` that names the groups
#     values: counts # counts (filtered and turned into log-CPM) or expression

# studies:
#   mine:
#     kind: holdout # compare the estimators on repeated train/test splits
#     dataset: mine
#     genes: {rank: variance, top: 100} # or rank by f or kruskal between the groups
#     splits: 50
#     estimators: [stacked, msgcor, corshrink, nercome, linear, adap, sample]
#     networks: {edges: 200, rank: correlation}
