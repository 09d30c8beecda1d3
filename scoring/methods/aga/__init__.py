"""AGA-CAHP: the least change to a judgement matrix that makes it pass, with the weights that fit it best."""

from .proposal import Proposal, repair

__all__ = ["Proposal", "repair"]
