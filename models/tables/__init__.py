"""The one place that reads users' tables, as people save them."""
