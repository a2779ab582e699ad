description: Risk of the mean estimators on simulated data. Every combination of the lists is a setting.
type: object
additionalProperties: false
x-seconds: 0.005
x-registry: false
x-methods: {$ref: "mean_holdout.yaml#/x-methods"}
properties:
  p:
    description: The number of genes.
    type: integer
    minimum: 1
    default: 100
  n:
    description: Sample sizes.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 2}
    default: [10, 20, 50]
  means:
    description: True means. `random` draws them from N(0, tau²); `two_level` is tau for the first half and -tau for the rest.
    type: array
    minItems: 1
    uniqueItems: true
    items: {enum: [random, two_level]}
    default: [random]
  tau:
    description: Spreads of the true means.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: number, minimum: 0}
    default: [1]
  variances:
    description: "`equal` is all 1; `three_level` is 1, 3 and 10 for 20%, 40% and 40% of the genes."
    enum: [equal, three_level]
    default: equal
  errors:
    description: "`normal`, or `t` and its degrees of freedom (3 or more), as in `t5`. All have variance 1."
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: string, pattern: "^(normal|t([3-9]|[1-9][0-9]+))$"}
    default: [normal]
  correlations:
    description: Values of rho for each structure. Genes are independent when absent.
    type: object
    additionalProperties: false
    properties:
      autoregressive:
        description: Genes j and k have correlation rho to the power |j - k|.
        type: array
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
      exchangeable:
        description: All pairs have correlation rho.
        type: array
        uniqueItems: true
        items: {type: number, exclusiveMinimum: 0, exclusiveMaximum: 1}
  estimators:
    $ref: ../estimators.yaml
    default: [sample, james_stein, berger_bock, tong, chetelat_wells, wang]
  replicates:
    description: Simulated data sets for each setting.
    type: integer
    minimum: 1
    default: 1000
  seed_name:
    description: Draw the same data as the study of this name, for a paired comparison.
    type: string
  samples_per_truth:
    description: >-
      Each replicate draws its own true means, and averages the scores of this many data sets.
      Their errors are the same in every replicate, so replicates differ by the truth alone.
    type: integer
    minimum: 1
  batch:
    description: Replicates per job.
    type: integer
    minimum: 1
    default: 5000
