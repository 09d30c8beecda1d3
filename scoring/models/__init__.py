"""What is stored. Import a model from its own module; write to it through a service."""

from . import accounts, audit, chains, enterprises, indexes, jobs, panels, ratings, responses, statements, validation

__all__ = [
    "accounts",
    "audit",
    "chains",
    "enterprises",
    "indexes",
    "jobs",
    "panels",
    "ratings",
    "responses",
    "statements",
    "validation",
]
