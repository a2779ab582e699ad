# Other readings of the papers' methods. They were found by searching for what gives the printed
# values: they are not the stated protocols, and no author has confirmed them. docs/reproduction.md
# has the results.
studies:
  srbct_unbalanced:
    title: Small round blue-cell tumours, with unbalanced halves
    description: >-
      A reading found by search. Xin and Zhao (2021) list classes of 12, 20, 8 and 23 samples. Here
      half of each number is taken from the classes in the data's order, which is another.
    <<: &unbalanced
      kind: holdout
      dataset: srbct
      genes: {rank: f, top: 40, bottom: 160}
      per_group: false
      train: {BL: 6, EWS: 10, NB: 4, RMS: 11}
      metrics: [frobenius, spectral, l1]
      splits: 200
      networks: false
    estimators:
      - msg_grid
      - msgcor_grid
      - {name: MSG grid d=30, method: msg_grid, params: {n_points: 30}}
      - {name: MSGCor grid d=30, method: msgcor_grid, params: {n_points: 30}}
      - sample
      - linear
      - qis
      - nercome
      - adap

  srbct_hard_threshold:
    title: Small round blue-cell tumours, with a hard threshold
    description: >-
      A reading found by search: the unbalanced halves, and Adap with a hard threshold. The paper
      says soft.
    <<: *unbalanced
    estimators: [{method: adap, label: Adap (hard), params: {rule: hard}}, sample]
    batch: 200

  xin_zhao_early_stop:
    kind: simulation
    title: MSG stopped after 18 updates
    description: >-
      A reading found by search. The authors' code stops its EM after about 18 updates on these
      models. The data are those of xin_zhao_2024.
    seed_name: xin_zhao_2024
    p: [30, 100]
    replicates: 200
    estimators:
      - {method: msg, params: &early {n_clusters: 1.0, max_iter: 18, tol: 0}}
      - {method: msgcor, params: *early}
    metrics: [frobenius_over_p]
    table: {statistic: median}

  mean_tong_zero:
    kind: mean_simulation
    title: Tong's estimator toward zero
    description: >-
      A reading of Wang's Table 1 found by search, on the data of mean_equal_variances. Table 2 fits
      the grand mean instead.
    seed_name: mean_equal_variances
    errors: [normal, t5, t10]
    n: [10, 20, 50]
    estimators: [sample, {method: tong, params: {target: zero}}]
    replicates: 10000

  mean_berger_bock_plain:
    kind: mean_simulation
    title: Berger-Bock with plain variances
    description: >-
      A reading of Wang's Table 2 found by search, on the data of mean_unequal_variances: weights
      n / D for the sample variances D, and the grand mean as the target.
    seed_name: mean_unequal_variances
    variances: three_level
    means: [random, two_level]
    tau: [0.5, 1]
    n: [10, 25, 50, 100]
    estimators: [sample, {method: berger_bock, params: {precision: plain, target: grand_mean}}]
    replicates: 10000

  leukemia_scaled_genes:
    kind: mean_holdout
    title: The Golub leukemia data, with each gene scaled
    description: >-
      A reading of Wang's Figure 2 found by search. Each gene is scaled within its cancer type,
      whereas the paper says that each array is.
    dataset: leukemia
    genes: {rank: order, top: 200}
    gene_counts: [100, 200]
    scale_genes: true
    estimators: [sample, wang, {method: tong, params: {target: zero}}]
    splits: 10000

  uci_cernn:
    kind: discriminant
    title: Discriminant analysis with the authors' tuning
    description: >-
      A reading of Chi and Lange's Table 1 found by search, on the splits of uci_discriminant. NECM
      is tuned as in the package cernn and keeps ecoli's constant column, and RDA pools nothing.
    seed_name: uci_discriminant
    dataset: [wine, seeds, ecoli]
    train_fraction: 0.2
    rules: [quadratic]
    keep_constant: true
    estimators:
      - {method: necm, params: {tuning: cernn, n_folds: 5}}
      - {method: rda, params: {alpha: 1}}
    splits: 200
