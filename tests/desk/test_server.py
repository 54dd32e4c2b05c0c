"""Who gets in, and what a request may be."""

import json
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest

from pipebench.desk.guard import MAX_REQUEST_BYTES
from tests.support.desks import open_desk, serving, small_files


@pytest.fixture
def server(tmp_path):
    small_files(tmp_path)
    with serving(open_desk(tmp_path)) as server:
        yield server


def ask(address, body=None, **headers):
    """The status and text of the answer."""
    parts = urlsplit(address)
    connection = HTTPConnection(parts.netloc, timeout=60)
    named = {name.replace("_", "-"): value for name, value in headers.items()}
    connection.request("GET" if body is None else "POST", parts.path, body, named)
    with connection.getresponse() as response:
        answer = response.status, response.read().decode()
    connection.close()
    return answer


def test_only_the_printed_address_on_loopback_gets_in(server):
    parts = urlsplit(server.address)
    assert parts.hostname == "127.0.0.1"
    root = f"http://{parts.netloc}/"
    for path in ("", "api/desk", "static/desk/desk.js"):
        assert ask(server.address + path)[0] == 200
        assert ask(root + path)[0] == 403
        assert ask(f"{server.address[:-2]}/{path}")[0] == 403
    assert ask(server.address, Host=f"other.invalid:{parts.port}")[0] == 403
    for origin in ("http://other.invalid", "null", "http://127.0.0.1:1"):
        assert ask(server.address + "api/undo", "{}", Origin=origin, x_revision="0")[0] == 403
    assert ask(server.address + "api/undo", "{}", Origin=root[:-1], x_revision="0")[0] == 200
    assert [ask(server.address_once)[0] for _ in range(2)] == [307, 403]
    assert ask(server.address + "static/../board.py")[0] == 404


def test_a_request_that_is_large_stale_or_malformed_is_refused_in_words(server):
    def post(action, body, revision="0", **headers):
        return ask(f"{server.address}api/{action}", body, x_revision=revision, **headers)

    status, text = post("undo", "", Content_Length=str(MAX_REQUEST_BYTES + 1))
    assert (status, text) == (413, "The request is past the limit of 1 MB.")
    assert post("undo", "", Transfer_Encoding="chunked")[0] == 411
    assert post("_commit", "{}")[0] == 404
    for action, body, message in (
        ("undo", "[", "not a JSON object"),
        ("delete", "{}", "position"),
        ("delete", '{"position": -1}', "has no order"),
        ("move", '{"position": 0, "hours": NaN}', "not a number"),
        ("solve", '{"request": {"seconds": 1, "plugins": ["mine.py"]}}', "plugins"),
        ("copy_scenario", '{"name": "\\ud800"}', "name"),
    ):
        status, text = post(action, body)
        assert (status, message in json.loads(text)["error"]) == (400, True)
    assert [post("delete", '{"position": 0}')[0] for _ in range(2)] == [200, 409]
