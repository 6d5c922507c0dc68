"""The pages by route. Each is imported on first use, which keeps the start short."""

import importlib

from parasitoid_lab.components.framework.page import Page
from parasitoid_lab.models.errors import InputError, quoted

TITLES = {
    "/": "Explore",
    "/maps": "Maps",
    "/simulate": "Simulate",
    "/fit": "Fit",
    "/biocontrol": "Biocontrol",
    "/lessons": "Lessons",
    "/papers": "Papers",
}


def page_at(route: str) -> Page:
    if route not in TITLES:
        raise InputError(f"There is no page at {quoted(route)}.")
    module = f"parasitoid_lab.components.pages.{TITLES[route].lower()}.page"
    page: Page = importlib.import_module(module).PAGE
    return page
