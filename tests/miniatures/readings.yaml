studies:
  srbct_unbalanced: {genes: {top: 3, bottom: 3}, splits: 2, estimators: [sample, linear]}
  srbct_hard_threshold: {genes: {top: 3, bottom: 3}, splits: 2}
  xin_zhao_early_stop: {models: [spiked], n: [20], p: [6], replicates: 2}
  xin_zhao_truth_draws: {models: [spiked], n: [20], p: [6], samples_per_truth: 2, replicates: 2}
  mean_tong_zero: {errors: [normal], n: [10], replicates: 3}
  mean_berger_bock_plain: {means: [random], tau: [1], n: [10], replicates: 3}
  mean_truth_draws: {tau: [1], n: [10], samples_per_truth: 2, replicates: 3}
  leukemia_scaled_genes: {gene_counts: [100], train_sizes: [5], splits: 3}
  uci_cernn: {dataset: [ecoli], splits: 2}
