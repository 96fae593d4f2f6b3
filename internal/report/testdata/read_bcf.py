"""Validates a BCF file against its schemas, then prints what bcf-client reads of it.

Arguments: the file, and the folder of its version's schemas.
"""

import json
import sys
import zipfile
from pathlib import Path
from typing import Any

from bcf import bcfxml
from lxml import etree

SCHEMAS = {
    "bcf.version": "version.xsd",
    "extensions.xml": "extensions.xsd",
    "markup.bcf": "markup.xsd",
    "viewpoint.bcfv": "visinfo.xsd",
}


def validate(path: Path, folder: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        for name in archive.namelist():
            if not name.endswith(("/", ".png")):
                schema = etree.parse(folder / SCHEMAS[name.rpartition("/")[2]])
                etree.XMLSchema(schema).assertValid(etree.fromstring(archive.read(name)))


def read(path: Path) -> dict[str, Any]:
    project: Any = bcfxml.load(path)
    topics = {}
    for guid, handler in project.topics.items():
        (viewpoint,) = handler.viewpoints.values()
        eye = viewpoint.visualization_info.perspective_camera.camera_view_point
        topics[guid] = {
            "Title": handler.topic.title,
            "Description": handler.topic.description,
            "Selected": viewpoint.get_selected_guids() or [],
            "Visible": viewpoint.visualization_info.components.visibility.default_visibility,
            "Eye": [eye.x, eye.y, eye.z],
            "PNG": viewpoint.snapshot.startswith(b"\x89PNG"),
        }
    return {"Version": project.version.version_id, "Topics": topics}


if __name__ == "__main__":
    validate(Path(sys.argv[1]), Path(sys.argv[2]))
    json.dump(read(Path(sys.argv[1])), sys.stdout)
