studies:
  gse96870_transcriptome:
    kind: network
    title: Whole-transcriptome networks of two mouse tissues
    description: >-
      The strongest correlations among all expressed genes, in cerebellum and in spinal cord, found
      without forming a covariance matrix.
    dataset: gse96870
    estimators: [msg, corshrink]
    networks: {edges_only: true, edges: 10000, rank: correlation}
