"""The built binary, serving on real Kafka or on its embedded log."""

import json
import os
import secrets
import shutil
import socket
import subprocess
import time
import urllib.request
from contextlib import contextmanager

import pytest
from support import ROOT, skip

import heatcheck


@pytest.fixture(scope="session")
def binary(tmp_path_factory):
    if not shutil.which("go"):
        skip("Go is needed to build heatcheck")
    path = tmp_path_factory.mktemp("bin") / "heatcheck"
    subprocess.run(["go", "build", "-buildvcs=false", "-o", path, "./cmd/heatcheck"], cwd=ROOT, check=True)
    return path


class Site:
    def __init__(self, binary, folder, flags):
        with socket.socket() as probe:
            probe.bind(("127.0.0.1", 0))
            self.address = f"127.0.0.1:{probe.getsockname()[1]}"
        self.binary, self.folder, self.flags = binary, folder, flags
        self.url, self.token = "http://" + self.address, secrets.token_hex(24)
        self.transport = lambda: heatcheck.Server(self.url, token=self.token)

    def publisher(self, name=None, **options):
        """For a new model, unless one is named. Its name is in self.model."""
        self.model = name or f"tower/{secrets.token_hex(4)} ü"
        return heatcheck.Publisher(self.transport(), self.model, **options)

    def run(self, *arguments):
        """The results that a command prints for the model."""
        command = [self.binary, *arguments, "--model", self.model, "--format", "json", *self.flags]
        done = subprocess.run(command, cwd=self.folder, capture_output=True, check=False)
        assert done.returncode in (0, 1), done.stderr
        return [json.loads(line) for line in done.stdout.splitlines()]

    @contextmanager
    def serving(self, *flags):
        log = self.folder / "serve.log"
        command = [self.binary, "serve", "--listen", self.address, "--token", self.token, *self.flags, *flags]
        with log.open("wb") as output:
            process = subprocess.Popen(command, cwd=self.folder, stderr=output)
        try:
            deadline = time.monotonic() + 120
            while not self._is_ready():
                assert process.poll() is None and time.monotonic() < deadline, log.read_text()
                time.sleep(0.05)
            yield self
        finally:
            process.terminate()
            process.wait(60)

    def _is_ready(self):
        try:
            with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(self.url + "/readyz", timeout=5):
                return True
        except OSError:
            return False


@contextmanager
def on_kafka(binary, folder, *flags):
    if not (brokers := os.environ.get("HEATCHECK_TEST_BROKERS")):
        skip("HEATCHECK_TEST_BROKERS names no Kafka; see docs/testing.md")
    from confluent_kafka.admin import AdminClient

    prefix = f"python-{secrets.token_hex(4)}."
    site = Site(binary, folder, ["--brokers", brokers, "--topic-prefix", prefix, "--partitions", "3"])
    site.brokers, site.transport = brokers, lambda: heatcheck.Kafka(brokers, topic_prefix=prefix)
    try:
        with site.serving(*flags):
            yield site
    finally:
        admin = AdminClient({"bootstrap.servers": brokers})
        for deletion in admin.delete_topics([prefix + t for t in ("changes", "results", "dead-letters")]).values():
            deletion.exception()


@pytest.fixture(scope="session")
def api(binary, tmp_path_factory):
    with Site(binary, tmp_path_factory.mktemp("api"), []).serving() as site:
        yield site


@pytest.fixture(scope="session")
def kafka(binary, tmp_path_factory):
    with on_kafka(binary, tmp_path_factory.mktemp("kafka")) as site:
        yield site


@pytest.fixture(params=["api", "kafka"])
def site(request):
    return request.getfixturevalue(request.param)


@pytest.fixture(params=["api", "kafka"])
def site_without_validator(request, binary, tmp_path):
    flags = ("--roles", "api")
    serving = (
        on_kafka(binary, tmp_path, *flags) if request.param == "kafka" else Site(binary, tmp_path, []).serving(*flags)
    )
    with serving as site:
        yield site
