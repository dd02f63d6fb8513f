"""New workbooks, made with openpyxl."""
