description: Score estimators against known covariance matrices, on samples drawn from them.
type: object
additionalProperties: false
x-seconds: 10
x-own: true
x-methods: {oracle_nonlinear: [], oracle_msg: [], oracle_prior: []}
properties:
  models:
    description: The true covariance matrices; docs/simulations.md defines them.
    type: array
    minItems: 1
    uniqueItems: true
    items:
      anyOf:
        - type: string
          enum: [sparse, hypercorrelated, dense_07, dense_09, orthogonal, spiked, sparse_2021,
                 dense_07_2021, dense_09_2021, orthogonal_2021, hub, toeplitz, banded_precision]
        - type: object
          additionalProperties: false
          required: [name, covariance]
          properties:
            name:
              description: What the results call it.
              type: string
              minLength: 1
            covariance:
              description: A file with a positive definite matrix. Its size replaces `p`.
              type: string
              x-path: true
    default: [sparse, hypercorrelated, dense_07, dense_09, orthogonal, spiked]
  p:
    description: The numbers of genes.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 2}
    default: [100]
  n:
    description: The numbers of samples.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 3}
    default: [100]
  errors:
    description: The distributions of the independent errors that are mixed into a sample.
    type: array
    minItems: 1
    uniqueItems: true
    items:
      enum: [normal, t, uniform, negative_binomial]
    default: [normal]
  replicates:
    description: The number of samples drawn in each setting.
    type: integer
    minimum: 1
    default: 50
  seed_name:
    description: Draw the same data as the study of this name, for a paired comparison.
    type: string
  samples_per_truth:
    description: >-
      Each replicate draws its own true covariance, and averages the scores of this many data sets.
      Their random numbers are the same in every replicate, so replicates differ mainly by the truth.
    type: integer
    minimum: 1
  batch:
    description: Replicates per job.
    type: integer
    minimum: 1
    default: 20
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
      x-metrics: [frobenius, frobenius_over_p, spectral, l1, correlation_frobenius_over_p,
                  correlation_distance, correlation_absolute_error, partial_absolute_error,
                  log_likelihood, prediction_error, stein]
    default: [frobenius, spectral, l1]
  eigenvalues:
    description: How many of the correlation matrices' largest eigenvalues to plot.
    type: integer
    minimum: 0
    default: 0
