"""Correlations from a table with gaps: as observed, by CorShrink, and after imputing."""

import numpy as np
import pandas as pd

from shrinkcov.arrays import Floats, Ints
from shrinkcov.covariance.corshrink import CorShrink
from shrinkcov.covariance.corshrink.mixtures import Mixture
from shrinkcov.covariance.corshrink.priors import check_prior
from shrinkcov.covariance.corshrink.scores import MIN_SAMPLES
from shrinkcov.covariance.flash import flash_impute
from shrinkcov.covariance.linalg.correlations import PairwiseCorrelations
from shrinkcov.covariance.soft_impute import soft_impute
from shrinkcov.errors import InputError
from shrinkcov.seeds import derive_random_state
from shrinkcov.studies.base import Study

MAX_VARIABLES = 500
_WHOLE = slice(None), slice(None)
_TAIL = 1e-3


class MissingValuesStudy(Study):
    """Dey and Stephens' analysis of PLIN1 (their Figures 1, 3 and S1), on any data set."""

    def prepare(self) -> None:
        main = {"prior": self.options["prior"], "mode": self.options["mode"]}
        others = self.options["other_priors"]
        self._priors = {_prior_label(**item): item for item in [main, *others]}
        for item in self._priors.values():
            check_prior(item["prior"], item["mode"])

    def details(self) -> dict[str, pd.DataFrame]:
        values, kind = self._values(), self.options["correlation"]
        data = np.where(values.notna(), values, np.nan)
        upper = np.triu_indices(data.shape[1], 1)
        sample, sizes = PairwiseCorrelations(data, kind).pairs(*upper)
        sample = np.where(sizes > 0, sample, np.nan)
        fits = {
            label: CorShrink(**item, correlation=kind).fit(data)
            for label, item in self._priors.items()
        }
        estimates = {label: fit.correlation_[upper] for label, fit in fits.items()}
        estimates |= {label: matrix[upper] for label, matrix in self._imputed(data).items()}
        main = next(iter(fits.values()))
        observed = (~np.isnan(data)).astype(float)
        shared = (observed.T @ observed).astype(int)
        posterior = main.edge_posterior(*upper, scale="correlation")
        pairs = {"first": values.columns[upper[0]], "second": values.columns[upper[1]]}
        pairs |= {"shared": shared[upper], "sample": sample, "estimate": main.correlation_[upper]}
        numbers = {
            "null_weight": main.prior_.null_weight,
            "missing_share": 1 - observed.mean(),
            "pairs_without_evidence": (sizes < MIN_SAMPLES).sum(),
        }
        priors = {label: fit.prior_ for label, fit in fits.items()}
        return {
            "methods": _methods({"Pairwise sample": sample, **estimates}, priors, sizes),
            "values": pd.DataFrame(numbers.items(), columns=["metric", "value"]),
            "variables": pd.DataFrame({"variable": values.columns, "observed": np.diag(shared)}),
            "pairs": pd.DataFrame(pairs | {"sd": posterior.sd, "lfsr": posterior.lfsr} | estimates),
            "prior": _distribution(main.prior_),
        }

    def _values(self) -> pd.DataFrame:
        values = self.dataset.measured
        if self.options.get("genes"):
            values = values[self.chosen_genes()["gene"]]
        if not 2 <= values.shape[1] <= MAX_VARIABLES:
            raise InputError(
                "It draws every pair of its variables, so it takes 2 to "
                f"{MAX_VARIABLES} of them, not {values.shape[1]:,}. Choose with "
                "`genes: {top: 100}`, or use `shrinkcov estimate --method corshrink`."
            )
        return values

    def _imputed(self, data: Floats) -> dict[str, Floats]:
        random_state = derive_random_state(self.seed, self.name, "imputation")
        filled = {
            _imputation_label(**item): soft_impute(data, **item, random_state=random_state)
            for item in self.options["imputations"]
        }
        for form in self.options.get("flash", []):
            filled[f"FLASH, {form}"] = flash_impute(data, standardise=form == "standardised")
        return {
            label: PairwiseCorrelations(table, self.options["correlation"]).block(*_WHOLE)[0]
            for label, table in filled.items()
        }


def _prior_label(prior: str, mode: float | str) -> str:
    suffix = ", estimated mode" if mode == "estimate" else f", mode {mode:g}" if mode else ""
    return f"CorShrink, {prior}{suffix}"


def _imputation_label(rank: int | None = None, penalty: float | None = None) -> str:
    cap = "" if rank is None else f"rank {rank}, "
    return f"softImpute, {cap}{'validated penalty' if penalty is None else f'penalty {penalty:g}'}"


def _methods(estimates: dict[str, Floats], priors: dict[str, Mixture], sizes: Ints) -> pd.DataFrame:
    """A row per method. Where many samples are shared, it should stay near what was observed."""
    sample = next(iter(estimates.values()))
    well_sampled = sizes >= max(np.quantile(sizes, 0.75), 1)
    rows = []
    for label, values in estimates.items():
        series, prior = pd.Series(values), priors.get(label)
        rows.append(
            {
                "method": label,
                "null weight": prior.null_weight if prior else np.nan,
                "mode": np.tanh(prior.mode) if prior else np.nan,
                "mean": series.mean(),
                "mean absolute": series.abs().mean(),
                "smallest": series.min(),
                "change in best-sampled quarter": (series - sample)[well_sampled].abs().mean(),
            }
        )
    return pd.DataFrame(rows)


def _distribution(prior: Mixture) -> pd.DataFrame:
    """The prior's distribution function over the range of z that holds nearly all its mass."""
    wide = np.linspace(-6, 6, 2401)
    first, last = np.searchsorted(prior.cdf(wide), [_TAIL, 1 - _TAIL]).clip(max=len(wide) - 1)
    ends = np.array([wide[first], wide[last], prior.mode])
    z = np.union1d(np.linspace(ends.min() - 0.1, ends.max() + 0.1, 500), [prior.mode])
    cumulative = prior.cdf(z)
    continuous = cumulative - prior.null_weight * (z >= prior.mode)
    density = np.append(0, np.diff(continuous) / np.diff(z)).clip(0)
    return pd.DataFrame({"z": z, "cumulative": cumulative, "density": density})
