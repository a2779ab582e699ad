description: Mean estimators on repeated splits of a data set, scored by their gain over the sample mean.
type: object
additionalProperties: false
required: [dataset]
x-seconds: 0.009
x-registry: false
x-methods:
  sample: []
  wang: [Q, positive_part]
  james_stein: [positive_part]
  berger_bock: [Q, target, precision, positive_part]
  tong: [target, positive_part]
  chetelat_wells: [positive_part]
properties:
  dataset:
    description: The data set. Each of its groups is studied on its own.
    type: string
  groups:
    description: The groups to study. All of them when absent.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: [string, integer]}
  genes:
    $ref: ../genes.yaml
    description: Which genes, in which order. All of them when absent.
  gene_counts:
    description: Study the first so many of the selected genes, once for each number.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 1}
  train_sizes:
    description: Numbers of training samples. A group skips those that leave it no test sample.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: integer, minimum: 2}
    default: [5, 10, 15, 20, 25, 30]
  scale_genes:
    description: Divide each gene by its standard deviation in its group, test samples included.
    type: boolean
    default: false
  estimators:
    $ref: ../estimators.yaml
    default: [sample, wang, tong, james_stein, berger_bock, chetelat_wells]
  splits:
    description: Random splits for each setting.
    type: integer
    minimum: 1
    default: 1000
  batch:
    description: Splits per job.
    type: integer
    minimum: 1
    default: 5000
