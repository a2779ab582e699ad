rule fetch_gene_sets:
    """Find or download the gene sets that a study pins."""
    output:
        manifest="results/{study}/sources.json",
    log:
        "logs/{study}/fetch_gene_sets.log",
    priority: 10
    localrule: True
    conda:
        ENVIRONMENT
    params:
        files=lambda wildcards: CONFIG.study(wildcards.study).downloads,
    script:
        "../../scripts/download_gene_sets.py"


# It describes and draws its study too: jobs for that would spend seconds on imports.
ruleorder: coexpression > describe
ruleorder: coexpression > draw


rule coexpression:
    """Check the samples, find effects, edges and modules, and draw them."""
    input:
        datasets=study_data,
        gene_sets=study_sources,
    output:
        **{table: f"results/{{study}}/{table}.tsv" for table in COEXPRESSION_TABLES},
        workbook="results/{study}/effects.xlsx",
        folder=directory("results/{study}/coexpression"),
        description="results/{study}/study.json",
        details=directory("results/{study}/details"),
        figures=reported_figures(),
    log:
        "logs/{study}/coexpression.log",
    wildcard_constraints:
        study="|".join(CONFIG.studies_of_kind("coexpression")) or "(?!)",
    priority: 6
    conda:
        ENVIRONMENT
    threads: 2
    resources:
        mem_mb=memory(coexpressing),
        runtime=minutes(coexpressing),
    params:
        study=study_definition,
        dpi=CONFIG.figures["dpi"],
        figures=study_figures,
        fingerprint=study_fingerprint,
    script:
        "../../scripts/analyse_coexpression.py"
