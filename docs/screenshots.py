"""Follows both tutorials in Chromium, and makes the pictures in docs/pictures.

    .venv/bin/python docs/screenshots.py [lecturer] [practitioner]

It fails if a tutorial names a **control** or quotes “words” that the pages never showed.
"""

import io
import re
import sys
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory

from PIL import Image
from playwright.sync_api import Browser, Locator, sync_playwright

DOCS = Path(__file__).resolve().parent
sys.path.insert(0, str(DOCS.parent / "tests"))

from support.browser import FLAGS, Tab, chromium_path, serving  # noqa: E402

MARGIN = 6  # pixels around a cropped picture
DENSITY = 1.5  # of the pictures' pixels to the page's, so that small print stays sharp


def plain(text: str) -> str:
    return " ".join(text.split())


class Reader(Tab):
    """Someone who follows a tutorial. `seen` gathers all the text that the pages showed."""

    def __init__(self, browser: Browser, base: str) -> None:
        super().__init__(browser, base, size=(1280, 800), device_scale_factor=DENSITY)
        self.seen: list[str] = []

    def settle(self, views: bool = True) -> Reader:
        super().settle(views)
        self.seen.append(self.page.locator("body").inner_text())
        return self

    def go(self, title: str) -> None:
        self.page.get_by_role("navigation", name="Pages").get_by_text(title).click()
        self.settle()

    def choose(self, name: str, option: str, views: bool = True) -> Reader:
        self.seen.append(option)
        return super().choose(name, option, views)

    def click(self, words: str) -> None:
        self.page.get_by_text(words, exact=True).first.click()
        self.settle()

    def card(self, title: str) -> Locator:
        heading = self.page.get_by_role("heading", name=title)
        return self.page.locator(".card").filter(has=heading).first

    def picture(self, name: str, *parts: Locator) -> None:
        """Saves the window, or the rectangle around `parts`, as a PNG with a palette."""
        self.page.mouse.move(0, 0)
        self.page.evaluate("document.activeElement.blur(); scrollTo(0, 0)")
        if parts:
            boxes = [box for part in parts if (box := part.bounding_box())]
            left, top = (min(box["x"] for box in boxes), min(box["y"] for box in boxes))
            right = max(box["x"] + box["width"] for box in boxes)
            bottom = max(box["y"] + box["height"] for box in boxes)
            taken = self.page.screenshot(
                full_page=True,
                clip={
                    "x": left - MARGIN,
                    "y": top - MARGIN,
                    "width": right - left + 2 * MARGIN,
                    "height": bottom - top + 2 * MARGIN,
                },
            )
        else:
            taken = self.page.screenshot()
        image = Image.open(io.BytesIO(taken)).convert("RGB")
        image = image.quantize(256, Image.Quantize.FASTOCTREE, dither=Image.Dither.NONE)
        image.save(DOCS / "pictures" / f"{name}.png", optimize=True)


def lecturer(reader: Reader, folder: Path) -> None:
    page = reader.page
    reader.open("/").picture("explore")
    page.get_by_role("slider", name="Host growth").drag_to(page.locator("#verdict"))
    reader.settle().page.go_back()
    reader.settle()

    reader.choose("Start from", "May's aggregation").press("Pin run").type("Aggregation k", "1.2")
    reader.picture("pinned", page.locator("#verdict"), page.locator("#explore-plots"))

    reader.press("Unpin").type("Aggregation k", "0.5").press("Present")
    for _ in range(3):
        page.keyboard.press("PageDown")
    reader.settle().press("Play").click("Portrait")
    reader.press("Present")

    reader.press("Share")
    (saved := folder / "page.html").write_bytes(reader.download("Download as a page"))
    offline = reader.context.new_page()
    offline.goto(saved.as_uri())
    offline.get_by_role("slider", name="Aggregation k").press("ArrowRight")
    offline.get_by_role("button", name="Restore the saved values").wait_for()
    reader.seen.append(offline.locator("body").inner_text())
    offline.close()

    reader.go("Lessons")
    reader.click("Aggregation and refuges")
    reader.press("More").press("Clump the attacks")
    corners = (page.get_by_role("button", name=name) for name in ("‹ Lessons", "Next step"))
    reader.picture("lesson", *corners, reader.card("Eggs in 100 typical hosts"))
    page.get_by_role("button", name=re.compile("^Step ")).last.click()
    reader.settle().press("Summary ›").type("Your name", "Test student")
    (sheet := folder / "sheet.json").write_bytes(reader.download("Download my answer sheet"))

    reader.press("‹ Lessons").press("Set a lesson as work")
    reader.choose("Lesson", "Aggregation and refuges")
    page.get_by_role("switch", name="Different numbers for each student").click()
    reader.settle().press("Get the link").press("Close").press("Mark answer sheets")
    page.locator("input[type=file]").set_input_files(sheet)
    page.get_by_role("heading", name="Marks", exact=True).wait_for()
    assert b"Test student" in reader.settle().download("Download the gradebook (CSV)")


