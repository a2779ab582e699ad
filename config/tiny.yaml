# A quick check of the whole workflow: snakemake --cores 2 --configfile config/tiny.yaml
run: [srbct]

studies:
  srbct:
    description: A miniature of the SRBCT study, with 30 genes and 6 splits.
    genes: {top: 10, bottom: 20}
    splits: 6
    batch: 3
    estimators: [msg, msgcor, corshrink, sample, linear, adap]
    networks: {resamples: 5}

figures: {dpi: 90}
