studies:
  leukemia: {train_sizes: [5, 30], splits: 20}
  mean_equal_variances: {errors: [normal, t5], n: [10, 20], replicates: 20}
  mean_unequal_variances: {tau: [0.5], n: [10, 25], replicates: 20}
  mean_correlated:
    correlations: {autoregressive: [0.1, 0.9], exchangeable: [0.1, 0.5]}
    replicates: 20
