"""What is stored. Import a model from its own module; write to it through a service."""

from . import (
    accounts,
    api,
    audit,
    batches,
    chains,
    enterprises,
    indexes,
    jobs,
    panels,
    ratings,
    responses,
    statements,
    validation,
    warnings,
)

__all__ = [
    "accounts",
    "api",
    "audit",
    "batches",
    "chains",
    "enterprises",
    "indexes",
    "jobs",
    "panels",
    "ratings",
    "responses",
    "statements",
    "validation",
    "warnings",
]
