"""A path is committed whole or not at all."""

import gzip
import json
import subprocess
import zipfile

import pytest
from support import PLANT, Recorder, shared, snapshot

import heatcheck
from heatcheck._content import by_key

TEXT = PLANT.read_bytes()


def refusal(tmp_path, content):
    """The event that a file with this content becomes."""
    path, recorder = tmp_path / "model.ifc", Recorder()
    path.write_bytes(content)
    with pytest.raises(heatcheck.Rejected) as rejection:
        heatcheck.Publisher(recorder, "m").commit(path, wait=False)
    (event,) = recorder.events
    assert (event["type"], event["data"]["reason"]) == ("heatcheck.model.unreadable.v1", rejection.value.reason)
    return event["data"]["reason"]


def test_a_file_cut_anywhere_is_unreadable(tmp_path):
    text = TEXT.replace(b"'Tower'", b"');ENDSEC;END-ISO-10303-21;'").replace(b"#30=", b"/*;END-ISO-10303-21;*/#30=")
    for size in [*range(13, 260), *range(260, text.rindex(b"ENDSEC;") + 6, 7)]:
        assert "truncated" in refusal(tmp_path, text[:size]), size


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"", "empty"),
        (b"version https://git-lfs.github.com/spec/v1\n", "LFS"),
        (b"<?xml version='1.0'?>", "XML"),
        (b"\x00\x01 a drawing", "not IFC"),
        (TEXT.replace(b"IFC4", b"IFC2X2_FINAL"), "schema"),
        (TEXT.replace(b"#30=", b"<<<<<<< HEAD\n#30="), "merge conflict"),
        (TEXT + TEXT, "joined"),
        (gzip.compress(TEXT)[:-200], "truncated"),
        (TEXT.replace(b"#40=", b"#4000=").replace(b"END-ISO-10303-21;", b""), "truncated"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_what_is_no_model_is_unreadable(tmp_path, content, cause):
    assert cause in refusal(tmp_path, content)


def test_a_model_is_the_same_however_it_is_saved(tmp_path):
    path, raw = tmp_path / "model.ifc", TEXT.decode().replace("\\X2\\00E4\\X0\\", "ä")
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("__MACOSX/._plant.ifc", "junk")
        archive.writestr("plant.IFC", TEXT)
    ways = [path.read_bytes(), gzip.compress(TEXT), TEXT.replace(b"END-ISO-10303-21;", b""), TEXT.replace(b"\n", b"\r")]
    for content in ways + [raw.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252")]:
        path.write_bytes(content)
        assert snapshot(path) == snapshot(PLANT)


def test_trouble_that_is_not_the_models_publishes_nothing(tmp_path):
    path, recorder = tmp_path / "model.ifc", Recorder()
    with pytest.raises(FileNotFoundError):
        heatcheck.Publisher(recorder, "m").commit(path)
    path.write_bytes(TEXT.replace(b"'IFC4'", b"'IFC4X3_RC9'"))
    with pytest.raises(heatcheck.ModelError, match="IfcOpenShell cannot open"):
        heatcheck.Publisher(recorder, "m").commit(path)
    assert recorder.events == []


@pytest.mark.parametrize(("folder", "step"), [("cases/rules", 3), ("cases/reading", 1)])
def test_the_cases_give_the_objects_that_go_gives(binary, folder, step):
    beyond_ifcopenshell = {"not-a-number-in-geometry.ifc", "schema-release-candidate.ifc", "shuffled-large-ids.ifc"}
    paths = [path for path in sorted(shared(folder).glob("*.ifc*"))[::step] if path.name not in beyond_ifcopenshell]
    assert len(paths) > 30
    for path in paths:
        go = subprocess.run(
            [binary, "events", "--model", "m", "--scope", "all", path], capture_output=True, check=False
        )
        if go.returncode:
            with pytest.raises(heatcheck.Rejected):
                snapshot(path)
            continue
        want = [o for line in go.stdout.splitlines() for o in json.loads(line)["data"].get("upserts", [])]
        assert by_key(snapshot(path, scope="all")) == by_key(want), path.name
