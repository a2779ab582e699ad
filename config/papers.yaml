# Every study of the five papers at its full count: some hours on 2 cores.
#     snakemake --cores 8 --configfile config/papers.yaml
# `words` needs the extra of that name. `gse80345` has never been run against the live GEO;
# the other studies finish if it stops.
run:
  # Xin and Zhao (2024)
  - xin_zhao_2024
  - xin_zhao_clusters
  - xin_zhao_exemplar
  - xin_zhao_timing
  - xin_zhao_non_normal
  - xin_zhao_p1000
  - gse80345
  - gse96870
  # Xin and Zhao (2021)
  - xin_zhao_2021
  - xin_zhao_2021_d30
  - srbct
  - srbct_d30
  # Dey and Stephens
  - dey_stephens_simulations
  - gtex_plin1
  - words
  # Chi and Lange
  - eigenvalue_spread
  - regression_scenarios
  - nutrimouse
  - uci_discriminant
  - small_clusters
  # Wang, Tong, Cao and Miao
  - mean_equal_variances
  - mean_unequal_variances
  - mean_correlated
  - leukemia
  - leukemia_covariance
  # The variation between draws of a random truth, for the tolerances
  - xin_zhao_truth_draws
  - mean_truth_draws
  # Other readings of the papers, found by search
  - srbct_unbalanced
  - srbct_hard_threshold
  - xin_zhao_early_stop
  - mean_tong_zero
  - mean_berger_bock_plain
  - leukemia_scaled_genes
  - uci_cernn

studies:
  srbct:
    splits: 200
