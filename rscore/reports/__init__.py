"""Results as files for other people: an HTML report, a workbook and CSV tables."""

from rscore.reports.document import html
from rscore.reports.spreadsheets import csv, workbook

__all__ = ["csv", "html", "workbook"]
