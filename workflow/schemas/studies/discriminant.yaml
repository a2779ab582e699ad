description: Discriminant analysis on repeated stratified splits. A data set's groups are its classes.
type: object
additionalProperties: false
required: [dataset]
x-seconds: 0.12
x-methods: {rda: [alpha]}
properties:
  dataset:
    description: The data sets, one setting each.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: string}
  genes:
    $ref: ../genes.yaml
    description: Which genes to use, ranked on each split's training samples. All of them when absent.
  rules:
    description: "`quadratic` fits a covariance to each class, `linear` one to all. Every estimator but `rda` runs under each."
    type: array
    minItems: 1
    uniqueItems: true
    items: {enum: [quadratic, linear]}
    default: [quadratic, linear]
  scale:
    description: Divide each feature by its standard deviation in the training samples.
    type: boolean
    default: false
  seed_name:
    description: Draw the same splits as the study of this name, for a paired comparison.
    type: string
  keep_constant:
    description: Keep features that are constant in the training samples, for every estimator but `rda`.
    type: boolean
    default: false
  train_fraction:
    description: The share of each class that trains. At least 2 samples train and 1 is tested.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 1
    default: 0.5
  estimators:
    $ref: ../estimators.yaml
    default: [necm, rda]
  splits:
    description: Random splits of each data set.
    type: integer
    minimum: 1
    default: 50
  batch:
    description: Splits per job.
    type: integer
    minimum: 1
    default: 200
