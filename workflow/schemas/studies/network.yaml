description: Gene networks from all of a data set's samples, with no comparison of errors.
type: object
additionalProperties: false
x-own: true
required: [dataset]
x-seconds: 5
properties:
  dataset:
    description: The name of a data set.
    type: string
  genes:
    $ref: "../genes.yaml"
    default: {}
  adjust:
    $ref: "../adjust.yaml"
  groups:
    description: The groups to use, in this order. By default, all of them.
    type: array
    minItems: 1
    uniqueItems: true
    items:
      type: [string, number]
  per_group:
    description: >-
      true gives each group its networks and tests their differences; false pools the groups, so
      that differences between their means add to the covariance.
    type: boolean
    default: true
  estimators:
    $ref: "../estimators.yaml"
    default: [msg, corshrink]
  networks:
    $ref: "../networks.yaml"
    type: object
    default: {}
