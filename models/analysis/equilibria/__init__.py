"""Finding equilibria, and whether they are stable."""
