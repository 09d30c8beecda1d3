"""Fuzzy comprehensive evaluation. Membership arrays are (levels, enterprises)."""

from collections.abc import Callable, Sequence

import numpy as np

from .arrays import Floats

# How a weight meets a membership, and how the children's results are joined.
OPERATORS: dict[str, tuple[Callable[..., Floats], Callable[..., Floats]]] = {
    "product-sum": (np.multiply, np.add),
    "min-max": (np.minimum, np.maximum),
    "product-max": (np.multiply, np.maximum),
    "min-sum": (np.minimum, np.add),
}


def membership_at(position: Floats, level_count: int) -> Floats:
    """Split each position, 1 for best and 0 for worst, between the two levels next to it."""
    places = (1 - position) * (level_count - 1)
    # In place: for a whole book, allocating is slower than the arithmetic.
    shares = places - np.arange(level_count)[:, None]
    np.subtract(1, np.abs(shares, out=shares), out=shares)
    return np.maximum(shares, 0.0, out=shares)


def compose(weights: Sequence[Floats], memberships: Sequence[Floats], operator: str) -> Floats:
    """A branch's membership before normalising. The weights sum to 1, so a bounded sum never meets its bound."""
    meet, join = OPERATORS[operator]
    shape = np.broadcast_shapes(weights[0].shape, memberships[0].shape)
    total, part = np.zeros(shape), np.empty(shape)
    for weight, membership in zip(weights, memberships, strict=True):
        join(total, meet(weight, membership, out=part), out=total)
    return total
