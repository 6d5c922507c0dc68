import pytest


def test_from_the_index_to_a_clicked_point_in_explore(visit):
    tab = visit("/papers", views=False)
    tab.page.get_by_role("link", name="The late wasp is not driven out").click()
    tab.page.get_by_text("4 reproduced").wait_for(timeout=120_000)
    tab.settle()
    assert tab.page.locator("#claims .depends .side b").all_inner_texts() == ["Fails", "Holds"]
    assert tab.page.evaluate("scrollY") == 0
    assert tab.accessibility_faults() == []

    tab.page.mouse.click(*tab.point("figure", 0.8, 0.8))
    tab.settle()
    assert "Early wasp" in tab.page.locator("#point-words").inner_text()
    tab.page.get_by_role("link", name="Open in Explore").click()
    tab.page.locator("#verdict p").first.wait_for()
    fields = tab.fields()
    assert float(fields["first.search"]) == pytest.approx(0.01 / 1.2, rel=0.03)
    assert float(fields["first.egg_limit"]) == pytest.approx(50 / 8, rel=0.03)


def test_a_preview_on_a_phone_then_the_papers_runs(visit):
    tab = visit("/papers?papers.figure=okuyama-1", size=(390, 844))
    assert tab.fields()["papers.seed"] == "1"
    assert "undecided" in tab.page.locator("#score").inner_text()
    assert not tab.scrolls_sideways()
    tab.press("Run all 100")
    assert tab.page.locator("#score .badge").all_inner_texts() == [
        "4 reproduced",
        "1 depends on a choice",
    ]
