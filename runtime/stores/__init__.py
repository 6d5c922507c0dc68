"""Where processes share results and job state: a private folder, or Redis."""
