# Wang, Tong, Cao and Miao (2014), "Non-parametric shrinkage mean estimation for quadratic loss
# functions with unknown covariance matrices". The keys are explained in docs/mean.md.
studies:
  leukemia:
    kind: mean_holdout
    title: Shrinking mean expression in the Golub leukemia data
    description: >-
      Each method estimates a cancer type's mean expression from a few patients and is scored on the
      others. An EPR above zero beats the plain mean.
    dataset: leukemia_scaled
    # The first 59 probes are controls, which the paper keeps. To drop them, add
    # `exclude: ^(AFFX|hum_alu)`.
    genes: {rank: order, top: 200}
    gene_counts: [100, 200]
    train_sizes: [5, 10, 15, 20, 25, 30]
    estimators:
      - sample
      - wang
      - {method: tong, params: {target: zero}}  # the paper's equation 2.5
      - {name: tong_grand_mean, method: tong, params: {target: grand_mean}}
      - james_stein
      - berger_bock
      - chetelat_wells
    splits: 10000

  mean_equal_variances:
    kind: mean_simulation
    title: Mean shrinkage with equal variances
    description: Wang's Table 1, with 100 independent genes and normal or heavy-tailed errors.
    errors: [normal, t5, t10]
    n: [10, 20, 50]
    replicates: 10000

  mean_unequal_variances:
    kind: mean_simulation
    title: Mean shrinkage with unequal variances
    description: Wang's Table 2, with 100 independent genes whose variances are 1, 3 and 10.
    variances: three_level
    means: [random, two_level]
    tau: [0.5, 1]
    n: [10, 25, 50, 100]
    estimators: [sample, james_stein, berger_bock, tong, {method: wang, params: {Q: estimated}}]
    replicates: 10000

  mean_correlated:
    kind: mean_simulation
    title: Mean shrinkage with correlated genes
    description: Wang's Figure 1, with 100 genes, 20 samples and two correlation structures.
    variances: three_level
    tau: [0.5]
    n: [20]
    correlations:
      autoregressive: [0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9]
      exchangeable: [0.1, 0.15, 0.2, 0.25, 0.3, 0.35, 0.4, 0.45, 0.5]
    estimators:
      - sample
      - james_stein
      - {method: berger_bock, params: {target: zero}}
      - {name: berger_bock_grand_mean, method: berger_bock, params: {target: grand_mean}}
      - {method: tong, params: {target: grand_mean}}
      - {method: wang, params: {Q: estimated}}
    replicates: 10000

  mean_truth_draws:
    kind: mean_simulation
    title: How the risk varies between draws of the true means
    description: >-
      Each replicate is one draw of Table 2's random means. Their spread is part of the tolerance
      for that table.
    variances: three_level
    tau: [0.5, 1]
    n: [10, 25, 50, 100]
    estimators: [james_stein, berger_bock, tong, {method: wang, params: {Q: estimated}}]
    samples_per_truth: 100
    replicates: 100
    batch: 50
