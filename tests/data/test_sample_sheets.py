"""Samples get the groups that their sheet gives them, or the run stops."""

import pytest

from shrinkcov.data.prepare import read_dataset
from shrinkcov.errors import InputError
from shrinkcov.reading.tables.matrix_and_sheets import read_matrix_and_sheets


@pytest.fixture
def groups(tmp_path):
    def groups(names, *sheets, group="group", **spec):
        lines = ["gene," + names, "g1,7.2,6.1,7.7,8.4", "g2,3.4,4.2,2.7,3.6"]
        paths = [tmp_path / f"{number}.csv" for number in range(len(sheets) + 1)]
        for path, text in zip(paths, ["\n".join(lines), *sheets], strict=True):
            path.write_text(text, encoding="utf-8")
        return "".join(read_dataset(paths[0], samples=paths[1:], group=group, **spec).groups)

    return groups


ROWS = "\n1,1,x\n2,3,x\n3,2,y\n4,4,y\n"


@pytest.mark.parametrize("header", ['"",sample', "X,SampleID", "No.,sample name", "order,id"])
def test_row_numbers_are_not_the_ids(groups, header):
    assert groups("1,2,3,4", f"{header},group{ROWS}") == "xyxy"


@pytest.mark.parametrize("header", ['"",mouse', "id,sample", "cage,mouse"])
def test_two_columns_that_pair_differently_are_refused(groups, header):
    with pytest.raises(InputError, match=r"different rows.*`match_by`"):
        groups("1,2,3,4", f"{header},group{ROWS}")
    assert groups("1,2,3,4", f"{header},group{ROWS}", match_by=header.split(",")[1]) == "xyxy"


def test_row_numbers_do_not_hide_a_wrong_id(groups):
    with pytest.raises(InputError, match=r"ids differ.*'4'.*'7'"):
        groups("1,2,3,4", '"",sample,group' + ROWS.replace("4,4", "4,7"))


def test_columns_that_name_some_samples_are_not_the_ids(groups):
    assert groups("1,2,3,4", "rep,mouse,group\n1,3,y\n2,4,y\n1,1,x\n2,2,x\n") == "xxyy"
    assert groups("a,b,c,d", "control,name,group\na,b,y\na,a,x\nc,d,y\nc,c,x\n") == "xyxy"


def test_a_row_for_each_lane(groups):
    sheet = "sample,fastq_1,group\na,a1.fq,x\nb,b.fq,y\na,a2.fq,x\nc,c.fq,y\nd,d.fq,x\n"
    assert groups("a,b,c,d", sheet) == "xyyx"
    with pytest.raises(InputError, match="several rows for 'a', which differ in 'group'"):
        groups("a,b,c,d", sheet.replace("a2.fq,x", "a2.fq,y"))


@pytest.mark.parametrize("spec", [{}, {"match_by": "SAMPLE_ID"}])
def test_cbioportal(groups, spec):
    samples = "#Patient ID\tSample ID\tKind\n#STRING\tSTRING\tSTRING\n#1\t1\t1\n"
    samples += "PATIENT_ID\tSAMPLE_ID\tKIND\np\tb\ty\np\ta\tx\nq\tc\tx\nr\td\ty\n"
    patients = "#Patient ID\tSex\n#STRING\tSTRING\nPATIENT_ID\tSEX\nr\tF\nq\tM\np\tF\n"
    assert groups("a,b,c,d", samples, group="KIND", **spec) == "xyxy"
    assert groups("a,b,c,d", samples, patients, group="SEX", **spec) == "FFMF"


@pytest.mark.parametrize("cell", ["NA", "#N/A", "nan", "[Not Available]", "n.a.", ".", "'--"])
def test_a_missing_group_is_no_group(groups, cell):
    sheet = f"id,group\na,x\nb,none\nc,Na\nd,{cell}\n"
    with pytest.raises(InputError, match="no 'group' for 'd'"):
        groups("a,b,c,d", sheet)
    assert groups("a,b,c,d", sheet, exclude="d") == "xnoneNa"


