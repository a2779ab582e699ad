description: Regularised canonical correlation between two data sets, matched by sample id.
type: object
additionalProperties: false
required: [dataset]
x-seconds: 0.2
x-methods: {ridge: []}
properties:
  dataset:
    description: The two data sets.
    type: array
    minItems: 2
    maxItems: 2
    uniqueItems: true
    items: {type: string}
  x_genes:
    $ref: ../genes.yaml
    description: Which columns of the first data set to use. All of them when absent.
  y_genes:
    $ref: ../genes.yaml
    description: The same for the second.
  scale:
    description: Standardise each column, so that correlations are regularised and not covariances.
    type: boolean
    default: true
  colour:
    description: The column of the first data set's sample sheet that colours the points. Its `group` when absent.
    type: string
  marker:
    description: A second column of that sheet, shown by the points' shape.
    type: string
  test_fraction:
    description: The share of samples held out in a split. At least 3 are.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.25
  estimators:
    $ref: ../estimators.yaml
    default: [necm, ridge, linear]
  splits:
    description: Random splits into training and test samples.
    type: integer
    minimum: 1
    default: 50
  batch:
    description: Splits per job.
    type: integer
    minimum: 1
    default: 100
