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


def test_work_outlasts_a_reload_and_another_tab_and_is_handed_in(visit, tmp_path):
    tab = visit("/lessons?lessons.name=parasitoids", size=(390, 844), dark=True)
    other = tab.context.new_page()
    other.goto(f"{tab.base}/lessons?lessons.name=parasitoids&lessons.step=2")
    other.get_by_role("button", name="The hosts'").press("Enter")
    other.get_by_role("button", name="Add ten wasps").press("Enter")
    other.get_by_text("Right: the model agrees.").wait_for()
    other.close()
    tab.page.get_by_role("textbox", name="Your answer").fill("It <b>kills</b>.")
    tab.press("Show an answer").page.get_by_role("textbox", name="Your answer").fill(
        "It <b>eats</b>."
    )
    tab.page.reload()
    assert tab.settle().page.get_by_role("textbox").input_value() == "It <b>eats</b>."
    tab.press("Step 4: The red scale").press("Summary ›").type("Your name", "Zoë")
    (tmp_path / "zoe.json").write_bytes(content := tab.download("Download my answer sheet"))
    (tmp_path / "cut.json").write_bytes(content[:99])
    assert tab.accessibility_faults() == [] and not tab.scrolls_sideways()

    tab.press("‹ Lessons").press("Mark answer sheets")
    for name, count in (("zoe.json", "Marks"), ("cut.json", "Not marked (1)")):
        tab.page.locator("input[type=file]").set_input_files(tmp_path / name)
        tab.page.get_by_role("heading", name=count, exact=True).wait_for()
    assert "1 / 4" in tab.page.get_by_role("row", name="Zoë").inner_text()
    assert tab.page.locator("dd.written").text_content() == "It <b>eats</b>."
    assert tab.accessibility_faults() == [] and not tab.scrolls_sideways()


def test_a_lecturer_builds_a_lesson_and_prints_its_key(visit):
    tab = visit("/lessons?preset=may").press("Build a lesson")
    tab.press("Add a step from the present scenario").type("Lesson title", "Mine")
    tab.choose("Parameter to change", "Aggregation k (Parasitoid)").type("New value", "2")
    tab.page.reload()
    assert "They leave all bounds" in tab.settle().page.locator("#checked").inner_text()
    assert tab.accessibility_faults() == []
    tab.press("Give it out").press("Key").page.emulate_media(media="print")
    assert "They leave all bounds ✓" in tab.page.locator("main").inner_text()
    assert not tab.page.get_by_role("button", name="Print").is_visible()
    assert tab.accessibility_faults() == []
