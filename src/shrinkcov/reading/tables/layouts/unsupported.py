"""Formats that are recognised only to say what to give instead."""

import re

from shrinkcov.errors import InputError

KALLISTO_H5 = (
    "kallisto's HDF5 format, which is not read. Run `kallisto h5dump -o FOLDER abundance.h5` for "
    "each sample to write abundance.tsv, and give the folder that holds all samples."
)
_CLS = re.compile(r"\d+\s+\d+\s+1\n#|#numeric\n#")


def refuse_unsupported(rows: list[list[str]], name: str) -> None:
    """Name the format that a file's first `rows` show, if it is one that is not read."""
    if {"Assay", "OlinkID"} <= {cells[0].strip() for cells in rows[:12]}:
        raise InputError(
            f"{name} is Olink's wide export, which is not read. Export the long format, with the "
            "columns SampleID, OlinkID and NPX. Or keep only the row of assays and the samples' "
            "rows, and set `samples_in: rows`."
        )
    if _CLS.match("\n".join(" ".join(cells[:4]).strip() for cells in rows[:2])):
        raise InputError(
            f"{name} is a CLS file, which gives classes but no sample ids. Write a sample sheet "
            "instead, with a column of the matrix's sample ids and a column of their classes."
        )
