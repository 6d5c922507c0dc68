"""What is seen: pages, controls and figures. No mathematics."""

from dash import _dash_renderer

# Mantine 3 gives a blank page on Dash's default React. Unlike the REACT_VERSION variable, this
# works whichever was imported first, and prints nothing into a command's output.
_dash_renderer._set_react_version("19.2.4")
