"""Within-host competition by individuals, after van Velzen and Etienne (2015)."""
