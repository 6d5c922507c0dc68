"""Answers that take long: none is thrown away, and no button goes unanswered."""

from parasitoid_lab.models.fitting.examples import EXAMPLES

CALLBACK = "**/_dash-update-component"


def test_the_first_answer_counts_though_its_request_has_been_repeated(visit):
    tab, held = visit("/?preset=may", fresh=True), []
    tab.page.clock.install()
    tab.page.route(CALLBACK, lambda route: held.append(route))
    tab.page.get_by_role("slider", name="growth").press("End")
    tab.page.clock.fast_forward(20_000)
    tab.page.wait_for_timeout(300)
    assert len(held) == 2
    held[0].continue_()
    tab.page.wait_for_url("**host.growth=4&**")


def test_a_large_table_is_sent_once_and_its_progress_is_shown(visit, tmp_path):
    heading, *rows = EXAMPLES["predator"].text.splitlines()
    padded = [f"{heading},notes", *(f"{row},{'x' * (300_000 // len(rows))}" for row in rows)]
    (file := tmp_path / "trials.csv").write_text("\n".join(padded), encoding="utf-8")
    tab, sent = visit("/fit"), []
    tab.page.on("request", lambda request: sent.append(len(request.post_data or "")))
    tools = tab.context.new_cdp_session(tab.page)
    line = {"offline": False, "latency": 0, "downloadThroughput": -1, "uploadThroughput": 200_000}
    tools.send("Network.enable")
    tools.send("Network.emulateNetworkConditions", line)
    tab.page.locator("input[type=file]").set_input_files(file)
    tab.page.get_by_text("Sending your file").wait_for()
    tab.page.get_by_text("Use these estimates").wait_for()
    tab.settle()
    assert sum(size > 300_000 for size in sent) == 1
    assert tab.page.inner_text("#lab-waiting") == ""


def test_a_report_asked_for_during_the_draws_says_so_and_then_arrives(visit):
    tab = visit("/biocontrol?preset=zhang&biocontrol.spread.candidate=31&biocontrol.draws=20")
    tab.page.get_by_text("How sure are the estimates?").click()
    tab.page.get_by_role("textbox", name="Draws").fill("120")  # some seconds of cycling runs
    with tab.page.expect_download(timeout=120_000) as saved:
        tab.page.get_by_role("button", name="Download report").click()
        tab.page.get_by_text("Your download will start when it is ready").wait_for()
    assert b"120 draws" in saved.value.path().read_bytes()
