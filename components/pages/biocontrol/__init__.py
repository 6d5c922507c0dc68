"""The Biocontrol page and its report."""
