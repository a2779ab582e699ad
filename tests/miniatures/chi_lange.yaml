studies:
  eigenvalue_spread: {n: [5, 50], trials: 10}
  regression_scenarios: {scenarios: [1, 6], replicates: 3}
  nutrimouse: {x_genes: {top: 10}, y_genes: {top: 4}, splits: 3}
  uci_discriminant: {splits: 3}
  small_clusters: {restarts: 3, replicates: 3}
