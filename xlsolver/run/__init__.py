"""The stages joined up: what the Python functions, the command, the buttons and batch runs all call."""
