site_name: shrinkcov
site_description: Covariances and gene networks from few samples
theme: {name: readthedocs, highlightjs: false}
use_directory_urls: false # so that the built site also opens from a folder
hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/
validation: {omitted_files: warn, unrecognized_links: warn, anchors: warn}
markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src]
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            heading_level: 3
            show_root_heading: true
            merge_init_into_class: true
            members: false
            show_source: true
nav:
  - index.md
  - Tutorials: [tutorial-modules.md, tutorial-estimators.md]
  - Experiments and modules: [effects.md, coexpression.md, modules.md, gene-sets.md, report.md]
  - Data: [data.md, geo.md, preparing.md]
  - Estimators:
      - choosing.md
      - comparing.md
      - estimators.md
      - msg.md
      - corshrink.md
      - borrowing.md
      - networks.md
      - simulations.md
      - mean.md
      - models.md
  - Running: [workflow.md, config.md, keys.md, cluster.md]
  - Evidence: [reproduction.md, speed.md, limits.md]
  - Reference: [api.md, commands.md, development.md]
