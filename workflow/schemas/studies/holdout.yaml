description: Fit estimators to part of a data set and score them on the rest, over many splits.
type: object
additionalProperties: false
required: [dataset]
x-seconds: 2
x-own: true
properties:
  dataset:
    description: The name of a data set.
    type: string
  genes:
    $ref: "../genes.yaml"
    default: {top: 200}
  select_on:
    description: >-
      Rank the genes once on all samples, as the papers do, or anew in each split without its test
      samples.
    enum: [all, training]
    default: all
  adjust:
    $ref: "../adjust.yaml"
  groups:
    description: The groups to study, in table order. By default, all of them.
    type: array
    minItems: 1
    uniqueItems: true
    items:
      type: [string, number]
  per_group:
    description: >-
      true studies each group alone; false pools them and stratifies the splits; auto pools only if
      a group has fewer than 10 samples.
    enum: [auto, true, false]
    default: auto
  subject:
    description: A column of the sample sheet. Samples that agree in it stay on one side of a split.
    type: string
  reference:
    description: >-
      The samples that the estimator `borrowed` borrows from: a data set's name, or other_groups.
      Setting it adds `borrowed` to the estimators. A split's own samples are kept out of it by id
      and by value, and so are the other samples of its test subjects.
    type: string
  reference_subject:
    description: >-
      A column that names subjects, in the sheet of the data or of the reference. Like `subject` it
      keeps test subjects out of the reference, but it leaves the splits as they are.
    type: string
  train:
    description: >-
      The size of the training set: a fraction below 1, a count of at least 2, or a count for each
      group, such as `{treated: 6, control: 4}`. With `subject`, it counts subjects. A list of
      sizes gives a learning curve.
    type: [number, object, array]
    minItems: 1
    maxItems: 100
    items:
      type: number
      exclusiveMinimum: 0
      if: {minimum: 1}
      then: {type: integer, minimum: 2}
    additionalProperties: {type: integer, minimum: 0}
    exclusiveMinimum: 0
    if: {type: number, minimum: 1}
    then: {type: integer, minimum: 2}
    default: 0.5
  splits:
    description: The number of random splits.
    type: integer
    minimum: 1
    default: 50
  batch:
    description: Splits per job.
    type: integer
    minimum: 1
    default: 25
  estimators:
    $ref: "../estimators.yaml"
    default: [stacked, msgcor, corshrink, necm, linear, qis, nercome, adap, sample]
  against:
    description: The estimator that the others are compared with. By default, the best.
    type: string
  metrics:
    description: >-
      What to measure: our metrics, or your function as file.py:name. The report's verdict and
      `tune` follow the first.
    type: array
    minItems: 1
    uniqueItems: true
    items:
      type: string
      x-metrics: [frobenius, frobenius_over_p, spectral, l1, true_squared_error, log_likelihood,
                  prediction_error]
    default: [frobenius, spectral, l1, true_squared_error, log_likelihood]
  networks:
    $ref: "../networks.yaml"
    default: {}
