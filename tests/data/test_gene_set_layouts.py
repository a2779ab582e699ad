"""Every layout of a gene-set file gives the same four sets, or a refusal with the way out."""

import pandas as pd
import pytest

from shrinkcov.errors import InputError
from shrinkcov.reading.gene_sets import load_gene_sets
from shrinkcov.reading.gene_sets.collection import set_title

SYMBOLS = [f"GEN{i}" for i in range(30)]
ENTREZ = [str(i + 1) for i in range(30)]
ENSEMBL = [f"ENSG{i:011}" for i in range(30)]
LARGE = [str(7001 + i) for i in range(30)]
LOCI = [f"b{i:04}" for i in range(30)]
PLAIN, TERMS = [f"set{k}" for k in range(4)], [f"GO:000700{k}" for k in range(4)]
KEGG, VERSIONED = [f"path:eco0000{k}" for k in range(4)], [f"{gene}.12" for gene in ENSEMBL]
GAF = "DB\tP{n:05}\t{symbol}\t{verb}\t{go}\tPMID:1\tIDA\t\tP\tx\t{locus}|y\tprotein\ttaxon:9606\t1"
OBO = """format-version: 1.2

[Term]
id: GO:0007000
name: first step
is_a: GO:0000010 ! middle

[Term]
id: GO:0000011
name: second step
alt_id: GO:0007001
relationship: part_of GO:0000010 ! middle
relationship: regulates GO:0007000 ! first step

[Term]
id: GO:0000010
name: middle
is_a: GO:0000001 ! top

[Term]
id: GO:0000001
name: top

[Typedef]
id: part_of
"""


