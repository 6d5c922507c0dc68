import re
from html import unescape

from parasitoid_lab.models.fitting.examples import EXAMPLES


def test_from_a_spreadsheet_to_a_report(visit, tmp_path):
    (file := tmp_path / "trials.csv").write_text(EXAMPLES["two_wasps"].text, encoding="utf-8")
    tab = visit("/fit")
    tab.page.locator("input[type=file]").set_input_files(file)
    tab.page.get_by_text("Use these estimates").wait_for()
    tab.settle().type("A female's searching life", "48").type("Pest growth per generation", "1.8")
    tab.press("Keep this wasp and fit the other").press("Use in Biocontrol", views=False)

    tab.page.get_by_text("How sure are the estimates?").click()
    tab.type("Draws", "20", views=False).type("Damage threshold", "12.5")
    verdict = tab.page.locator("#verdict .sentence").inner_text()
    outlook = tab.page.locator("#outlook").inner_text()
    assert "Wasp" in verdict and "chance of lasting control" in outlook
    assert "From 20 draws" in tab.page.locator("#sampling").inner_text()

    page = tab.download("Download report").decode()
    assert verdict in unescape(page) and outlook in page and "<script" not in page
    link = unescape(re.search(r'href="(.*?)"', page)[1])
    assert link == tab.page.evaluate("location.href")
    tab.page.goto("about:blank")
    tab.page.set_content(page)
    assert tab.page.get_by_role("img").count() == 6
    assert tab.page.pdf(prefer_css_page_size=True).count(b"/Type /Page\n") in (3, 4)
