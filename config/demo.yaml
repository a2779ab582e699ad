# What `make run` runs: the default studies and a co-expression analysis, from the package index alone.
run: [srbct, ecoli_coexpression, simulation]

studies:
  srbct: # the paper's study, with an estimator and a metric for the inverse
    estimators:
      [stacked, hadamard, msg, msgcor, msg_grid, msgcor_grid, corshrink, necm, sample, linear, qis, nercome, adap]
    metrics: [frobenius, spectral, l1, true_squared_error, log_likelihood, prediction_error]
  simulation:
    estimators: [stacked, hadamard, msgcor, corshrink, necm, linear, qis, nercome, adap, sample]
    metrics: [frobenius, prediction_error]
