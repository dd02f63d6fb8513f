"""Parse formulas and evaluate them, over numbers and over expressions in the decision cells."""
