"""The classifier: who survives in the long run, and whether their numbers settle."""
