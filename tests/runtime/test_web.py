import base64
import gzip
import hashlib
import json

import pytest
from flask import Flask, Response, request

from parasitoid_lab.runtime.web import harden

GZIP = {"Accept-Encoding": "gzip, br"}
SCRIPT = b"start();\n" * 3000


@pytest.fixture
def site(configure, tmp_path):
    def build(warm=None, **variables):
        configure(**variables)
        (tmp_path / "lab.css").write_text("a { color: red }")
        server = Flask("site", static_folder=tmp_path, static_url_path="/assets")
        server.get("/", endpoint="page")(lambda: b"<script>" + SCRIPT + b"</script>")
        server.get("/where", endpoint="where")(lambda: request.url)
        server.post("/echo", endpoint="echo")(lambda: request.get_json())
        server.get("/_dash-component-suites/<name>", endpoint="library")(
            lambda name: Response(SCRIPT, mimetype="text/javascript")
        )
        harden(server, warm)
        return server.test_client()

    return build


def test_health(site):
    assert site().get("/health").json == {"status": "ok"}


def test_only_the_pages_own_scripts_may_run(site):
    reply = site().get("/", headers=GZIP)
    policy = reply.headers["Content-Security-Policy"]
    digest = base64.b64encode(hashlib.sha256(SCRIPT).digest()).decode()
    assert f"script-src 'self' 'unsafe-eval' 'sha256-{digest}';" in policy
    assert reply.headers["X-Content-Type-Options"] == "nosniff"


@pytest.mark.parametrize(
    ("query", "framed"), [("", False), ("a=view.mode=embed", False), ("a=1&view.mode=embed", True)]
)
def test_only_the_embeddable_view_may_be_framed(site, query, framed):
    headers = site().get(f"/?{query}").headers
    assert ("frame-ancestors" not in headers["Content-Security-Policy"]) == framed
    assert ("X-Frame-Options" not in headers) == framed


def test_the_largest_upload_and_the_deepest_nesting_fit_in_a_request(site):
    upload = json.loads('{"a": [' * 8 + "]}" * 8)
    upload["contents"] = base64.b64encode(bytes(10 * 2**20)).decode()
    assert site().post("/echo", json=upload).status_code == 200


@pytest.mark.parametrize(
    ("status", "words", "sent"),
    [
        (413, "at most 50,000", {"json": {"a": "x" * 50_000}}),
        (414, "at most 8,000", {"json": {}, "query_string": {"a": "x" * 8000}}),
        (
            415,
            "compressed",
            {"data": gzip.compress(b"{}"), "headers": {"Content-Encoding": "gzip"}},
        ),
        (400, "nested", {"data": "[" * 24_000 + "]" * 24_000, "content_type": "application/json"}),
        (400, "16 levels", {"json": json.loads('{"a": [' * 8 + "{}" + "]}" * 8)}),
        (400, "JSON object", {"json": [1]}),
    ],
)
def test_excess_is_refused_in_plain_words(site, status, words, sent):
    reply = site(max_request_bytes="50KB").post("/echo", **sent)
    assert (reply.status_code, reply.mimetype) == (status, "text/plain")
    assert words in reply.text


def test_a_static_file_is_compressed_once_and_cacheable(site, monkeypatch):
    client, packed, compress = site(), [], gzip.compress
    monkeypatch.setattr(gzip, "compress", lambda *a, **k: packed.append(1) or compress(*a, **k))
    for version in ("v1m1", "v1m1", "v9m9"):
        reply = client.get(f"/_dash-component-suites/plot.{version}.js", headers=GZIP)
        assert gzip.decompress(reply.data) == SCRIPT
        assert "max-age=31536000" in reply.headers["Cache-Control"]
    plain = client.get("/_dash-component-suites/plot.js")
    assert (plain.data, plain.content_encoding, len(packed)) == (SCRIPT, None, 1)
    again = client.get(plain.request.path, headers={"If-None-Match": plain.headers["ETag"]})
    assert (again.status_code, again.data) == (304, b"")


def test_an_edited_asset_is_served_afresh(site, tmp_path):
    client = site()
    assert b"red" in gzip.decompress(client.get("/assets/lab.css?m=1", headers=GZIP).data)
    (tmp_path / "lab.css").write_text("a { color: blue }")
    assert b"blue" in client.get("/assets/lab.css?m=2").data


def test_only_large_replies_are_compressed(site):
    client = site()
    assert client.post("/echo", json={"a": "x" * 10**5}, headers=GZIP).content_length < 1000
    assert client.post("/echo", json={"a": 1}, headers=GZIP).json == {"a": 1}


def test_a_browser_that_takes_zstandard_gets_it(site):
    zstd, large = pytest.importorskip("compression.zstd"), {"a": "x" * 10**5}
    reply = site().post("/echo", json=large, headers={"Accept-Encoding": "gzip, zstd"})
    assert reply.content_encoding == "zstd" and json.loads(zstd.decompress(reply.data)) == large


def test_a_sub_path_works_whether_or_not_the_proxy_removes_it(site):
    client = site(prefix="/lab")
    assert (
        client.get("/lab/where").text == client.get("/where").text == "http://localhost/lab/where"
    )
    assert client.get("/lab?preset=a").location == "/lab/?preset=a"


@pytest.mark.parametrize(
    ("proxies", "origin"), [(0, "http://localhost"), (1, "https://example.org")]
)
def test_forwarded_headers_count_only_from_a_declared_proxy(site, proxies, origin):
    headers = {"X-Forwarded-Proto": "https", "X-Forwarded-Host": "example.org"}
    assert site(proxies=proxies).get("/where", headers=headers).text == f"{origin}/where"


def test_plain_gunicorn_warms_once(site):
    calls = []
    client = site(warm=lambda: calls.append(1))
    assert client.get("/health", environ_base={"SERVER_SOFTWARE": None}).status_code == 200
    assert not calls
    for _ in range(2):
        client.get("/health", environ_base={"SERVER_SOFTWARE": "gunicorn/23"})
    assert calls == [1]
