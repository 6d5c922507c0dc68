"""HTML and SVG written as text: the dashboard's own page, and the files that users download."""
