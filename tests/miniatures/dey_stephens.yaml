studies:
  gtex_plin1:
    other_priors: [{prior: plusuniform}]
    imputations: [{rank: 2, penalty: 5}]
  words:
    resamples: 3
    word2vec: {dimensions: 10, epochs: 1}
