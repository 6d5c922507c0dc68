"""The mathematics. Nothing here imports Dash or Flask."""
