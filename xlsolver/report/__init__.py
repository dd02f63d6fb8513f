"""A Result, and how it is shown: as terminal text, as JSON or as a report sheet."""
