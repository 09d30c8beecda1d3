"""A rating's report. `build` makes one plain `Report`; the page, the PDF and the workbook all show that one."""

from .case_file import case_file
from .layout import outline, pdf
from .report import Report, build, reportable
from .workings import workings

__all__ = ["Report", "build", "case_file", "outline", "pdf", "reportable", "workings"]
