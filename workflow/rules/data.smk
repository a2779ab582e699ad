rule fetch_dataset:
    """Find or download a data set's files. They stay in downloads/, which no rule deletes."""
    input:
        refetch_if_changed,
    output:
        manifest="results/datasets/{dataset}/sources.json",
    log:
        "logs/datasets/{dataset}/fetch.log",
    priority: 10
    localrule: True
    conda:
        ENVIRONMENT
    params:
        spec=lambda wildcards: CONFIG.dataset(wildcards.dataset),
        fingerprint=lambda wildcards: fingerprints.contents(CONFIG.dataset_paths(wildcards.dataset)),
    script:
        "../../scripts/download.py"


rule prepare:
    """Read, filter and normalise a data set."""
    input:
        manifest="results/datasets/{dataset}/sources.json",
    output:
        data="results/datasets/{dataset}/data.npz",
        samples="results/datasets/{dataset}/samples.tsv",
        facts="results/datasets/{dataset}/dataset.json",
    log:
        "logs/datasets/{dataset}/prepare.log",
    priority: 10
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(preparing),
        runtime=minutes(preparing),
    params:
        spec=lambda wildcards: CONFIG.dataset(wildcards.dataset),
        fingerprint=SOFTWARE,
    script:
        "../../scripts/preprocess.py"
