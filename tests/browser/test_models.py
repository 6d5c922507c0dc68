LAST = "plot._fullData[0].y.at(-1)"


def test_editing_the_equations_with_a_slip_on_the_way(visit):
    tab = visit("/?preset=may", views=False)
    before = tab.plot("series", LAST)
    tab.press("Edit the equations", views=False)
    box = tab.page.get_by_role("textbox", name="Equations")
    assert box.bounding_box()["y"] > 0 and tab.plot("series", LAST) == before

    text = box.input_value()
    box.fill(slip := text.replace("a*P", "a*P/(1 + 2P)"))
    box.press("Control+Enter")
    assert "Line 1" in tab.settle(views=False).message() and box.input_value() == slip
    assert box.evaluate("box => box.value.slice(box.selectionStart, box.selectionEnd)") == "P"
    assert tab.plot("series", LAST) == before

    box.fill(text.replace("a*P", "a*P/(1 + w*P/100)"))
    tab.press("Apply", views=False)
    assert tab.message() == "" and "1 + w" in tab.page.inner_text("#equations")
    edited = tab.plot("series", LAST)
    tab.page.get_by_role("slider", name="w", exact=True).press("ArrowRight")
    assert tab.settle().plot("series", LAST) > edited > before
    assert tab.accessibility_faults() == []

    tab.page.get_by_role("navigation").get_by_role("link", name="Simulate").click()
    tab.page.get_by_role("link", name="Back to Explore").click()
    assert tab.settle(views=False).fields()["parameters.w"] != "1"


def test_a_spray_is_added_and_made_to_repeat_on_a_phone(visit):
    tab = visit("/?preset=may", views=False, size=(390, 844), dark=True)
    tab.page.get_by_text("Sprays and releases").click()
    tab.press("Add a spray", views=False).type("Or every", "5", views=False)
    assert "a cycle of 5 generations" in tab.page.inner_text("#verdict")
    assert not tab.scrolls_sideways() and tab.accessibility_faults() == []
    tab.press("Remove spray 1", views=False)
    assert "holds the host at 44.1" in tab.page.inner_text("#verdict")
