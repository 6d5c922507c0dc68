"""What the population model does in the long run."""
