description: Clustering of simulated points in the plane, with few points in each cluster.
type: object
additionalProperties: false
x-seconds: 2
x-registry: false
x-methods: {necm: [penalty, alpha, concentration], em: [], kmeans: []}
properties:
  sizes:
    description: The number of points in each cluster.
    type: array
    minItems: 2
    items: {type: integer, minimum: 1}
    default: [3, 4, 4, 5, 5, 6, 7, 7, 8, 11]
  spread:
    description: The standard deviation of the cluster centres. Within a cluster it is about 1.
    type: number
    minimum: 0
    default: 8
  restarts:
    description: k-means++ starts for each fit.
    type: integer
    minimum: 1
    default: 100
  estimators:
    $ref: ../estimators.yaml
    default: [necm, em, kmeans]
  replicates:
    description: Simulated data sets.
    type: integer
    minimum: 1
    default: 20
  batch:
    description: Replicates per job.
    type: integer
    minimum: 1
    default: 25
