"""The `xlsolver` command."""
