"""The buttons, and the Excel add-in and LibreOffice extension that carry them."""
