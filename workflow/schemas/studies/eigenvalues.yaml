description: Sample eigenvalues when the true covariance is the identity, and NECM's shrinkage curves.
type: object
additionalProperties: false
x-seconds: 1
properties:
  p:
    description: The number of features.
    type: integer
    minimum: 1
    default: 10
  n:
    description: Sample sizes, one panel each.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 2}
    default: [5, 10, 20, 50, 100, 500]
  trials:
    description: Simulated data sets for each sample size.
    type: integer
    minimum: 1
    default: 100
  penalties_per_sample:
    description: Values of lambda / n, one curve each.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: number, minimum: 0}
    default: [0.01, 0.1, 1, 10]
  alpha:
    description: The share of the penalty on the covariance rather than on its inverse.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.5
