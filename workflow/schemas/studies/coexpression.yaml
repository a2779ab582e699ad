description: >-
  What responds to a treatment, and which genes work together: effects, edges, modules, sample checks
  and gene sets, from about 10 to 100 samples.
type: object
additionalProperties: false
required: [dataset]
x-seconds: 60
properties:
  dataset:
    description: The name of a data set.
    type: string
  adjust:
    $ref: "../adjust.yaml"
    default: []
  traits:
    $ref: "../adjust.yaml"
    description: >-
      Columns of the sample sheet to test every gene and module against, such as [treatment, weight].
      a*b adds the interaction, and each within each level of the other. They may have gaps. Write score:numeric or stage:categorical to decide
      how numbers are taken.
    default: []
  baseline:
    description: >-
      For a trait or the group, the level that the others are compared with, such as
      {treatment: control}. By default the level that comes first in the sheet.
    type: object
    additionalProperties: {type: [string, number]}
  contrasts:
    description: >-
      Further comparisons, each a column, a level, and the level to compare with. A list of levels
      stands for their mean, as in [[stim, Fib, PDL], [stim, [Fib, PDL], Con]].
    type: array
    items:
      type: array
      minItems: 3
      maxItems: 3
      items: {type: [string, number, array], items: {type: [string, number]}}
  gene_sets:
    description: >-
      Files of gene sets to look for in the modules: GMT, GMX, GAF with its OBO file, or a table of
      genes and their sets. They may name genes by id or by symbol.
    x-path: true
    type: array
    uniqueItems: true
    items: {$ref: "../dataset/tables.yaml#/$defs/file"}
    default: []
  gene_set_column:
    description: >-
      The column that names the sets in a table of `gene_sets`, where that is in doubt: its heading,
      or `column 2` in a table without headings. `headings` says that each column is a set. For
      several tables, give a list.
    type: array
    items: {type: string}
  genes:
    description: >-
      How many of the most variable genes to analyse, or a rule that chooses them. The other
      expressed genes still inform the ranking and the sample checks.
    type: [integer, object]
    minimum: 2
    additionalProperties: false
    properties:
      rank:
        description: >-
          By default excess_variance for counts, which allows for the noise of few reads, and else
          variance; both after adjusting. f and kruskal prefer genes that differ between the groups.
        enum: [excess_variance, variance, f, kruskal, order]
      top:
        description: How many of the highest-ranked genes to take. Without it or `names`, 5,000.
        type: integer
        minimum: 0
      names:
        description: Ids or symbols of genes to take whatever their rank.
        type: array
        minItems: 1
        items: {type: [string, integer]}
      exclude: {$ref: "../genes.yaml#/properties/exclude"}
    default: {}
  groups:
    description: The groups to use, in this order. By default, all of them.
    type: array
    minItems: 1
    uniqueItems: true
    items: {type: [string, number]}
  per_group:
    description: >-
      true gives each group a network; false pools the groups after removing their means. By default
      they are pooled if any has under 10 effective samples after adjusting.
    type: boolean
  subject:
    description: >-
      A column of the sample sheet that names the animal or patient, or several that do so together.
      It is a block for what varies within subjects, and the unit for what does not. Repeats in one
      condition are averaged.
    type: [string, array]
    minItems: 1
    items: {type: string}
  reference:
    description: >-
      Other samples that the expected correlations borrow from: the name of a data set, or
      other_groups.
    type: string
  validate:
    description: >-
      The name of a data set with another study, of any platform or unit, in which the modules are
      tested.
    type: string
  ranking:
    description: >-
      What puts an edge first. damped weakens the axes that move thousands of genes, and finds most
      known biology; the others are the correlations of these names. Modules use damping with damped
      alone, and else Pearson's correlation.
    enum: [damped, pearson, spearman, partial]
    default: damped
  negative:
    description: Whether genes that move in opposite directions compete for edges on equal terms.
    type: boolean
    default: false
  edges:
    description: Keep exactly so many edges in each network, whatever their false sign rate.
    type: integer
    minimum: 1
    maximum: 1000000
  false_sign_rate:
    description: Without `edges`, keep as many as can be kept with this expected share of wrong signs.
    type: number
    exclusiveMinimum: 0
    exclusiveMaximum: 0.5
    default: 0.05
