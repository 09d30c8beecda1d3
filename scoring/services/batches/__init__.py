"""Rating many borrowers or deals at once, and submitting, approving or discarding the drafts in bulk."""

from .bulk import approve_all, discard_all, submit_all
from .starting import start
from .steps import Progress, cancel, progress, progress_of, resume

__all__ = [
    "Progress",
    "approve_all",
    "cancel",
    "discard_all",
    "progress",
    "progress_of",
    "resume",
    "start",
    "submit_all",
]
