"""scikit-learn models on a regularised covariance, after Chi and Lange's sections 5 and 6."""

from shrinkcov.models.cca import RegularisedCCA
from shrinkcov.models.discriminant import FriedmanRDA, LinearDiscriminant, QuadraticDiscriminant
from shrinkcov.models.lasso import CovarianceLasso
from shrinkcov.models.mixture import PenalisedMixture

__all__ = [
    "CovarianceLasso",
    "FriedmanRDA",
    "LinearDiscriminant",
    "PenalisedMixture",
    "QuadraticDiscriminant",
    "RegularisedCCA",
]
