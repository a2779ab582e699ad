# Xin and Zhao's comparisons on real data, and their protocols on two further data sets.
studies:
  # Reference implementations give Frobenius errors of about 24.2 (QIS), 26.1 (Sample) and 32.5
  # (Adap) under this protocol, as ours do. The paper prints 32.74, 28.16 and 28.65.
  srbct:
    title: Small round blue-cell tumours
    description: >-
      The protocol of Xin and Zhao (2021): the 40 genes that differ most between four tumour types
      and the 160 that differ least, with half of each type held out.
    <<: &halves
      kind: holdout
      dataset: srbct
      genes: {rank: f, top: 40, bottom: 160}
      per_group: false
      train: 0.5
      splits: 200
    estimators:
      [stacked, msg, msgcor, msg_grid, msgcor_grid, corshrink, necm, sample, linear, qis, nercome, adap]

  srbct_d30:
    title: Small round blue-cell tumours, with a finer grid
    description: The protocol of the study srbct, for the grid of 30 points per dimension.
    <<: *halves
    estimators:
      - {name: MSG grid d=30, method: msg_grid, params: {n_points: 30}}
      - {name: MSGCor grid d=30, method: msgcor_grid, params: {n_points: 30}}
      - linear
    networks: false

  gse80345:
    title: Mouse amygdala and frontal cortex
    description: >-
      The protocol of Xin and Zhao (2024): the 200 genes that differ most between brain regions,
      with 10 control animals of a region for training and the others held out. Borrowed is
      not in the paper, and also sees the other regions. The series' animals are not identified, so
      those may include the test animals and make its error too low.
    dataset: gse80345
    groups: [amygdala, frontal_cortex]
    <<: &regions
      kind: holdout
      genes: {rank: kruskal, top: 200}
      per_group: true
      train: 10
      splits: 100
      estimators:
        - {method: msgcor, params: {n_clusters: 400}}
        - adap
        - linear
        - qis
        - nercome
        - corshrink
        - sample
        - {method: borrowed, label: Borrowed (ours)}
      reference: other_groups
      # The paper's simulations divide the Frobenius norm by p, and its Table 2 does not say. We
      # compare it with the plain norm: its 2.3 to 2.8 are the size of that on GSE96870, and over
      # 100 times the divided one.
      metrics: [frobenius, frobenius_over_p, spectral, l1, true_squared_error, log_likelihood]
      table: {statistic: median}

  gse96870:
    title: Mouse cerebellum and spinal cord
    description: >-
      The protocol of Xin and Zhao (2024) on another mouse study: the 200 genes that differ most
      between the tissues, with 10 samples of a tissue for training and the others held out.
      Borrowed is not in the paper, and also sees the other tissue of all but the test mice.
    dataset: gse96870
    reference_subject: mouse
    <<: *regions

  leukemia_covariance:
    kind: holdout
    title: Covariance in two leukemias
    description: >-
      The 200 most variable genes of Golub's arrays, on the log scale. Half of the ALL or the AML
      patients are held out.
    dataset: leukemia_log
    genes: {rank: variance, top: 200}
    per_group: true
    splits: 100
