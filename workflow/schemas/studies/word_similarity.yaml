$schema: https://json-schema.org/draft/2020-12/schema
description: >-
  Words ranked by word2vec similarity, before and after shrinkage with a bootstrap over documents.
  Needs gensim.
type: object
additionalProperties: false
required: [focus]
x-seconds: 180
properties:
  texts:
    description: >-
      A folder with a .txt file per document. By default, the 300 news articles that come with gensim.
    type: string
    x-path: true
  focus:
    description: The words or phrases whose neighbours are ranked.
    type: array
    minItems: 1
    items: {type: [string, integer]}
  resamples:
    description: How many bootstrap samples of the documents. Each trains word2vec anew.
    type: integer
    minimum: 2
    default: 100
  prior:
    description: The family of the prior.
    enum: [normal, halfuniform, uniform, plusuniform, minusuniform, nonparametric]
    default: halfuniform
  word2vec:
    description: The continuous bag-of-words model.
    type: object
    additionalProperties: false
    default: {}
    properties:
      dimensions:
        description: The length of a word's vector.
        type: integer
        minimum: 2
        default: 50
      window:
        description: How many words on either side are context.
        type: integer
        minimum: 1
        default: 5
      min_count:
        description: Words that occur less often are left out.
        type: integer
        minimum: 1
        default: 5
      epochs:
        description: Passes over the documents.
        type: integer
        minimum: 1
        default: 30
