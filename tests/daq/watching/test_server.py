import socket
from contextlib import ExitStack, closing, suppress

import pytest
from hypothesis import given
from hypothesis import strategies as st

from daq.errors import InputError
from daq.link.cards import LOOPBACK
from daq.watching import server
from daq.watching.access import TOKEN_VARIABLE, Access
from daq.watching.server import PAGES, Site
from tests.support.waiting import wait_until
from tests.support.watching import fetch

TOKEN = "a-token-of-twenty-two"


def serving(token=""):
    answers = {"/api/status": lambda: {"rig": "Bench"}, "/api/none": lambda: None}
    answers["/api/large"] = lambda: "x" * 500_000
    return closing(Site(Access(LOOPBACK, 0, token), "rig.html", answers))


@pytest.fixture(scope="module")
def url():
    with serving() as site:
        yield site.access.url


@pytest.mark.parametrize(
    ("text", "host", "port", "needs_token"),
    [
        ("8750", "127.0.0.1", 8750, False),
        (" LocalHost:80 ", "127.0.0.1", 80, False),
        ("[::1]:0", "::1", 0, False),
        ("0.0.0.0:8750", "0.0.0.0", 8750, True),
        ("192.0.2.7:8750", "192.0.2.7", 8750, True),
        ("Rig-PC.lab:8750", "rig-pc.lab", 8750, True),
        ("127.0.0.1.example:8750", "127.0.0.1.example", 8750, True),
    ],
)
def test_it_is_on_loopback_unless_a_host_is_named_and_beyond_that_has_a_token(text, host, port, needs_token):
    access = Access.parse(text)
    assert (access.host, access.port, len(access.token) >= 22) == (host, port, needs_token)
    assert access.admits("") != needs_token
    assert not needs_token or access.token != Access.parse(text).token


@pytest.mark.parametrize("text", ["", ":8750", "65536", "-1", "rig", "http://rig:80", "::1:80", "８０"])
def test_a_place_that_is_not_one_is_refused_with_an_example(text):
    with pytest.raises(InputError, match="Write 8750"):
        Access.parse(text)


@given(st.text() | st.from_regex(r"\[?[a-f0-9:.]{0,12}\]?:?[0-9]{0,6}", fullmatch=True))
def test_any_text_is_a_place_or_a_clear_error_and_a_closed_page_admits_no_other_token(text):
    with suppress(InputError):
        assert 0 <= Access.parse(text).port <= 65535
    assert not Access(LOOPBACK, 0, TOKEN).admits(text)
    assert Access(LOOPBACK, 0, "").answers_to(text) in (True, False)


def test_a_lasting_token_comes_from_the_environment_and_guards_loopback_too(monkeypatch):
    monkeypatch.setenv(TOKEN_VARIABLE, TOKEN)
    assert Access.parse("8750").url == f"http://127.0.0.1:8750/?token={TOKEN}"
    monkeypatch.setenv(TOKEN_VARIABLE, "1234")
    with pytest.raises(InputError, match="at least 16"):
        Access.parse("8750")


def test_beyond_loopback_it_answers_to_addresses_and_its_own_names_only():
    access = Access("rig.lab", 8750, TOKEN)
    for host in ("rig.lab:8750", "RIG.lab", "192.0.2.7:8750", "[2001:db8::1]:8750", socket.gethostname()):
        assert access.answers_to(host)
    for host in ("example.com:8750", "rig.lab.example.com", "", "rig.lab@example.com"):
        assert not access.answers_to(host)


def test_on_loopback_another_host_is_refused(url):
    assert fetch(url, Host="localhost:1").status == 200
    for host in ("example.com", "localhost.example.com", "192.0.2.7", ""):
        assert fetch(url, "/api/status", Host=host).status == 403


def test_every_route_needs_the_token():
    with serving(TOKEN) as site:
        url = site.access.url
        for path in ("/", "/api/status", "/style.css", "/nothing"):
            assert [fetch(url, path + query).status for query in ("", "?token=", "?token=%ff")] == [403] * 3
        assert fetch(url, f"/api/status?token={TOKEN}").json == {"rig": "Bench"}
        assert fetch(url, "/api/status", Authorization=f"Bearer {TOKEN}").status == 200


@pytest.mark.parametrize("method", ["POST", "PUT", "DELETE", "PATCH", "OPTIONS", "TRACE"])
def test_any_method_but_get_or_head_gets_405(url, method):
    for path in ("/", "/api/status", "/api/stop"):
        answer = fetch(url, path, method, b"{}")
        assert (answer.status, answer.headers["Allow"]) == (405, "GET, HEAD")


def test_it_serves_its_own_files_and_no_others(url):
    assert fetch(url, method="HEAD")[::2] == (200, b"")
    assert "default-src 'self'" in fetch(url).headers["Content-Security-Policy"]
    for path in ("/../server.py", "/%2e%2e/server.py", "/uplot/", "/overview.html"):
        assert fetch(url, path).status == 404
    assert fetch(url, "/api/none").status == 503


def test_the_chart_library_has_its_licence_beside_it():
    assert "MIT License" in (PAGES / "uplot" / "LICENSE").read_text(encoding="utf-8")


def test_large_requests_are_refused(url):
    assert fetch(url, "/" + "a" * 5000).status == 400
    assert fetch(url, Cookie="a" * 5000).status == 400
    assert fetch(url, **{f"X-{number}": "a" for number in range(50)}).status == 400
    assert fetch(url, body=b"a").status == 413
    assert fetch(url).status == 200


def is_served(url):
    with suppress(OSError):
        return fetch(url).status == 200
    return False


def test_clients_are_limited_and_those_that_never_ask_or_never_read_lose_their_places(monkeypatch):
    monkeypatch.setattr(server, "MOST_CONNECTIONS", 3)
    monkeypatch.setattr(server, "PATIENCE", 1e9)
    with serving() as site, ExitStack() as held:
        place = LOOPBACK, site.access.port
        _, halfway, deaf = (held.enter_context(socket.create_connection(place)) for _ in range(3))
        halfway.sendall(b"GET / HTTP/1.1\r\nHo")
        deaf.sendall(b"GET /api/large HTTP/1.1\r\nHost: localhost\r\n\r\n" * 100)
        assert not is_served(site.access.url)
        monkeypatch.setattr(server, "PATIENCE", 0.3)
        monkeypatch.setattr(server, "MOST_CONNECTIONS", 1)
        wait_until(lambda: is_served(site.access.url), "all three to be dropped")


def test_a_port_that_is_in_use_is_named():
    with serving() as site, pytest.raises(InputError, match=f"Port {site.access.port} is in use"):
        site.access.listen()
