"""Cache, jobs, limits and settings. Nothing here imports Dash or knows any ecology."""
