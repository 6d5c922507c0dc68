"""Running a model: one run in full, or many at once."""
