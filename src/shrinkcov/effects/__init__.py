"""What responds to a trait: one linear model for genes, gene sets and eigengenes."""

from typing import TYPE_CHECKING

from shrinkcov.lazy import lazy_exports

__all__ = ["estimate_effects"]

if TYPE_CHECKING:
    from shrinkcov.effects.estimate import estimate_effects
else:
    __getattr__ = lazy_exports(__name__, {"estimate_effects": "estimate"})
