"""Parasitoid Lab: host-parasitoid dynamics."""
