description: The lasso on a regularised covariance, on Witten and Tibshirani's simulated scenarios.
type: object
additionalProperties: false
x-seconds: 1
x-methods: {elastic_net: [], scout1: [], scout2: []}
properties:
  scenarios:
    description: Which of the six scenarios to run.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 1, maximum: 6}
    default: [1, 2, 3, 4, 5, 6]
  estimators:
    $ref: ../estimators.yaml
    default: [necm, elastic_net, scout2, scout1]
  replicates:
    description: Simulated data sets for each scenario.
    type: integer
    minimum: 1
    default: 50
  batch:
    description: Replicates per job.
    type: integer
    minimum: 1
    default: 40
