"""Commit IfcOpenShell models to heatcheck, and hear the verdict."""

from ._errors import HeatcheckError, ModelError, NoVerdict, Rejected, TransportError
from ._kafka import Kafka
from ._publisher import Publisher
from ._results import Verdict, Violation
from ._server import Server

__all__ = [
    "HeatcheckError",
    "Kafka",
    "ModelError",
    "NoVerdict",
    "Publisher",
    "Rejected",
    "Server",
    "TransportError",
    "Verdict",
    "Violation",
]
