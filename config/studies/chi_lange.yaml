# Chi and Lange (2014), "Stable estimation of a covariance matrix guided by nuclear norm penalties".
# The keys are explained in docs/models.md.
studies:
  eigenvalue_spread:
    kind: eigenvalues
    title: Why sample eigenvalues need shrinking
    description: >-
      Chi and Lange's Figures 1 and 2. Every true eigenvalue is 1, yet with few samples the estimated
      ones spread widely. NECM pulls them back.

  regression_scenarios:
    kind: regression
    title: Covariance-regularised regression
    description: >-
      Chi and Lange's Figure 3: the lasso on NECM's estimate, against the elastic net and two Scout
      methods, in six simulated scenarios.
    replicates: 200

  nutrimouse:
    kind: cca
    title: Liver genes and fatty acids in 40 mice
    description: >-
      Chi and Lange's Figure 4: regularised canonical correlation between 120 genes and 21 fatty
      acids. The paper shows the projections; the held-out correlations are our addition.
    dataset: [nutrimouse_genes, nutrimouse_lipids]
    colour: diet
    marker: genotype
    splits: 100

  uci_discriminant:
    kind: discriminant
    title: Discriminant analysis on wine, seeds and ecoli
    description: >-
      Chi and Lange's Table 1, which trains on a fifth of the samples. The paper has one split and
      the quadratic rule alone.
    dataset: [wine, seeds, ecoli]
    train_fraction: 0.2
    splits: 200

  small_clusters:
    kind: clustering
    title: Clustering 60 points into 10 clusters
    description: >-
      Chi and Lange's Figure 5, on data simulated to the paper's description because its own are not
      published. Plain EM and k-means are our additions.
    estimators: [{method: necm, params: {penalty: 10, alpha: 0.5, concentration: 2}}, em, kmeans]
    restarts: 100
    replicates: 50
