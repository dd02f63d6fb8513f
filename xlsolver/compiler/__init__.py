"""From marks and formulas to a Model, with the cell behind every row and column."""