def practitioner(reader: Reader, folder: Path) -> None:
    page = reader.page
    reader.open("/").go("Fit")
    reader.press("Two wasps, tested apart")
    reader.picture("fit", page.locator("#fit-preview"), reader.card("The groups' curves"))

    assert page.get_by_role("combobox", name="Which wasp is it?").input_value() == "The resident"
    reader.choose("Numbers are for each", "Square metre")
    for label, value in {
        "A female's searching life": "120",
        "Eggs in a female's life": "60",
        "Daughters per attacked host": "0.6",
        "Pest growth per generation": "2",
        "Pest level without enemies": "500",
        "Area of the arena, cm²": "100",
        "Searching kept in the field, %": "30",
        "Size of the site": "1000",
        "Days in a generation": "21",
    }.items():
        reader.type(label, value)
    reader.picture("field", reader.card("Use these estimates"))
    reader.press("Keep this wasp and fit the other").press("Use in Biocontrol")

    reader.type("Damage threshold", "110")
    answers = page.locator(".decision"), page.locator("#findings > .answers")
    reader.picture("it-depends", *answers)

    reader.type("Evenness of attack", "1").click("The resident")
    box = page.get_by_role("group", name="Resident", exact=True).get_by_role(
        "textbox", name="Evenness of attack"
    )
    box.fill("1")
    box.press("Enter")
    reader.settle().picture("decision", *answers, reader.card("The pest with each enemy"))

    reader.press("Plan a season").type("Releases", "12").type("Females in each", "15")
    reader.choose("Scale of that class", "Field")
    reader.picture("season", reader.card("A plan for the season"))

    assert b"Wasp B" in reader.download("Download report")


TUTORIALS: dict[str, Callable[[Reader, Path], None]] = {
    "lecturer": lecturer,
    "practitioner": practitioner,
}


def unseen(name: str, reader: Reader) -> list[str]:
    """What a tutorial has in bold or in quotation marks, and the pages did not show."""
    text = plain((DOCS / f"tutorial-{name}.md").read_text(encoding="utf-8"))
    seen = plain(" ".join(reader.seen))
    named = (bold or quoted for bold, quoted in re.findall(r"\*\*(.+?)\*\*|“(.+?)”", text))
    return [words for words in named if words not in seen]


def main(names: list[str]) -> None:
    if not set(names) <= set(TUTORIALS):
        sys.exit(__doc__)
    faults = []
    with serving() as base, sync_playwright() as playwright, TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=chromium_path(), args=FLAGS)
        for name in names or TUTORIALS:
            reader = Reader(browser, base)
            TUTORIALS[name](reader, Path(folder))
            faults += [f"{name}: the pages never showed “{each}”" for each in unseen(name, reader)]
            faults += [f"{name}: {fault}" for fault in reader.faults]
    sys.exit("\n".join(faults) or None)


if __name__ == "__main__":
    main(sys.argv[1:])
