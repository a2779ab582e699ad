"""Seeds that depend on names alone, so that batching and job order never change a number."""

import hashlib


def derive_seed(seed: int, *names: str | int) -> int:
    """A 63-bit seed for `numpy.random.default_rng`, fixed by the config's seed and the names."""
    key = "\x1f".join(map(str, (seed, *names))).encode()
    return int.from_bytes(hashlib.sha256(key).digest()[:8], "big") >> 1


def derive_random_state(seed: int, *names: str | int) -> int:
    """The same for scikit-learn's `random_state`, which holds 32 bits."""
    return derive_seed(seed, "random_state", *names) % 2**32
