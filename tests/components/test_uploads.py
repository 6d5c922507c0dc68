import threading

import pytest

from parasitoid_lab.components import uploads
from parasitoid_lab.components.exchange import answer_lead
from parasitoid_lab.models.errors import InputError

LARGE = {"table": {"name": "big.csv", "content": "A" * 300_000}}


def test_large_uploads_take_turns_while_small_requests_go_on(monkeypatch):
    monkeypatch.setattr(uploads, "_WAIT_SECONDS", 0.01)
    answers = []
    with uploads.turn_for(LARGE):
        for held in (LARGE, {}):
            request = {"route": "/fit", "address": "", "held": held}
            other = threading.Thread(target=lambda r=request: answers.append(answer_lead(r)))
            other.start()
            other.join()
    assert "busy with other large tables" in answers[0]["wait"]["message"]
    assert "wait" not in answers[1] and "error" not in answers[1]
    with uploads.turn_for(LARGE):
        assert uploads.uploaded({"name": "a", "content": "aGk="}) == ("a", b"hi")


@pytest.mark.parametrize("file", [None, {}, {"name": "a", "content": "*"}])
def test_a_damaged_upload_is_said_to_be(file):
    with pytest.raises(InputError, match="did not arrive whole"):
        uploads.uploaded(file)
