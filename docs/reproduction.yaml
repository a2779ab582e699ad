# Laid over config/papers.yaml for the run behind reproduction.md. Every study that is compared with
# a printed number has its full count. Those that only redraw a figure, or are timed, have less.
run: [srbct, srbct_d30, srbct_unbalanced, srbct_hard_threshold, xin_zhao_2024, xin_zhao_truth_draws,
      xin_zhao_early_stop, dey_stephens_simulations, gtex_plin1, uci_discriminant, uci_cernn,
      mean_equal_variances, mean_unequal_variances, mean_truth_draws, mean_tong_zero,
      mean_berger_bock_plain, mean_correlated, leukemia, leukemia_scaled_genes,
      xin_zhao_clusters, xin_zhao_exemplar, xin_zhao_timing, xin_zhao_non_normal, xin_zhao_p1000,
      xin_zhao_2021, xin_zhao_2021_d30, words, eigenvalue_spread, regression_scenarios, nutrimouse,
      small_clusters]

studies:
  mean_correlated: {replicates: 2000}
  xin_zhao_clusters: {replicates: 5}
  xin_zhao_exemplar: {replicates: 2}
  xin_zhao_timing: {replicates: 2}
  xin_zhao_non_normal: {replicates: 5}
  xin_zhao_p1000: {replicates: 2}
  xin_zhao_2021: {replicates: 5}
  xin_zhao_2021_d30: {replicates: 2}
  regression_scenarios: {replicates: 20}
  nutrimouse: {splits: 10}
  small_clusters: {replicates: 5}
