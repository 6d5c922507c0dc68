"""The Lessons page's keys in the address."""

from parasitoid_lab.components.framework.state import (
    choice_option,
    flag_option,
    number_option,
    text_option,
)

OPENED, LINKED = "opened-file", "linked"  # the names of a lesson held in the browser, and in TEXT

DRAFTED = "your-draft-"  # with its number, the name of a draft in the builder

NAME = text_option("lessons.name", "Lesson")
TEXT = text_option("lessons.text", "The lesson in this link")
VIEW = choice_option(
    "lessons.view",
    "View",
    {
        "step": "A step",
        "summary": "Summary",
        "set": "Set as work",
        "worksheet": "Worksheet",
        "key": "Key",
        "marks": "Marks",
        "build": "Build a lesson",
    },
    "step",
)
STEP = number_option("lessons.step", "Step", 1, low=1, whole=True)
CHOICE = number_option("lessons.choice", "Your choice", None, low=1, whole=True)
# `on` shows the answer to anybody, as on a lecturer's slide. `mine` does only where the work is kept.
TRIED = choice_option("lessons.tried", "Tried", {"on": "On", "mine": "Mine", "off": "Off"}, "off")
OWN_NUMBERS = flag_option("lessons.own_numbers", "Own numbers")  # an assignment, to its student
VARY = flag_option("lessons.vary", "Different numbers for each student")  # and to who sets it
MARKED = text_option("lessons.marked", "The lesson whose marks are shown")
