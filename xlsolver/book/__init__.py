"""Addresses, a read-only snapshot of a workbook, and the edits to make to one."""
