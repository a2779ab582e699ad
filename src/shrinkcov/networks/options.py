"""The choices that turn estimates into networks. Importing this loads no numerical library."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any, Literal

from shrinkcov.covariance.registry import ESTIMATORS, EstimatorSpec
from shrinkcov.errors import InputError, listing, suggest

# In the order of preference for describing edges; docs/networks.md has their calibration.
POSTERIOR_METHODS = ("corshrink", "msg", "msgcor", "msg_grid", "msgcor_grid")
MAX_EDGES = 1_000_000


@dataclass(frozen=True)
class NetworkOptions:
    """The keys of `workflow/schemas/networks.yaml` that affect numbers."""

    edges: int | None = None
    false_sign_rate: float | None = None
    rank: Literal["covariance", "correlation"] = "covariance"
    edges_only: bool = False
    confidence: str | None = None
    resamples: int = 20
    hub_fraction: float = 0.2

    def __post_init__(self) -> None:
        edges, rate = self.edges, self.false_sign_rate
        if edges is not None and not (isinstance(edges, Integral) and 1 <= edges <= MAX_EDGES):
            raise InputError(f"edges must be a whole number from 1 to {MAX_EDGES:,}: {edges!r}.")
        if rate is not None and not (isinstance(rate, Real) and 0 < rate < 0.5):
            raise InputError(f"false_sign_rate must lie between 0 and 0.5, such as 0.05: {rate!r}.")
        if self.rank not in ("covariance", "correlation"):
            hint = suggest(self.rank, ["covariance", "correlation"])
            raise InputError(f"Edges cannot be ranked by {self.rank!r}. {hint}")
        if not (isinstance(self.resamples, Integral) and self.resamples >= 0):
            raise InputError(f"resamples must be a whole number, 0 or more: {self.resamples!r}.")

    @classmethod
    def parse(
        cls, options: Mapping[str, Any], estimators: Sequence[EstimatorSpec]
    ) -> "NetworkOptions":
        """Read a config's `networks`, and check it against the study's estimators."""
        names = [spec.name for spec in estimators]
        for name in options.get("overlay", ()):
            if name not in names:
                raise InputError(
                    f"networks.overlay names {name!r}, which is not among the study's estimators. "
                    f"{suggest(name, names)}"
                )
        parsed = cls(**{key: value for key, value in options.items() if key != "overlay"})
        parsed.check(estimators)
        return parsed

    def check(self, estimators: Sequence[EstimatorSpec]) -> None:
        """Refuse options that `estimators` cannot follow."""
        self.confidence_estimator(estimators)
        dense = [spec.name for spec in estimators if not _works_in_blocks(spec)]
        if self.edges_only and dense:
            raise InputError(
                f"Edges alone cannot be found by {listing(dense)}, which needs the whole matrix. "
                "Use 'msg' or 'corshrink', or select fewer genes and estimate the whole matrix."
            )

    def confidence_estimator(self, estimators: Sequence[EstimatorSpec]) -> EstimatorSpec:
        """The estimator whose posterior describes the edges of all of `estimators`."""
        listed = [spec for spec in estimators if spec.method in POSTERIOR_METHODS]
        listed.sort(key=lambda spec: POSTERIOR_METHODS.index(spec.method))
        if all(spec.borrows for spec in estimators):  # Other edges must not use a reference.
            listed = list(estimators)
        taken = {spec.name for spec in estimators}
        unlisted = [EstimatorSpec(name, name) for name in POSTERIOR_METHODS if name not in taken]
        choices = {spec.name: spec for spec in [*listed, *unlisted]}
        if self.confidence is None:
            return next(iter(choices.values()))
        if self.confidence not in choices:
            raise InputError(
                f"networks.confidence names {self.confidence!r}, which gives no posterior for an "
                f"edge. {suggest(self.confidence, choices)}"
            )
        return choices[self.confidence]


def _works_in_blocks(spec: EstimatorSpec) -> bool:
    if spec.method not in POSTERIOR_METHODS:
        return spec.borrows
    # MSGCor differs from MSG by a repair of the whole matrix's eigenvalues.
    return not {**ESTIMATORS[spec.method].params, **spec.params}.get("positive_definite")
