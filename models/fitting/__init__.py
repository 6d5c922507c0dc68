"""Estimates from experiments: functional responses, aggregation, competition, censuses."""
