"""The answers on a release, in a practitioner's words."""
