import threading

import pytest

from parasitoid_lab.components.framework import protocol, uploads
from parasitoid_lab.components.framework.exchange import answer_lead
from parasitoid_lab.components.framework.uploads import is_large
from parasitoid_lab.components.pages.explore import actions
from parasitoid_lab.components.pages.explore.page import PAGE
from parasitoid_lab.models.errors import InputError
from parasitoid_lab.runtime import requests_in_line

LARGE = {"table": {"name": "big.csv", "content": "A" * 300_000}}


def collected(answer):
    while ticket := answer.get("wait", {}).get("ticket"):
        answer = answer_lead({"ticket": ticket})
    return answer


def test_large_uploads_wait_in_line_with_a_ticket_while_small_requests_go_on(monkeypatch):
    monkeypatch.setitem(requests_in_line.KINDS, "upload", (2, "Reading…"))
    release, request = threading.Event(), {"route": "/fit", "address": "", "ticket": None}
    first = protocol.answer(lambda _: {"read": release.wait(60)}, request | {"held": LARGE})
    second, third = (answer_lead(request | {"held": LARGE}) for _ in range(2))
    assert second["wait"]["ticket"] and "busy with other uploads" in third["wait"]["message"]
    assert "layout" in answer_lead(request)
    release.set()
    assert collected(first) == {"read": True} and "layout" in collected(second)
    assert answer_lead({"ticket": "from another worker"}) == {"unknown": True}


def test_a_download_is_made_outside_the_requests_thread(monkeypatch):
    threads = []
    monkeypatch.setattr(
        actions, "csv_text", lambda *_: threads.append(threading.get_ident()) or "a"
    )
    name = next(
        name for name, each in PAGE.downloads.items() if "csv_text" in each.__code__.co_names
    )
    answer = collected(answer_lead({"route": "/", "address": "", "action": name, "ticket": None}))
    assert answer["download"]["name"] == "run.csv" and threads != [threading.get_ident()]


@pytest.mark.parametrize("file", [None, {}, {"name": "a", "content": "*"}])
def test_a_damaged_upload_is_said_to_be(file):
    with pytest.raises(InputError, match="did not arrive whole"):
        uploads.uploaded(file)


def test_a_lecturers_drafts_do_not_make_each_request_an_upload():
    assert not is_large({f"kept.draft{n}.text": "x" * 10_000 for n in range(20)})
    assert is_large({"kept.draft.text": "x" * 2_000_000}) and is_large({"pasted": "x" * 60_000})
