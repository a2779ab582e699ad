# Unchanged, this runs the built-in SRBCT study:   shrinkcov run --cores 2
# For your own data, remove the '# ' from the two blocks below, fill them in,
# and change `run` to [mine]. The report is results/report.html.

run: [srbct] # also built in: leukemia, gse96870, gse80345, simulation and more

seed: 1

# datasets:
#   mine:
#     matrix: counts.tsv # genes by samples: text, xlsx or h5ad
#     samples: samples.csv # its first column holds the sample ids
#     group: tissue # the column of `samples` that names the groups
#     values: counts # counts (filtered and turned into log-CPM) or expression

studies:
  srbct: # the paper's study, with an estimator and a metric for the inverse
    estimators:
      [stacked, hadamard, msg, msgcor, msg_grid, msgcor_grid, corshrink, necm, sample, linear, qis, nercome, adap]
    metrics: [frobenius, spectral, l1, true_squared_error, log_likelihood, prediction_error]
#   mine:
#     kind: holdout # compare the estimators on repeated train/test splits
#     dataset: mine
#     genes: {rank: variance, top: 100} # or rank by f or kruskal between the groups
#     splits: 50
#     estimators: [stacked, hadamard, msgcor, corshrink, nercome, linear, adap, sample]
#     metrics: [frobenius, prediction_error, log_likelihood] # the last two judge the inverse
#     networks: {edges: 200, rank: correlation}
