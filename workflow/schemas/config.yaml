type: object
additionalProperties: false
required: [run, seed]
properties:
  run:
    description: The studies to run.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: string}
  seed:
    description: Every random number derives from it.
    type: integer
  mirror:
    description: A folder searched for a source's file before any download.
    type: string
  figures:
    description: Changing these redraws the figures. A comparison refits nothing.
    type: object
    additionalProperties: false
    default: {}
    properties:
      dpi: {description: Resolution of the PNG files., type: integer, minimum: 30, maximum: 600, default: 150}
      labels: {description: How many hub genes a network names., type: integer, minimum: 0, default: 8}
      more_labels:
        description: Name further genes where there is room. True unless `labels` is set.
        type: boolean
  datasets:
    description: Data sets by name; see dataset.yaml.
    type: object
    additionalProperties: {type: object}
  studies:
    description: Studies by name; see study.yaml and the kind's file in studies/.
    type: object
    additionalProperties: {type: object}
