# Xin and Zhao's simulations. `n_clusters: 1.0` is their K = p.
studies:
  simulation:
    kind: simulation
    title: Six known covariance matrices
    description: >-
      The six models of Xin and Zhao (2024), with 50 samples of 50 genes. The truth is known, so
      the errors show which estimator suits which structure. The paper has 100 samples of 30 to
      200 genes, so its values differ: the study xin_zhao_2024 repeats those.
    n: [50]
    p: [50]
    replicates: 20
    metrics: [frobenius]

  xin_zhao_2024:
    kind: simulation
    title: The six models of Xin and Zhao (2024)
    description: Errors of the covariances and of the correlations, beside two oracles.
    p: [30, 100, 200]
    replicates: 200
    estimators: &compared
      - {method: msg, params: {n_clusters: 1.0}}
      - {method: msgcor, params: {n_clusters: 1.0}}
      - adap
      - linear
      - qis
      - nercome
      - corshrink
      - sample
      - oracle_nonlinear
      - oracle_msg
    metrics: [frobenius_over_p, spectral, l1, correlation_frobenius_over_p]
    table: {statistic: median}

  xin_zhao_truth_draws:
    kind: simulation
    title: How the errors vary between draws of the true covariance
    description: >-
      Each replicate is one draw of a random model. Their spread is part of the tolerance for the
      rerun of the authors' code.
    models: [orthogonal, spiked]
    p: [30, 100]
    samples_per_truth: 10
    replicates: 40
    batch: 20
    estimators: *compared
    metrics: [frobenius_over_p]

  xin_zhao_p1000:
    kind: simulation
    title: The six models with 1,000 genes
    description: The comparison of Xin and Zhao (2024) with ten times as many genes as samples.
    p: [1000]
    replicates: 200
    batch: 5
    estimators: *compared
    metrics: [frobenius_over_p]
    table: {statistic: median}

  xin_zhao_non_normal:
    kind: simulation
    title: The six models with non-normal errors
    description: Heavy-tailed, bounded and skewed errors, where MSG's and CorShrink's models are wrong.
    errors: [t, uniform, negative_binomial]
    replicates: 200
    estimators: *compared
    metrics: [frobenius_over_p]
    table: {statistic: median}

  xin_zhao_clusters:
    kind: simulation
    title: MSGCor with K clusters
    description: How MSGCor's error depends on the number of clusters behind its support.
    p: [30, 100, 200]
    replicates: 200
    estimators:
      - &k_double {name: K = 2p, method: msgcor, params: {n_clusters: 2.0}}
      - &k_equal {name: K = p, method: msgcor, params: {n_clusters: 1.0}}
      - &k_half {name: K = p/2, method: msgcor, params: {n_clusters: 0.5}}
      - &k_quarter {name: K = p/4, method: msgcor, params: {n_clusters: 0.25}}
    metrics: [frobenius_over_p]
    table: {statistic: median}

  xin_zhao_exemplar:
    kind: simulation
    title: MSGCor with an atom at every pair
    description: The full exemplar method against K = p clusters.
    p: [30, 100]
    replicates: 200
    batch: 10
    estimators:
      - &full {name: Full exemplar, method: msgcor, params: {n_clusters: all}}
      - *k_equal
    metrics: [frobenius_over_p]
    table: {statistic: median}

  xin_zhao_timing:
    kind: simulation
    title: MSGCor's run time
    description: Run times on the sparse model, from the full exemplar method to K = p/4 clusters.
    models: [sparse]
    p: [30, 100, 200]
    replicates: 20
    estimators: [*full, *k_double, *k_equal, *k_half, *k_quarter]
    metrics: [frobenius_over_p]
    table: {statistic: median}

  xin_zhao_2021:
    kind: simulation
    title: The five models of Xin and Zhao (2021)
    description: MSG on a grid of 20 points per dimension, in three norms, beside two oracles.
    models: &five [sparse_2021, hypercorrelated, dense_07_2021, dense_09_2021, orthogonal_2021]
    p: [30, 100, 200]
    replicates: 200
    estimators:
      - msg_grid
      - msgcor_grid
      - adap
      - linear
      - qis
      - nercome
      - sample
      - oracle_nonlinear
      - oracle_prior

  xin_zhao_2021_d30:
    kind: simulation
    title: The five models of Xin and Zhao (2021), with a finer grid
    description: MSG on a grid of 30 points per dimension, against the grid of 20.
    models: *five
    p: [30, 100, 200]
    replicates: 200
    estimators:
      - msg_grid
      - msgcor_grid
      - {name: MSG grid d=30, method: msg_grid, params: {n_points: 30}}
      - {name: MSGCor grid d=30, method: msgcor_grid, params: {n_points: 30}}
