rule tabulate:
    """Write the error tables."""
    input:
        results=lambda wildcards: study_tables(wildcards.study),
        published=PUBLISHED,
    output:
        tsv=report(
            "results/{study}/table.tsv",
            caption="../report/table.rst",
            category="{study}",
            subcategory="Tables",
        ),
        markdown="results/{study}/table.md",
        latex="results/{study}/table.tex",
    log:
        "logs/{study}/tabulate.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        view=lambda wildcards: study_view(CONFIG, wildcards.study),
        fingerprint=SOFTWARE,
    script:
        "../../scripts/tabulate_errors.py"


rule draw:
    """Draw a study's figures."""
    input:
        results=lambda wildcards: study_tables(wildcards.study),
    output:
        folder=reported_figures(),
    log:
        "logs/{study}/draw.log",
    conda:
        ENVIRONMENT
    resources:
        mem_mb=memory(reading),
        runtime=minutes(reading),
    params:
        dpi=CONFIG.figures["dpi"],
        figures=study_figures,
        fingerprint=SOFTWARE,
    script:
        "../../scripts/draw.py"


rule reproduction:
    """Set the results beside the papers' figures."""
    input:
        results=[path for name in CONFIG.run for path in study_tables(name)],
        published=PUBLISHED,
    output:
        tsv="results/reproduction.tsv",
        markdown="results/reproduction.md",
    log:
        "logs/reproduction.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        views=views(),
        fingerprint=SOFTWARE,
    script:
        "../../scripts/compare_with_papers.py"


rule html_report:
    """Write the self-contained page."""
    input:
        results=report_results,
        facts=dataset_files(CONFIG.datasets_in_run, "dataset.json"),
    output:
        page=report("results/report.html", caption="../report/page.rst", category="Findings"),
    log:
        "logs/report.log",
    localrule: True
    conda:
        ENVIRONMENT
    params:
        views=views(),
        record=run_record(CONFIG),
        fingerprint=SOFTWARE,
    script:
        "../../scripts/write_report.py"
