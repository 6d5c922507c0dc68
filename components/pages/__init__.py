"""One module or package for each route."""