@pytest.mark.parametrize(
    "form", [r"D:\runs\{}.raw", "/data/{}.d", "LFQ intensity {}", "{}_FPKM", "{}.htseq.counts"]
)
def test_what_tools_add_to_a_name(groups, form):
    names = ",".join(form.format(name) for name in ["s1", "s10", "s2", "s11"])
    assert groups(names, "id,group\ns1,w\ns2,y\ns10,x\ns11,z\n") == "wxyz"


def test_a_last_column_without_a_heading_shifts_nothing(groups):
    assert groups("a,b,c,d", "sample,group,\na,x,ok\nb,y,ok\nc,x,redo\nd,y,ok\n") == "xyxy"
    assert groups("a,b,c,d", "group,batch,\na,x,1\nb,y,1\nc,x,2\nd,y,2\n") == "xyxy"


def test_row_numbers_of_a_matrix_with_samples_in_rows(tmp_path):
    (tmp_path / "m").write_text('"",mouse,g1,g2\n1,3,0.3,5.1\n2,1,0.1,6.2\n3,2,0.2,4.7\n')
    (tmp_path / "s").write_text("mouse,group\n1,x\n2,y\n3,z\n")
    dataset = read_dataset(tmp_path / "m", samples=tmp_path / "s", group="group")
    assert dict(zip(dataset.groups, dataset.values["g1"], strict=True)) == {
        "x": 0.1,
        "y": 0.2,
        "z": 0.3,
    }
    assert list(dataset.values) == ["g1", "g2"]


@pytest.mark.parametrize("heading", ["rowname", "Row.names", "Row ID", "id"])
def test_other_programs_number_rows_too(groups, heading):
    with pytest.raises(InputError, match=r"different rows.*`match_by`"):
        groups("1,2,3,4", f"{heading},mouse,group{ROWS}")
    if heading != "id":
        assert groups("1,2,3,4", f"{heading},sample,group{ROWS}") == "xyxy"


def test_an_id_that_counts_up_beats_the_order_of_the_run(groups):
    assert groups("1,2,3,4", f"id,injection,group{ROWS}") == "xxyy"


def test_row_numbers_do_not_stand_in_for_ids_that_are_spelt_otherwise(groups):
    sheet = '"",sample,group\n1,{},x\n2,{},x\n3,{},y\n4,{},y\n'
    for form in ("0{}", "{}.0"):
        assert groups("1,2,3,4", sheet.format(*map(form.format, "1324"))) == "xyxy"
    floats = '"",sample,group\n1.0,1.0,x\n2.0,3.0,x\n3.0,2.0,y\n4.0,4.0,y\n'
    assert groups("1,2,3,4", floats) == "xyxy"
    assert groups("1,2,3,4", sheet.format("M1", "M2", "M3", "M4")) == "xxyy"
    with pytest.raises(InputError, match="in another order, within its column 'sample'"):
        groups("1,2,3,4", sheet.format("M1", "M3", "M2", "M4"))


@pytest.mark.parametrize("heading", ["unit_name", "comment[fraction identifier]"])
def test_a_row_for_each_unit_or_fraction(groups, heading):
    sheet = f"sample,{heading},group\na,1,x\na,2,x\nb,1,y\nc,1,y\nd,1,x\n"
    assert groups("a,b,c,d", sheet) == "xyyx"


def test_the_header_is_the_line_with_most_of_the_named_columns(groups):
    sheet = "#Name,Kind\n#STRING,STRING\nCODE,KIND\nb,y\na,x\nc,x\nd,y\n"
    assert groups("a,b,c,d", sheet, group="KIND", match_by="CODE") == "xyxy"


