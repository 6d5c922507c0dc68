"""Every page loads all of `assets/*.css`, so a class that two sheets define gets the rules of both.

A sheet *defines* a class if a rule applies to it wherever it stands, as `.card` or `.card:hover`
does. A rule with a further class or an ancestor, as `.lesson .card`, only adapts it to one place.
"""

import re
from itertools import combinations

import pytest

from parasitoid_lab.components.pages.explore.offline.file import _STYLES
from support import ROOT

ASSETS = sorted((ROOT / "assets").glob("*.css"))
OFFLINE = ROOT / "components/pages/explore/offline/page.css"
# The sheets that each kind of document loads together.
DOCUMENTS = [
    ASSETS,
    [ROOT / name for name in _STYLES],
    [ROOT / "components/pages/biocontrol/report.css"],
    [ROOT / "components/pages/papers/document.css"],
]
# A downloaded page has these same parts of Explore, and restyles them on purpose.
MEANT = {(OFFLINE.name, name) for name in ("explore", "main-sliders", "presets")}


def outer_selectors(css):
    """Those of the rules that stand by themselves or in an at-rule. A nested rule has an ancestor."""
    enclosing = []
    bare = re.sub(r"""/\*.*?\*/|"[^"]*"|'[^']*'""", "", css, flags=re.DOTALL)
    for text, sign in re.findall(r"([^{};]*)([{};])", bare):
        if sign == "{":
            if all(each.startswith("@") for each in enclosing):
                yield text
            enclosing.append(text.strip())
        elif sign == "}":
            enclosing.pop()


def alternatives(selector):
    """With each `:is(…)` and `:where(…)` spelt out, and what other brackets hold left out."""
    if not (inner := re.search(r"(:is|:where)?\(([^()]*)\)", selector)):
        return [each.strip() for each in selector.split(",")]
    before, after = selector[: inner.start()], selector[inner.end() :]
    options = inner[2].split(",") if inner[1] else [""]
    return [found for each in options for found in alternatives(before + each.strip() + after)]


def defined(css):
    selectors = (each for group in outer_selectors(css) for each in alternatives(group))
    alone = (re.fullmatch(r"\.([\w-]+)(::?[\w-]+)*", each) for each in selectors)
    return {found[1] for found in alone if found}


@pytest.mark.parametrize(
    ("css", "classes"),
    [
        (".a, .b:hover::after { content: '{' } /* .c {} */", {"a", "b"}),
        ("@media print { :is(.a, .b):not(.c, .d) { margin: 0 } }", {"a", "b"}),
        (".a .b, .c.d, p.e, .f > p, :root:has(.g) { margin: 0; .h { margin: 0 } }", set()),
    ],
)
def test_what_counts_as_defining_a_class(css, classes):
    assert defined(css) == classes


def test_no_two_sheets_of_one_document_define_the_same_class():
    sheets = {sheet for document in DOCUMENTS for sheet in document}
    assert sheets >= set((ROOT / "components").rglob("*.css")), "add the new sheet to DOCUMENTS"
    classes = {sheet: defined(sheet.read_text(encoding="utf-8")) for sheet in sheets}
    clashes = {
        f".{name} in {first.name} and {second.name}"
        for document in DOCUMENTS
        for first, second in combinations(document, 2)
        for name in classes[first] & classes[second]
        if (second.name, name) not in MEANT
    }
    assert sorted(clashes) == []


def restyles_everything(selector):
    """Whether Chromium would style a whole page again at each change to it, such as a plot's new label.

    It does so for a `:has(…)` on the body, and for any whose rule is for descendants of every kind.
    """
    *ancestors, subject = re.split(r"[\s>+~]+", selector)
    watched = [each for each in ancestors if ":has" in each]
    on_the_body = any(each.startswith(("body", "html", ":root:has")) for each in watched)
    return bool(watched) and (on_the_body or not re.search(r"^\w|[.#\[]", subject))


@pytest.mark.parametrize(
    ("rule", "slow"),
    [
        ("body:has(.a) main", True),
        (".a:has(.b) :is(.c > *, .d)", True),
        (".a:has(.b) .c > :not(.d)", True),
        (".a:has(.b) .c > p, .a > *, :root:has(.b)", False),
    ],
)
def test_what_restyles_everything(rule, slow):
    assert any(map(restyles_everything, alternatives(rule))) == slow


@pytest.mark.parametrize("sheet", ASSETS, ids=lambda sheet: sheet.name)
def test_no_rule_for_the_screen_restyles_everything(sheet):
    css = re.sub(r"(?ms)^@media print \{$.*?^\}", "", sheet.read_text(encoding="utf-8"))
    selectors = [each for group in outer_selectors(css) for each in alternatives(group)]
    assert list(filter(restyles_everything, selectors)) == []
