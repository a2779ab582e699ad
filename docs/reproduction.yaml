# Laid over config/papers.yaml for the run behind reproduction.md: without gse80345, and with fewer
# replicates for the studies that take over 15 minutes on 2 cores.
run: [xin_zhao_2024, xin_zhao_clusters, xin_zhao_exemplar, xin_zhao_timing, xin_zhao_non_normal,
      xin_zhao_p1000, gse96870, xin_zhao_2021, xin_zhao_2021_d30, srbct, srbct_d30,
      dey_stephens_simulations, gtex_plin1, words, eigenvalue_spread, regression_scenarios,
      nutrimouse, uci_discriminant, small_clusters, mean_equal_variances, mean_unequal_variances,
      mean_correlated, leukemia, leukemia_covariance]

studies:
  xin_zhao_exemplar: {replicates: 20}
  xin_zhao_p1000: {replicates: 10}
