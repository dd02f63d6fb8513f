"""Linear and integer optimisation for the models in ordinary spreadsheets."""

__version__ = "0.1.0"
