def test_a_student_predicts_tries_and_reads_on_a_phone(visit):
    tab = visit("/lessons", size=(390, 844))
    tab.page.get_by_role("button", name="Aggregation and refuges").click()
    tab.settle().press("Next step ›")
    assert tab.page.evaluate("scrollY") == 0
    assert "k = 1" not in tab.page.locator("main").inner_text()
    tab.press("The host escapes for good")
    tab.press("Set k to 0.5")
    assert "Not quite" in tab.page.locator("#outcome").inner_text()
    assert "The swings die away" in tab.page.locator(".choice.right").inner_text()
    assert "Challenge" in tab.page.locator("#challenge").inner_text()
    tab.type("Aggregation", "0.99")
    assert "Done" in tab.page.locator("#challenge").inner_text()
    assert not tab.scrolls_sideways()
    assert tab.accessibility_faults() == []


def test_a_lecturer_steps_through_with_a_clicker(visit):
    tab = visit("/lessons?lessons.name=space&view.mode=present")
    seen = []
    for key in ("PageDown", "PageDown", "PageDown", "PageUp"):
        tab.page.keyboard.press(key)
        fields = tab.settle().fields()
        seen.append((fields.get("lessons.step", "1"), "lessons.tried" in fields))
        assert tab.page.evaluate("document.documentElement.scrollHeight") <= 768
    assert seen == [("1", True), ("2", False), ("2", True), ("1", False)]
