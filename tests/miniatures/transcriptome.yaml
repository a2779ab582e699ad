studies:
  gse96870_transcriptome:
    genes: {top: 60}
    networks: {edges: 40, resamples: 2}