def test_ids_that_r_has_renamed_in_either_file(groups):
    typed, in_r = ["a-1", "1a", "b 2", "_c"], ["a.1", "X1a", "b.2", "X_c"]
    for names, ids in [(typed, in_r), (in_r, typed)]:
        sheet = "id,group\n{3},z\n{1},x\n{0},w\n{2},y\n".format(*ids)
        assert groups(",".join(names), sheet) == "wxyz"


@pytest.mark.parametrize(
    ("names", "ids"), [("CD4+,CD4-", "CD4.,CD4..1"), ("CD4.,e", "CD4+,CD4-"), ("CD4+,e", "CD4-,e")]
)
def test_renamed_ids_must_match_uniquely(groups, names, ids):
    sheet = "id,group\n{},x\n{},y\nc,x\nd,y\n".format(*ids.split(","))
    with pytest.raises(InputError, match=r"ids differ.*CD4"):
        groups(f"{names},c,d", sheet)


def test_the_sheets_order_is_kept_beside_the_matrixs(tmp_path):
    (tmp_path / "m.csv").write_text("gene,a,b-1,c,d\ng1,1,2,3,4\ng2,5,7,6,8\n")
    (tmp_path / "s.csv").write_text("id,group\nd,y\nb.1,x\nc,x\na,y\n")
    spec = {"matrix": tmp_path / "m.csv", "exclude": "c"}
    table = read_dataset(**spec, samples=tmp_path / "s.csv")
    assert table.sheet_order == ("d", "b.1", "a")
    assert table.values["g1"].to_dict() == {"a": 1, "b.1": 2, "d": 4}
    assert list(table.values.index) == list(table.samples.index) == ["a", "b.1", "d"]
    assert read_dataset(**spec).sheet_order == ("a", "b-1", "d")


@pytest.mark.parametrize(
    ("folder", "sheet", "n_samples", "cell"),
    [
        ("prostate", "SRP026387_metadata.csv", 13, ("SRR923921", "ENSG00000000003", 1508)),
        ("mammary", "targets.txt", 12, ("MCL1.DH_BC2CTUACXX_CAGATC_L002_R1", "497097", 300)),
    ],
)
def test_public_studies_as_downloaded(mirror, folder, sheet, n_samples, cell):
    folder = mirror / "experiments" / folder
    spec = {"matrix": next(folder.glob("*ounts.*")), "samples": folder / sheet, "values": "counts"}
    values, *_ = read_matrix_and_sheets(spec)
    assert (len(values), values.loc[cell[:2]]) == (n_samples, cell[2])


@pytest.mark.parametrize("placeholder", ["-", "NA", "", "not sequenced"])
def test_rows_that_are_not_in_the_matrix_may_repeat(groups, caplog, placeholder):
    sheet = f"run,group\na,x\nb,y\n{placeholder},x\nc,x\nd,y\n{placeholder},y\n"
    assert groups("a,b,c,d", sheet) == "xyxy"
    assert f"0.csv: {placeholder!r}." in caplog.text


@pytest.mark.parametrize("group", [None, "drug", "minutes"])
def test_a_transposed_sheet_is_named(groups, group):
    with pytest.raises(InputError, match="has its samples in columns"):
        groups("a,b,c,d", "covariate,a,b,c,d\ndrug,x,y,x,y\nminutes,30,30,90,90\n", group=group)


@pytest.mark.parametrize(
    "text", ["4 2 1\n# x y\n0 0 1 1\n", "4\t2\t1\n#\tx\ty\nx\tx\ty\ty\n", "#numeric\n#age\n1 5 3 8"]
)
def test_a_cls_file_is_named(groups, text):
    with pytest.raises(InputError, match=r"is a CLS file.*Write a sample sheet"):
        groups("a,b,c,d", text)


def test_a_group_called_unknown_is_kept_and_pointed_out(groups, caplog):
    assert groups("a,b,c,d", "id,group\na,x\nb,x\nc,unknown\nd,y\n") == "xxunknowny"
    assert "'unknown' counts as a group" in caplog.text
