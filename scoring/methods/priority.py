"""Weights from a full judgement matrix. Every function takes one matrix or a stack of them."""

from collections.abc import Callable

import numpy as np

from .arrays import Floats, normalise

# On the 1/9..9 scale each multiplication shrinks the error by at least 80/82, so the 2048th power is exact in floats.
_SQUARINGS = 11


def eigen(matrix: Floats) -> Floats:
    """The principal eigenvector, by repeated squaring, which is much faster than `eig` on a stack."""
    power = matrix
    for _ in range(_SQUARINGS):
        power = power @ power
        power /= power[..., :1, :1].copy()
    return normalise(power.sum(axis=-1))


def geometric(matrix: Floats) -> Floats:
    return normalise(np.exp(np.log(matrix).mean(axis=-1)))


def sum_product(matrix: Floats) -> Floats:
    return normalise(matrix, axis=-2).mean(axis=-1)


PRIORITIES: dict[str, Callable[[Floats], Floats]] = {"eigen": eigen, "geometric": geometric, "sum-product": sum_product}
