rule networks:
    """Fit the estimators to all samples and threshold them into networks."""
    input:
        datasets=study_data,
        genes=study_genes,
    output:
        folder=directory("results/{study}/networks"),
    log:
        "logs/{study}/networks.log",
    priority: 2
    conda:
        ENVIRONMENT
    threads: lambda wildcards: needs.network_threads(CONFIG.study(wildcards.study))
    resources:
        mem_mb=memory(networking),
        runtime=minutes(networking),
    params:
        study=fits_definition,
        options=lambda wildcards: CONFIG.study(wildcards.study).networks,
        fingerprint=fits_fingerprint,
    script:
        "../../scripts/find_networks.py"


rule draw_networks:
    """Draw the panels, the overlay and the hub heat map."""
    input:
        tables="results/{study}/networks",
        labels="results/{study}/study.json",
    output:
        folder=report(
            directory("results/{study}/network_figures"),
            patterns=["{name}.png"],
            caption="../report/networks.rst",
            category="{study}",
            subcategory="Networks",
        ),
    log:
        "logs/{study}/draw_networks.log",
    conda:
        ENVIRONMENT
    threads: 1
    resources:
        mem_mb=memory(reading),
        runtime=minutes(reading),
    params:
        dpi=CONFIG.figures["dpi"],
        labels=None if CONFIG.figures["more_labels"] else CONFIG.figures["labels"],
        overlay=lambda wildcards: CONFIG.study(wildcards.study).entry["networks"].get("overlay"),
        fingerprint=SOFTWARE,
    script:
        "../../scripts/draw_networks.py"
