"""LP, MPS and LINDO text, in and out."""
