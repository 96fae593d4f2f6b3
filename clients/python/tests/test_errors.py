"""A mistake gets an error that names its cause, and no secret."""

import socket
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import ifcopenshell
import pytest
from support import PLANT, Recorder, guid

import heatcheck


@contextmanager
def answering(answer):
    """A server on loopback, and the requests that it has had. answer gives a status, headers and a body."""
    requests = []

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            requests.append((self.command, self.rfile.read(int(self.headers.get("Content-Length", 0)))))
            status, headers, body = answer(requests)
            self.send_response(status)
            for header in headers.items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(body)

        do_POST = do_GET

        def log_message(self, *_):
            pass

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        try:
            yield f"http://127.0.0.1:{server.server_port}", requests
        finally:
            server.shutdown()


@pytest.fixture
def closed_port():
    with socket.socket() as bound:
        bound.bind(("127.0.0.1", 0))
        yield f"127.0.0.1:{bound.getsockname()[1]}"


@pytest.fixture(autouse=True)
def no_pauses(monkeypatch):
    monkeypatch.setattr("heatcheck._server._PAUSES", (0, 0, 0))


def failure(transport):
    with pytest.raises(heatcheck.TransportError) as caught:
        heatcheck.Publisher(transport, "m").commit(PLANT)
    assert "s3cret" not in str(caught.value)
    return str(caught.value)


@pytest.mark.parametrize("status", [301, 302, 303, 307, 308])
@pytest.mark.parametrize("method", ["GET", "POST"])
def test_a_redirect_is_not_followed(status, method):
    with answering(lambda _: (200, {}, b"{}")) as (elsewhere, arrivals):

        def answer(requests):
            return (status, {"Location": elsewhere}, b"") if requests[-1][0] == method else (404, {}, b"")

        with answering(answer) as (url, _):
            assert "redirect" in failure(heatcheck.Server(url, token="s3cret"))
    assert arrivals == []


def test_a_busy_server_gets_the_same_events_again():
    answers = [(404, {}, b""), (429, {}, b""), (503, {}, b""), (202, {}, b'{"accepted":1}')]
    with answering(lambda requests: answers[len(requests) - 1]) as (url, requests):
        commit = heatcheck.Publisher(heatcheck.Server(url), "m").commit(PLANT, wait=False)
    assert requests[1] == requests[2] == requests[3] and commit.encode() in requests[1][1]


def test_trouble_with_the_server(api, closed_port):
    assert "401" in failure(heatcheck.Server(api.url, token="s3cret"))
    assert "cannot reach" in failure(heatcheck.Server("http://" + closed_port))
    with answering(lambda _: (200, {}, b"<html>Sign in</html>")) as (url, _):
        assert "does not answer as heatcheck does" in failure(heatcheck.Server(url))
    with answering(lambda _: (400, {}, b'{"error":"no\\u001b[2J"}')) as (url, _):
        assert failure(heatcheck.Server(url)).endswith("400: no\\x1b[2J")


def test_trouble_with_kafka(kafka, closed_port):
    assert "there is no topic absent.results" in failure(heatcheck.Kafka(kafka.brokers, topic_prefix="absent."))
    assert "refused" in failure(heatcheck.Kafka(closed_port, timeout=1))
    assert "no.such" in failure(heatcheck.Kafka(closed_port, config={"no.such": "s3cret"}))
    # The settings reach the client: this broker has no SASL.
    sasl = {
        "security.protocol": "SASL_PLAINTEXT",
        "sasl.mechanism": "PLAIN",
        "sasl.username": "u",
        "sasl.password": "s3cret",
    }
    assert "sasl" in failure(heatcheck.Kafka(kafka.brokers, config=sasl, timeout=2)).lower()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: heatcheck.Server("heatcheck.example"), "http://"),
        (lambda: heatcheck.Server("https://u:s3cret@heatcheck.example"), "password"),
        (lambda: heatcheck.Server("https://heatcheck.example", token="s3cret\nX: y"), "token"),
        (lambda: heatcheck.Kafka("kafka.example:9092", config={"transactional.id": "t"}), "transactions"),
        (lambda: heatcheck.Kafka([]), "brokers"),
        (lambda: heatcheck.Publisher(Recorder(), "a\nb"), "name"),
        (lambda: heatcheck.Publisher(Recorder(), "m", scope="hvac"), "scope"),
        (lambda: heatcheck.Publisher("https://heatcheck.example", "m"), "Server"),
        (lambda: heatcheck.Publisher(Recorder(), "m").commit(PLANT, commit_id=""), "commit_id"),
        (lambda: heatcheck.Publisher(Recorder(), "m").commit_changes(PLANT), "open"),
    ],
)
def test_a_wrong_argument(call, cause):
    with pytest.raises((ValueError, TypeError), match=cause) as caught:
        call()
    assert "s3cret" not in str(caught.value)


def test_changed_holds_only_entities_of_the_model():
    model, other, publisher = ifcopenshell.open(PLANT), ifcopenshell.open(PLANT), heatcheck.Publisher(Recorder(), "m")
    with pytest.raises(TypeError, match="changed"):
        publisher.commit_changes(model, [guid("coil")])
    with pytest.raises(ValueError, match="another model"):
        publisher.commit_changes(model, [other.by_guid(guid("coil"))])
