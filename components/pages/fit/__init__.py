"""The Fit page: from a table of trials to estimates, and on into a scenario."""
