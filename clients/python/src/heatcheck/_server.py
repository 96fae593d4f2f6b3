"""The way to the validator through its HTTP API."""

from __future__ import annotations

import http.client
import json
import re
import ssl
import time
import urllib.error
import urllib.request
from urllib.parse import quote, urlencode, urlsplit

from ._content import Json
from ._errors import NoVerdict, TransportError, plain

# One request holds at most 8 MB of events, and one wait is short enough for a proxy to allow.
_EVENTS_PER_REQUEST = 8
_POLL_SECONDS = 20
_PAUSES = (0.25, 1, 2)
_PASSING_TROUBLE = (429, 502, 503, 504)


class _NoRedirect(urllib.request.HTTPRedirectHandler):
    """The token and the model go to the address that was given, and nowhere else."""

    def redirect_request(self, *_: object, **__: object) -> None:
        return None


class Server:
    """The API of a heatcheck serve, at a URL such as https://heatcheck.example.

    token must be one that may write. tls is for a private authority or a client
    certificate. timeout bounds each exchange with the server, in seconds.
    """

    def __init__(
        self, url: str, *, token: str | None = None, tls: ssl.SSLContext | None = None, timeout: float = 30
    ) -> None:
        parts = urlsplit(url)
        if parts.scheme not in ("http", "https") or not parts.hostname or parts.query or "@" in parts.netloc:
            raise ValueError("the URL must start with http:// or https://, and have no user, password or query")
        token = (token or "").strip()
        if not re.fullmatch("[!-~]*", token):
            raise ValueError("the token holds a blank, or a character that is not printable ASCII")
        self._url = f"{parts.scheme}://{parts.netloc}{parts.path.rstrip('/').removesuffix('/api/v1')}"
        self._headers = {"User-Agent": "heatcheck-python", **({"Authorization": f"Bearer {token}"} if token else {})}
        self._timeout = timeout
        is_local = re.fullmatch(r"localhost|::1|127(\.\d+){3}", parts.hostname)
        proxies = urllib.request.ProxyHandler({} if is_local else None)
        self._opener = urllib.request.build_opener(proxies, _NoRedirect, urllib.request.HTTPSHandler(context=tls))

    def _standing(self, model: str) -> Json:
        verdict: Json = (self._get(f"/models/{_segment(model)}") or {}).get("verdict", {})
        return verdict

    def _earlier(self, model: str, commit: str) -> list[Json] | None:
        outcome = self._get(_commit_path(model, commit))
        return self._results(model, outcome) if outcome and outcome["status"] in ("passed", "failed") else None

    def _submit(self, model: str, commit: str, attempt: int, events: list[bytes], wait: float | None) -> list[Json]:
        for first in range(0, len(events), _EVENTS_PER_REQUEST):
            self._call("/events", b"\n".join(events[first : first + _EVENTS_PER_REQUEST]) + b"\n")
        if wait is None:
            return []
        deadline, trouble = time.monotonic() + wait, None
        while (left := deadline - time.monotonic()) > 0:
            patience = min(left, _POLL_SECONDS)
            query = urlencode({"attempt": max(attempt, 1), "wait": f"{patience:.3f}s"})
            try:
                outcome, trouble = self._get(f"{_commit_path(model, commit)}?{query}", patience), None
                if outcome and outcome["status"] != "pending":
                    return self._results(model, outcome)
            except TransportError as error:
                if error.status not in (None, *_PASSING_TROUBLE):
                    raise
                trouble = error  # the commit is safe, and the server may be back in time
            time.sleep(0.05)
        raise NoVerdict(commit) from trouble

    def _results(self, model: str, outcome: Json) -> list[Json]:
        page = outcome["results"]
        results: list[Json] = page["items"]
        while page["more"]:
            query = urlencode({"after": page["last"], "through": outcome["seq"], "limit": 1000})
            page = self._call(f"/models/{_segment(model)}/results?{query}")
            results += page["items"]
        return results

    def _get(self, path: str, wait: float = 0) -> Json | None:
        try:
            return self._call(path, wait=wait)
        except TransportError as error:
            if error.status == 404:
                return None
            raise

    def _call(self, path: str, body: bytes | None = None, wait: float = 0) -> Json:
        """Trying again is safe, as the validator drops a part that it has had."""
        for pause in _PAUSES:
            try:
                return self._exchange(path, body, wait)
            except TransportError as error:
                cause = getattr(error.__cause__, "reason", error.__cause__)
                if error.status not in _PASSING_TROUBLE and not isinstance(cause, ConnectionError):
                    raise
            time.sleep(pause)
        return self._exchange(path, body, wait)

    def _exchange(self, path: str, body: bytes | None, wait: float) -> Json:
        headers = {**self._headers, **({"Content-Type": "application/x-ndjson"} if body else {})}
        request = urllib.request.Request(f"{self._url}/api/v1{path}", body, headers)
        try:
            try:
                response = self._opener.open(request, timeout=self._timeout + wait)
            except urllib.error.HTTPError as refusal:
                with refusal:
                    raise self._refused(refusal) from None
            with response:
                answer = _object(response.read())
        except (OSError, http.client.HTTPException) as error:
            raise TransportError(plain(f"cannot reach {self._url}: {getattr(error, 'reason', error)}")) from error
        if not answer or (body and "accepted" not in answer):
            raise TransportError(f"{self._url} does not answer as heatcheck does", response.status)
        return answer

    def _refused(self, refusal: urllib.error.HTTPError) -> TransportError:
        why = _object(refusal.read(1 << 16)).get("error") or refusal.reason
        if 300 <= refusal.code < 400:
            why = "a redirect, which is never followed; give the server's final address"
        return TransportError(plain(f"{self._url} answered {refusal.code}: {why!s:.1000}"), refusal.code)


def _object(body: bytes) -> Json:
    try:
        value = json.loads(body.decode(errors="replace"))
    except ValueError:
        return {}
    return value if isinstance(value, dict) else {}


def _segment(name: str) -> str:
    return quote(name, safe="") if name.strip(".") else "%2E" * len(name)


def _commit_path(model: str, commit: str) -> str:
    return f"/models/{_segment(model)}/commits/{_segment(commit)}"
