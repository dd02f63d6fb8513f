"""The core: a sparse model, a solution, and the check of one against the other."""
