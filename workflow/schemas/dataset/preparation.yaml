# From a data set's numbers to the values that studies use.
properties:
  values:
    description: Raw counts are filtered and turned into log-CPM. Expression values (the default) are not.
    enum: [counts, expression]
  missing:
    description: A missing value is an error (the default), is imputed, is kept for `corshrink`, or drops its gene.
    enum: [error, impute, keep, drop]
  normalise:
    description: >-
      What counts are divided by: each sample's total (cpm, the default), or that total corrected by
      edgeR's trimmed mean of M values (tmm), which a few very abundant genes cannot distort.
    enum: [cpm, tmm]
  filter:
    description: Which genes of a count table to keep.
    type: object
    additionalProperties: false
    properties:
      min_cpm:
        description: The counts per million that a gene must reach. By default 1.
        type: number
        minimum: 0
      min_samples:
        description: In how many samples it must reach them. By default 3.
        type: integer
        minimum: 0
      nonzero:
        description: Also require a count above zero in every sample.
        type: boolean
  transform:
    description: Steps for expression values, applied in the order listed here.
    type: object
    additionalProperties: false
    properties:
      floor: {description: Raise smaller values to this., type: number}
      ceiling: {description: Lower larger values to this., type: number}
      min_fold: {description: Keep genes whose maximum exceeds this many times their minimum., type: number}
      min_range: {description: Keep genes whose maximum exceeds their minimum by more than this., type: number}
      offset: {description: Add this to every value., type: number}
      log: {description: Take logarithms to this base., type: number, exclusiveMinimum: 1}
      scale_samples: {description: Scale each sample to variance one., type: boolean}
