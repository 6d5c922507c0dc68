import csv
import io
import zipfile

import openpyxl
import pytest

from parasitoid_lab.models.fitting.examples import EXAMPLES


def test_from_a_saved_file_to_two_wasps_in_explore(visit, tmp_path):
    text = EXAMPLES["two_wasps"].text.replace("Wasp A,4,1,24,", "Wasp A,4,1,NA,", 1)
    (file := tmp_path / "trials.csv").write_text(text.replace(",", ";"), encoding="utf-16")
    tab = visit("/fit")
    tab.page.locator("input[type=file]").set_input_files(file)
    tab.page.get_by_text("1 row was dropped").wait_for()
    tab.settle()
    assert tab.plot("fit-curves", "plot._fullData.filter(t => t.mode == 'markers').length") == 4
    assert tab.accessibility_faults() == []

    tab.choose("Hosts attacked", "hours")
    assert "more hosts were attacked" in tab.page.get_by_role("main").inner_text()
    assert not tab.page.get_by_text("Use these estimates").is_visible()
    tab.choose("Hosts attacked", "hosts_attacked").choose("Trial length", "hours").press("Type II")
    handling = next(
        float(line.split(",")[4])
        for line in tab.download("Estimates (CSV)").decode().splitlines()
        if line.startswith("Wasp A,type2,") and ",h," in line
    )

    tab.type("A female's searching life", "48").type("Pest growth per generation", "1.8")
    tab.press("Keep this wasp and fit the other")
    assert "Wasp B" in tab.page.locator("#fit-scenario").inner_text()
    fields = tab.press("Use in Explore", views=False).fields()
    assert (fields["first.name"], fields["second.name"]) == ("Wasp A", "Wasp B")
    assert float(fields["first.egg_limit"]) == pytest.approx(48 / handling)
    assert "second.search" in fields["view.uncertainty"]


def test_pasting_on_a_phone(visit):
    tab = visit("/fit", size=(390, 844), dark=True)
    tab.choose("What did you measure?", "Counts per host")
    tab.page.get_by_text("Paste a table").click()
    tab.page.get_by_role("textbox", name="Cells").fill(EXAMPLES["eggs"].text.replace(",", "\t"))
    tab.page.get_by_text("in 600 hosts").wait_for()
    assert not tab.settle().scrolls_sideways()


def test_a_question_comes_before_the_columns_on_a_phone(visit, tmp_path):
    (file := tmp_path / "trials.csv").write_text("R,Left\n4,1\n8,4\n16,10\n32,25\n4,2\n")
    tab = visit("/fit", size=(390, 844))
    tab.page.locator("input[type=file]").set_input_files(file)
    asked = tab.page.get_by_role("group", name="Which column holds “Hosts offered”?")
    assert asked.bounding_box()["y"] < tab.page.locator("#fit-columns").bounding_box()["y"]
    asked.get_by_role("button", name="R").click()
    tab.page.locator(".finding").wait_for()


def test_from_a_workbook_of_two_treatments_to_the_table_for_a_paper(visit, tmp_path):
    book = openpyxl.Workbook()
    book.active.append(
        ["Temperature", "Nymphs", "Mummies 1", "Mummies 2", "Mummies 3", "Mummies 4"]
    )
    for name, counts in (("Cool", (2, 4, 5, 6, 6)), ("Warm", (3, 6, 11, 17, 22))):
        for hosts, count in zip((5, 10, 20, 40, 80), counts, strict=True):
            book.active.append([name, hosts, count - 1, count, count, count + 1])
    book.save(file := tmp_path / "trials.xlsx")
    tab = visit("/fit")
    tab.page.locator("input[type=file]").set_input_files(file)
    tab.press("Separate by Temperature")
    assert "The groups differ in handling time" in tab.page.locator(".finding").first.inner_text()
    assert tab.plot("fit-groups", "plot.data.filter(each => each.showlegend).length") == 2
    assert not tab.accessibility_faults()
    with zipfile.ZipFile(io.BytesIO(tab.download("For a paper (ZIP)"))) as archive:
        rows = list(csv.DictReader(io.StringIO(archive.read("estimates.csv").decode("utf-8-sig"))))
    cool, warm = (row for row in rows if row["parameter"] == "h")
    assert (cool["group"], cool["trials"]) == ("Cool", "20")
    assert float(cool["low_95"]) > float(warm["high_95"]) > 0
