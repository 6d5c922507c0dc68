import json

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


def go_to(tab, page):
    tab.page.get_by_role("navigation").get_by_role("link", name=page).click()
    return tab.settle(views=False)


def test_a_pin_outlives_a_preset_and_a_move_on_maps(visit):
    tab = visit("/?preset=nicholson-bailey", views=False).press("Pin run", views=False)
    tab.choose("Start from", "May's aggregation", views=False)
    go_to(tab, "Maps").type("Aggregation k", "0.7", views=False)
    go_to(tab, "Explore")
    assert tab.fields()["first.aggregation"] == "0.7"
    assert "Host, pinned" in tab.plot("series", "plot.data.map(trace => trace.name)")


def follow(tab, link):
    tab.page.get_by_role("link", name=link).first.click()
    return tab.settle(views=False)


def shows_the_pin(tab):
    return "Host, pinned" in tab.plot("series", "plot.data.map(trace => trace.name)")


def test_a_pin_outlives_opening_a_point_of_a_map_or_of_a_paper(visit):
    tab = visit("/?preset=nicholson-bailey", views=False).press("Pin run", views=False)
    tab.choose("Start from", "May's aggregation", views=False)
    go_to(tab, "Maps").settle().page.mouse.click(*tab.point("map", 0.3, 0.3))
    across = tab.settle().fields()["maps.at_x"]
    assert shows_the_pin(follow(tab, "Open in Explore")) and across in tab.fields().values()
    follow(go_to(tab, "Papers"), "The late wasp is not driven out")
    assert shows_the_pin(follow(tab, "Open in Explore")) and "second.search" in tab.fields()


def test_back_to_explore_finds_it_as_it_was_left(visit):
    tab = visit("/?preset=spray-before&explore.generations=33", views=False)
    left = tab.press("Pin run", views=False).fields()
    for page in ("Simulate", "Biocontrol"):
        assert follow(go_to(tab, page), "Back to Explore").fields() == left


def test_a_draft_with_an_error_outlasts_maps_and_a_reload(visit):
    tab = visit("/?preset=ricker&explore.editing=on", views=False)
    box = tab.page.get_by_role("textbox", name="Equations")
    box.fill("N' = 2N")
    go_to(go_to(tab, "Maps"), "Explore")
    assert box.input_value() == "N' = 2N" and "Line 1, column 7" in tab.message()
    tab.page.reload()
    assert "Line 1, column 7" in tab.settle(views=False).message() and box.is_visible()
    box.fill("N' = r*N")
    tab.press("Apply", views=False)
    go_to(go_to(tab, "Maps"), "Explore")
    assert box.input_value() == "N' = r*N" and tab.message() == ""
    assert "remembered: K = 100" in tab.page.inner_text("#names")


def test_a_hundred_events_outlast_a_reload_share_and_another_page(visit, tmp_path):
    events = [{"every": 1, "from": n, "until": 300 - n, "kill": {"N": 0.001}} for n in range(100)]
    equations = "N' = N*exp(1 - N)" + "".join(f"\n# примечание {n}" for n in range(400))
    file = tmp_path / "many.json"
    data = {"equations": equations, "start": {"N": 0.5}, "schedule": events}
    file.write_text(json.dumps(data, ensure_ascii=False), encoding="utf-8")
    tab = visit("/?preset=may", views=False)
    tab.page.locator("input[type=file]").set_input_files(file)
    tab.page.locator(".event").first.wait_for()
    tab.page.reload()
    tab.settle(views=False).press("Share", views=False)
    tab.open(tab.page.get_by_role("group", name="Link to this state").inner_text(), views=False)
    go_to(go_to(tab, "Simulate"), "Explore")
    assert tab.page.locator(".event").count() == 100
    assert tab.page.locator(".editor textarea").input_value() == equations
