"""CBC, HiGHS and any PuLP solver behind one checked `solve`, with ranging, conflicts and repairs."""
