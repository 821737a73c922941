"""A comparison of two versions of a plan: in a terminal, on a page, as a PDF and as a workbook."""
