"""Read a Book from, and apply Edits to: a saved file, an openpyxl workbook, a live spreadsheet."""
