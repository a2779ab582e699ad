# Dey and Stephens's simulations. The paper starts at n = 30; the authors also stored n = 10.
# Their stored results show that the graphical lasso was fitted to the unscaled sample covariance.
studies:
  dey_stephens_simulations:
    kind: simulation
    title: Hub, Toeplitz and banded-precision correlations
    description: >-
      Dey and Stephens's comparison of CorShrink with corpcor, PDSCE and the graphical lasso at four
      penalties, on 100 features.
    models: [hub, toeplitz, banded_precision]
    n: [10, 30, 50, 100, 1000]
    p: [100]
    replicates: 50
    batch: 5
    estimators:
      - sample
      - corpcor
      - corshrink
      - pdsce
      - {name: Glasso 0.01, method: glasso, params: &glasso {penalty: 0.01, standardize: false, tol: 1.0e-5}}
      - {name: Glasso 0.1, method: glasso, params: {<<: *glasso, penalty: 0.1}}
      - {name: Glasso 0.5, method: glasso, params: {<<: *glasso, penalty: 0.5}}
      - {name: Glasso 1, method: glasso, params: {<<: *glasso, penalty: 1}}
    metrics: [correlation_distance, correlation_absolute_error, partial_absolute_error]
    eigenvalues: 30
    table: {statistic: median}
