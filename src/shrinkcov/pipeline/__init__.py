"""The config and the steps of the workflow, free of Snakemake itself."""