def table(header, row, **fixed):
    """A line for each of 20 genes, from the last: gene `i` is in set `i // 5`."""
    lines = [header] * bool(header)
    for number, i in enumerate(reversed(range(20)), 1):
        ids = {"symbol": SYMBOLS[i], "n": i + 1, "ensembl": ENSEMBL[i], "locus": LOCI[i]}
        cells = {"k": i // 5, "go": TERMS[i // 5], "row": number, "odd": i % 2, **ids}
        lines.append(row.format(**cells | fixed))
    return "\n".join(lines) + "\n"


def per_set(row, separator, genes=SYMBOLS):
    return "".join(row.format(k, separator.join(genes[5 * k : 5 * k + 5])) for k in range(4))


def per_column(separator, *more):
    rows = [PLAIN, *more, *(SYMBOLS[i:20:5] for i in range(5))]
    return "".join(separator.join(cells) + "\n" for cells in rows)


def load(tmp_path, text, genes=SYMBOLS, name="sets.txt", **options):
    (tmp_path / name).write_text(text, encoding="utf-8")
    (found,) = load_gene_sets([tmp_path / name], genes, **options)
    return found


def expected(names, genes=SYMBOLS):
    return {name: set(genes[5 * k : 5 * k + 5]) for k, name in enumerate(names)}


CASES = {
    "bare id and name": (table("ID\tDescription\tGene", "{go}\tprocess {k}\t{symbol}"), TERMS),
    "lists of genes": ("term\tgenes\n" + per_set("set{}\t{}\n", ","), PLAIN),
    "lists after a semicolon": ("term;genes\n" + per_set("set{};{}\n", ", "), PLAIN),
    "lists without headings": (per_set("set{}\tsome words\t{}\n", "/"), PLAIN),
    "lists of terms": (table("", "{symbol}\t{go},GO:00080{n:02}"), TERMS),
    "InterProScan": (table("", "{symbol}\t{go}(Pfam{odd})|GO:00080{n:02}(PANTHER)"), TERMS),
    "Trinotate": (table("", "{symbol}\t{go}^process^a, b`GO:00080{n:02}^function^c"), TERMS),
    "words for no term": (
        table("set,gene", "set{k},{symbol}\nunknown,{symbol}\nNone,{symbol}\nno hit,{symbol}"),
        PLAIN,
    ),
    "a broad heading": (table("category,gene,note", "set{k},{symbol},x{odd}"), PLAIN),
    "signs and ranks": (table("", "set{k},{symbol},-{odd},{row}"), PLAIN),
    "lists of names": (table("gene,pathway", "{symbol},set{k}; alone{n}"), PLAIN),
    "a last column without a heading": (table("gene,set,", "{symbol},set{k},x{odd}"), PLAIN),
    "a remark in one row": (table("", "set{k}\t{symbol}").replace("\n", "\tseen\n", 1), PLAIN),
    "spaces": (table("", "set{k} {symbol}"), PLAIN),
    "gene first": (table("", "{symbol}\tset{k}\tIEA"), PLAIN),
    "unknown headings": (table("Weg,Gen", "set{k},{symbol}"), PLAIN),
    "one set per column": (per_column(","), PLAIN),
    "one set per column, numbered": (pd.DataFrame(
        {name: SYMBOLS[5 * k : 5 * k + 5] for k, name in enumerate(PLAIN)}).to_csv(), PLAIN),
    "GMX by another name": (per_column("\t", ["na"] * 4), PLAIN),
    "GMT by another name": (per_set("set{}\tna\t{}\n", "\t"), PLAIN),
    "missing terms": (table("term,gene", "{go},{symbol}\nNA,{symbol}\n,{symbol}\n-,GEN1"), TERMS),
    "markers": (
        table("species\tofficial gene symbol\tcell type\torgan", "Hs\t{symbol}\tset{k}\to{odd}"),
        PLAIN,
    ),
    "entrez as floats": (table("term,gene", "{go},{n}.0"), TERMS, ENTREZ),
    "thousands": (table("set\tgene", "set{k}\t7,{n:03}"), PLAIN, LARGE),
    "R's row names": (table('"term"\t"gene"', '"{row}"\t"{go}"\t"{n}"'), TERMS, ENTREZ),
    "R's write.table": (table('"a" "b"', '"{row}" "set{k}" "{n}"'), PLAIN, ENTREZ),
    "R's write.csv": (table('"","a","b"', '"{row}","set{k}","{n}"'), PLAIN, ENTREZ),
    "a score like an id": (table("score,term,gene", "{row},set{k},{n}"), PLAIN, ENTREZ),
    "a later id": (table("set,symbol,entrez,x", "set{k},{symbol},{n},{locus}"), PLAIN, LOCI),
    "KEGG": (table("", "eco:{locus}\tpath:eco0000{k}"), KEGG, LOCI),
    "versions in the sets": (per_set("set{}\tna\t{}.3\n", ".3\t", ENSEMBL), PLAIN, ENSEMBL),
    "other versions": (table("set,gene", "set{k},{ensembl}.3"), PLAIN, VERSIONED),
}  # fmt: skip


@pytest.mark.parametrize("case", CASES)
def test_layouts(tmp_path, case):
    text, names, genes = (*CASES[case], SYMBOLS)[:3]
    found = load(tmp_path, text, genes)
    assert found.sets == expected(names, genes)
    assert (found.n_matched, found.mismatch, found.kind) == (20, None, "pathway")


GENE2GO = "#tax_id\tGeneID\tGO_ID\tEvidence\tQualifier\tGO_term\tPubMed\tCategory"
FORMATS = {
    "GAF": ("!gaf-version: 2.2", GAF, LOCI, "GO:0007000"),
    "gene2go": (GENE2GO, "9606\t{n}\t{go}\tIEA\t{verb}\tstep {k}\t{row}\tP", ENTREZ, "step 0"),
    "Reactome": ("", "{ensembl}\tR-HSA-{k}\thttps://x\tStep {k}\tTAS\tHomo", ENSEMBL, "Step 0"),
    "eggNOG": (
        "## a run\n#query\tseed_ortholog\tPreferred_name\tGOs\tKEGG_Pathway",
        "{symbol}\t1.X{n}\t-\t{go},GO:00080{n:02}\tko0000{odd}", SYMBOLS, "GO:0007000",
    ),
    "BioMart": (
        "Gene stable ID\tGene name\tGO term accession\tGO term name",
        "{ensembl}\t{symbol}\t{go}\tstep {k}", ENSEMBL, "step 0",
    ),
    "msigdbr": (
        "gs_cat,gs_name,gene_symbol,entrez_gene,gs_id",
        "H,HALLMARK_DNA_REPAIR_{k},{symbol},{n},M{k}", ENTREZ, "DNA repair 0",
    ),
}  # fmt: skip


@pytest.mark.parametrize("name", FORMATS)
def test_formats_are_known_by_their_marks_and_negations_are_no_members(tmp_path, name):
    header, row, genes, title = FORMATS[name]
    text = table(header, row, verb="enables")
    if "{verb}" in row:
        text += table("", row, verb="NOT|enables" if name == "GAF" else "NOT enables", go=TERMS[0])
    found = load(tmp_path, text, genes)
    assert found.format == name
    assert dict(sorted(found.sets.items())) == expected(sorted(found.sets), genes)
    assert (len(found.sets), found.titles[min(found.sets)]) == (4, title)


def test_an_ontology_adds_names_and_ancestors(tmp_path, notes):
    (obo := tmp_path / "go.obo").write_text(OBO)
    (gaf := tmp_path / "go.gaf").write_text(table("", GAF, verb=""))
    load_gene_sets([gaf], SYMBOLS)
    assert "add the ontology" in notes.pop()
    (found,) = load_gene_sets([obo, gaf], SYMBOLS)
    both = set(SYMBOLS[:10])
    titled = {found.titles[name]: genes for name, genes in found.sets.items()}
    assert titled == {"middle": both, "top": both} | expected(
        ["first step", "second step", *TERMS[2:]]
    )
    assert not notes
    with pytest.raises(InputError, match="Add the annotations"):
        load_gene_sets([obo], SYMBOLS)


@pytest.mark.parametrize(
    ("name", "text", "n_notes"),
    [
        ("a.gmx", per_column("\t", ["na"] * 4), 0),
        ("a.gmx", per_column("\t"), 1),
        ("a.gmt", "# ID_type: symbol\n\n" + per_set("set{}\tna\t{}\n", "\t"), 0),
        ("a.gmt", per_set("set{}\t{}\n", "\t"), 1),
    ],
)
def test_descriptions_may_be_left_out(tmp_path, name, text, n_notes, notes):
    assert load(tmp_path, text, name=name).sets == expected(PLAIN)
    assert len(notes) == n_notes


def test_the_name_of_a_complex_is_no_list(tmp_path):
    found = load(tmp_path, table("regulator,gene_id", "a{k};b,{symbol}\nc,{symbol}"))
    assert found.sets == expected([f"a{k};b" for k in range(4)]) | {"c": set(SYMBOLS[:20])}
    assert found.kind == "regulator"


def test_numbered_sets_are_titled_by_their_heading(tmp_path):
    found = load(tmp_path, table("gene,group,source", "{symbol},{k},paper {odd}"))
    assert (found.sets, found.titles["2"]) == (expected("0123"), "group 2")


@pytest.mark.parametrize("denial", ["NOT", "contributes_to|NOT", "NOT involved in", "NOT,enables"])
def test_every_spelling_of_a_negation(tmp_path, denial):
    text = table("gene\tterm\tqualifier", "{symbol}\t{go}\tenables")
    assert load(tmp_path, f"{text}GEN25\t{TERMS[0]}\t{denial}\n").sets == expected(TERMS)


def test_a_lone_member_is_pointed_out(tmp_path, notes):
    found = load(tmp_path, table("set,gene", "set{k},{symbol}") + "Set0,GEN25\n")
    assert (found.n_sets, notes[0][-7:]) == (4, "'Set0'.")


def test_a_first_row_in_another_case_is_no_header(tmp_path, notes):
    found = load(tmp_path, "SET0\tgen25\n" + table("", "set{k}\t{symbol}"))
    assert (found.columns, notes[0][-7:]) == (("column 1", "column 2"), "'SET0'.")


def test_a_description_titles_a_set_that_is_named_by_an_id(tmp_path):
    lines = ["PWY-101\tPhotosynthesis", "GO_0000001\thttps://x", "M123\t3", "Mine\tFrom a paper"]
    found = load(tmp_path, "".join(f"{x}\tGEN0\tGEN1\tGEN2\n" for x in lines), name="a.gmt")
    assert list(found.titles.values()) == ["Photosynthesis", "GO_0000001", "M123", "Mine"]


def test_a_workbook(tmp_path):
    pd.DataFrame({k: sorted(v) for k, v in expected(PLAIN).items()}).to_excel(tmp_path / "a.xlsx")
    assert load_gene_sets([tmp_path / "a.xlsx"], SYMBOLS)[0].sets == expected(PLAIN)


def test_a_regulator_is_not_its_own_target_by_its_description(tmp_path):
    found = load(tmp_path, per_set("GEN2{0}\tGEN2{0}\t{1}\n", "\t"), name="a.gmt")
    assert (found.sets, found.kind) == (expected(SYMBOLS[20:24]), "regulator")


@pytest.mark.parametrize(
    ("text", "column", "names"),
    [
        (table("gene,organ,lineage", "{symbol},o{odd},set{k}"), "lineage", PLAIN),
        (table("gene,kmeans,biotype", "{symbol},{k},b{odd}"), "kmeans", list("0123")),
        (table("category,name,gene", "c{odd},set{k},{symbol}"), "name", PLAIN),
        (table("gene,pathway,GO", "{symbol},p{odd},{go}"), "GO", TERMS),
        (table("", "{symbol},o{odd},set{k}"), "column 3", PLAIN),
        (per_column(",").replace("\n", ",seen\n").replace("seen", "note", 1), "headings", PLAIN),
        (table("", "GEN2{k}\t{symbol}\tmode{odd}\t9{n};8{n}"), "column 1", SYMBOLS[20:24]),
        (table("", "GEN2{k}\t{symbol}"), "column 1", SYMBOLS[20:24]),
    ],
)
def test_a_doubt_is_refused_and_its_remedy_works(tmp_path, text, column, names):
    with pytest.raises(InputError, match="gene_set_column") as caught:
        load(tmp_path, text)
    assert caught.value.remedy == {"gene_set_column": column}
    assert load(tmp_path, text, columns=[column]).sets == expected(names)


def test_columns_headed_by_genes_are_sets_if_declared(tmp_path):
    text = per_column(",").replace("set", "GEN2")
    assert load(tmp_path, text, columns=["headings"]).sets == expected(SYMBOLS[20:24])


@pytest.mark.parametrize(
    ("text", "columns", "message"),
    [
        (table("", "set{k}\t{locus}"), [], "No column of"),
        ("genes\n" + per_set("{1}\n", ","), [], "not certain"),
        (table("gene id,symbol", "{ensembl},{symbol}"), [], "no column of sets"),
        (table("gene,logFC", "{symbol},-0.{k}5"), [], "no column of sets"),
        (table("set,gene", "set{k},{symbol}"), ["sett"], "'sett', not in any"),
        (table("set,gene", "set{k},{symbol}") + "a, b,GEN1\n", [], "more cells than headings"),
    ],
)
def test_refusals(tmp_path, text, columns, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, text, columns=columns)


@pytest.mark.parametrize(
    ("ours", "theirs", "code", "between"),
    [
        ([gene.title() for gene in SYMBOLS], SYMBOLS, "letter_case", ()),
        (ENSEMBL, [g.replace("ENS", "ENSMUS") for g in ENSEMBL], "species", ("human", "mouse")),
        (SYMBOLS, ENTREZ, "id_kind", ("symbol", "entrez")),
        (SYMBOLS, LOCI, "other_genes", ()),
        (SYMBOLS[::3], SYMBOLS, "small_sets", ()),
    ],
)
def test_few_matches_come_with_a_reason(tmp_path, ours, theirs, code, between):
    mismatch = load(tmp_path, per_set("set{}\t\t{}\n", "\t", theirs), ours, "a.gmt").mismatch
    assert (mismatch.code, mismatch.between) == (code, between)
    assert set(ours) > set(mismatch.ours) > set()
    assert set(theirs) > set(mismatch.theirs) > set()


@pytest.mark.parametrize("tail", [".3", ";P12345", " /// Other"])
def test_versions_and_further_names_do_not_count(tmp_path, tail):
    genes = [gene + tail for gene in ENSEMBL]
    assert load(tmp_path, table("set,gene", "set{k},{ensembl}"), genes).sets == expected(
        PLAIN, genes
    )


@pytest.mark.parametrize(
    ("name", "description", "title"),
    [
        ("HALLMARK_TNFA_SIGNALING_VIA_NFKB", "", "TNFA signaling via NFKB"),
        ("GOBP_CELL_CYCLE", "", "Cell cycle"),
        ("R-HSA-109582", "Hemostasis", "Hemostasis"),
        ("WP23_r9", "B Cell Receptor WikiPathways_20171010 WP23 Homo sapiens", "B Cell Receptor"),
        ("apoptotic process (GO:0006915)", "", "apoptotic process"),
        ("STAT1", "", "STAT1"),
        ("KEGG_", "", "KEGG_"),
    ],
)
def test_titles(name, description, title):
    assert set_title(name, description) == title
