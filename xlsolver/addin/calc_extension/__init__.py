"""The code inside the .oxt. It runs in LibreOffice's own Python, which may be old and has none of our packages."""
