"""Explore as one HTML file that needs no server. `assets/offline/` is what runs in it."""
