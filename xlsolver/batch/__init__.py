"""Many solves: a folder of workbooks, or one workbook under many scenarios, on any executor."""
