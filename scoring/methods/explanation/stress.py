"""One indicator's answers, made worse."""

import numpy as np

from scoring.methods.case import Answer, Node
from scoring.methods.evaluate import position


def worsened(leaf: Node, answer: Answer, share: float) -> Answer:
    """Move each value by `share` of its size, the way that scores lower. Zero and blanks stay as they are.

    Taking the size makes a negative value worse too. Trying both ways serves a leaf that is best in the middle.
    """
    assert answer.value is not None
    step = share * np.abs(answer.value)
    lower, higher = answer.value - step, answer.value + step
    return Answer(value=np.where(position(lower, leaf) < position(higher, leaf), lower, higher), worst=answer.worst)


def at_least(answer: Answer, notches: int, *, in_default: bool) -> Answer:
    """A core enterprise's grade, in notches below the best, made no better than `notches`."""
    assert answer.value is not None
    worst = np.ones(len(answer.value), dtype=bool) if in_default else answer.worst
    return Answer(value=np.fmax(answer.value, notches), worst=worst)
