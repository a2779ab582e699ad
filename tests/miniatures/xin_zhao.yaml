studies:
  srbct: &few {genes: {top: 8, bottom: 12}, splits: 3}
  srbct_d30: {<<: *few, splits: 1}
  gse80345: &small {genes: {top: 20}, splits: 3}
  gse96870: *small
  leukemia_covariance: *small
  simulation: {n: [12], p: [10], replicates: 3}
  xin_zhao_2024: &sizes {models: [sparse, spiked], n: [20], p: [8, 12], replicates: 3}
  xin_zhao_p1000: {models: [dense_07], n: [10], p: [30], replicates: 3}
  xin_zhao_non_normal: {models: [hypercorrelated], n: [20], p: [10], replicates: 3}
  xin_zhao_clusters: *sizes
  xin_zhao_exemplar: *sizes
  xin_zhao_timing: {n: [20], p: [8, 12], replicates: 3}
  xin_zhao_2021: &grids {models: [sparse_2021], n: [20], p: [6, 10], replicates: 3}
  xin_zhao_2021_d30: {<<: *grids, replicates: 1}
