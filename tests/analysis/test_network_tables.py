from dataclasses import replace

from coexpression_studies import GENES, Results, simulate


def test_ids_with_one_symbol_are_no_headline_edge_and_name_a_module_once(tmp_path):
    dataset = simulate()
    symbols = {**dataset.symbols, **dict.fromkeys(GENES[:20], "Same")}
    dataset.values["g6"] = dataset.values["g5"] + 0.4 * (dataset.values["g100"] - 8)
    found = Results(
        tmp_path,
        replace(dataset, symbols=symbols, samples=dataset.samples.drop(columns="weight")),
        adjust=["batch"],
        per_group=False,
        ranking="pearson",
    )
    first = found["edges"].iloc[0]
    assert (first["symbol_a"], first["symbol_b"], first["flags"]) == ("Same", "Same", "")
    assert "joins Sym" in found.said
    assert found["module_summary"].set_index("module").at[found.module_of("g5"), "name"] == "Same"
