description: The methods to compare, each a name or a method with parameters under a name.
type: array
minItems: 1
items:
  type: [string, object]
  additionalProperties: false
  dependentRequired:
    command: [name]
  properties:
    name:
      description: What the results call it. Needed for a command, and when a method appears twice.
      type: string
      minLength: 1
    label:
      description: How tables and figures show it. By default, its name.
      type: string
      minLength: 1
    method:
      description: A registry name, file.py:name, or the dotted path of a class or function.
      type: string
    command:
      description: In place of `method`, a program and its arguments.
      type: array
      minItems: 1
      items: {type: string, minLength: 1}
    params:
      description: Parameters of the class or function.
      type: object
      x-free: true
    tune:
      description: For each parameter, the values that cross-validation chooses among.
      type: object
      additionalProperties:
        type: array
        minItems: 1
        items: {x-free: true}
    timeout:
      description: Seconds after which one fit of your own estimator is stopped. By default, 600.
      type: number
      exclusiveMinimum: 0
      maximum: 1000000
