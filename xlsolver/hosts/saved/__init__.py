"""A saved .xlsx or .xlsm file, which is read and patched inside its zip."""
