"""The built-in data sets, for use without the workflow."""

from pathlib import Path

from shrinkcov.data.prepare import prepare_dataset
from shrinkcov.data.sources import fetch_dataset
from shrinkcov.names import find_name
from shrinkcov.packaged import read_packaged, workflow_root
from shrinkcov.preparing.dataset import Dataset
from shrinkcov.reading.download.cache import Cache


def load_example(name: str = "precise_wild_type", *, folder: Path | str | None = None) -> Dataset:
    """Download a built-in data set once, and return it as the workflow prepares it.

    Parameters
    ----------
    name
        A data set of `config/datasets.yaml`. The default is 3,923 genes in 24 cultures of
        E. coli, on a log scale. Like `srbct`, it comes from the Python package index.
    folder
        Where downloads are kept. By default `shrinkcov` in the user's cache folder. The folder
        that `SHRINKCOV_MIRROR` names is searched before any download.

    Returns
    -------
    Dataset
        `values` (samples by genes), `samples` (the sheet), `groups`, `symbols` and `notes`.

    References
    ----------
    Sastry et al. (2019), "The Escherichia coli transcriptome mostly consists of independently
    regulated modules".

    Examples
    --------
    >>> from shrinkcov import load_example
    >>> load_example("srbct").values.shape
    (63, 2308)
    """
    specs = read_packaged(workflow_root() / "config/datasets.yaml")["datasets"]
    name = find_name(name, specs, "name", "the built-in data sets")
    cache = Cache.of_user()
    place = Path(folder or cache.folder).expanduser()
    files = fetch_dataset(name, specs[name], place, cache.mirror)
    return prepare_dataset(name, specs[name], files)
