import json
import os
from pathlib import Path

import pytest

import heatcheck

ROOT = Path(__file__).resolve().parents[3]
VECTORS = ROOT / "clients" / "vectors"
STORY = ROOT / "e2e" / "testdata" / "revisions"
PLANT = VECTORS / "plant.ifc"


def skip(why):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(why)


def shared(folder):
    path = ROOT.parent / "shared" / folder
    if not path.is_dir():
        (pytest.skip if os.environ.get("HEATCHECK_TEST_SHARED") == "optional" else skip)(f"{path} is absent")
    return path


def load(path):
    return json.loads(path.read_bytes())


def guid(label):
    """The GlobalId of an object in the vectors."""
    return "1" + label.ljust(21, "0")


class Recorder(heatcheck.Server):
    """Keeps the events of commits that are not waited for."""

    def __init__(self):
        self.events = []

    def _standing(self, model):
        return {}

    def _earlier(self, model, commit):
        return None

    def _submit(self, model, commit, attempt, events, wait):
        self.events += map(json.loads, events)
        return []


def snapshot(model, **options):
    recorder = Recorder()
    heatcheck.Publisher(recorder, "m", **options).commit(model, wait=False)
    return [o for event in recorder.events for o in event["data"].get("upserts", [])]
