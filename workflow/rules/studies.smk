rule describe:
    """Select genes, and compute what a study needs only once."""
    input:
        datasets=study_data,
    output:
        description="results/{study}/study.json",
        details=directory("results/{study}/details"),
    log:
        "logs/{study}/describe.log",
    priority: 5
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(fitting),
        runtime=minutes(fitting),
    params:
        study=study_definition,
        fingerprint=study_fingerprint,
    script:
        SCRIPT


rule evaluate:
    """Score every estimator on a batch of replicates."""
    input:
        datasets=study_data,
    output:
        scores="results/{study}/batches/{start}-{stop}.tsv",
    log:
        "logs/{study}/evaluate.{start}-{stop}.log",
    priority: 1
    conda:
        ENVIRONMENT
    # BLAS rounds differently on more threads, and losses must not depend on the cores.
    threads: 1
    resources:
        mem_mb=memory(fitting),
        runtime=minutes(fitting),
    params:
        study=study_definition,
        fingerprint=study_fingerprint,
    script:
        SCRIPT


rule summarise:
    """Join the batches into tidy tables."""
    input:
        description="results/{study}/study.json",
        batches=batch_files,
    output:
        **{table: f"results/{{study}}/{table}.tsv" for table in TABLES},
    log:
        "logs/{study}/summarise.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(reading),
        runtime=minutes(reading),
    params:
        fingerprint=fingerprints.software("fit"),
    script:
        SCRIPT
