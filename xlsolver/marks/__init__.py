"""Find what is marked in a workbook, one module a dialect, and make the edits that mark a range."""
