"""Tables in Parquet files."""

from pathlib import Path

import pandas as pd

from shrinkcov.names import matches
from shrinkcov.reading.integrity import Unusable, open_unpacked
from shrinkcov.reading.tables.layouts import diann
from shrinkcov.reading.tables.text_cells import check_size


def read_parquet(path: Path, value_column: object = None) -> pd.DataFrame:
    """The file's columns, but for those that hold lists or records."""
    import pyarrow as pa
    from pyarrow import parquet

    try:
        with open_unpacked(path) as stream:
            file = parquet.ParquetFile(stream)
            names = [f.name for f in file.schema_arrow if not pa.types.is_nested(f.type)]
            if set(names) >= diann.REPORT_MARKS:  # all its columns would pass the limit on cells
                needed = {*diann.REPORT_COLUMNS, *matches(value_column, names)}
                names = [name for name in names if name in needed]
            check_size(str(path), file.metadata.num_rows, len(names))
            table = file.read(names, use_threads=False, use_pandas_metadata=True)
            frame = table.to_pandas(use_threads=False)
    except pa.ArrowException as error:
        raise Unusable(f"it is cut short, or no Parquet file ({error})") from None
    return frame.reset_index() if frame.index.nlevels > 1 else frame
