studies:
  dey_stephens_simulations: {models: [hub, banded_precision], n: [10, 30], p: [12], replicates: 3}
