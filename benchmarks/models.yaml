# Hadamard shrinkage inside the models:   shrinkcov run --cores 1 --configfile benchmarks/models.yaml
run: [tumours, uci_discriminant, nutrimouse, regression_scenarios]

studies:
  tumours:
    kind: discriminant
    dataset: [srbct, leukemia_log]
    genes: {rank: variance, top: 200}
    train_fraction: 0.3
    rules: [linear]
    splits: 30
    estimators: &compared [hadamard, necm, linear]
  uci_discriminant: {splits: 30, estimators: *compared}
  nutrimouse: {splits: 30, estimators: *compared}
  regression_scenarios: {replicates: 20, estimators: *compared}
