description: The keys that every kind of study has, beside those of its file in studies/.
properties:
  kind:
    description: The name of a file in studies/.
    type: string
  title:
    description: The study's heading in the report.
    type: string
  description:
    description: A sentence or two below that heading.
    type: string
  table:
    type: object
    additionalProperties: false
    default: {}
    properties:
      statistic:
        description: Means with their Monte Carlo errors, or medians with quartiles.
        enum: [mean, median]
        default: mean
