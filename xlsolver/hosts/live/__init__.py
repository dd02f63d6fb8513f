"""A workbook that is open in Excel or in LibreOffice Calc."""
