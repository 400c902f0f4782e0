"""The answer in words, and as files for other people: an HTML report, a workbook and CSV tables."""
