rule select_genes:
    """Choose a study's genes, once. A choice that belongs inside the splits is made there."""
    input:
        datasets=study_data,
    output:
        genes="results/{study}/genes.tsv",
    log:
        "logs/{study}/select_genes.log",
    priority: 5
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(fitting),
        runtime=minutes(fitting),
    params:
        study=genes_definition,
        fingerprint=study_fingerprint,
    script:
        "../../scripts/select_genes.py"


rule describe:
    """Write a study's settings, and the tables that it computes only once."""
    input:
        datasets=study_data,
        genes=study_genes,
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
        replicates=lambda wildcards: CONFIG.study(wildcards.study).count,
        fingerprint=fits_fingerprint,
    script:
        "../../scripts/describe.py"


rule evaluate:
    """Split, fit and score, for a batch of replicates. Fits of an earlier run are reused."""
    input:
        datasets=study_data,
        genes=study_genes,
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
        study=fits_definition,
        fingerprint=fits_fingerprint,
    script:
        "../../scripts/evaluate.py"


rule summarise:
    """Join the batches into tidy tables."""
    input:
        description="results/{study}/study.json",
        batches=batch_files,
    output:
        **{table: f"results/{{study}}/{table}.tsv" for table in outputs.TABLES},
    log:
        "logs/{study}/summarise.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(reading),
        runtime=minutes(reading),
    params:
        fingerprint=SOFTWARE,
    script:
        "../../scripts/summarise.py"
