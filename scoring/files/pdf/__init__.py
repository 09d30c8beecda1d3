"""A report as PDF/A, typeset by Typst."""

from .writer import Signature, write_pdf

__all__ = ["Signature", "write_pdf"]
