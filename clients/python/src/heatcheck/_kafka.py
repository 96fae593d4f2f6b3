"""The way to the validator through its topics."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from ._content import Json
from ._errors import NoVerdict, TransportError
from ._events import MAX_EVENT_BYTES, partition_of
from ._results import CHECKED, await_results, decode

if TYPE_CHECKING:
    from confluent_kafka import Consumer, KafkaError, Message

# At most so many results are read to learn what a policy wants. The verdict tells the rest.
_MAX_CATCH_UP = 20_000
_PRODUCER = {"acks": "all", "enable.idempotence": True, "message.max.bytes": MAX_EVENT_BYTES + 16_384}
_CONSUMER = {
    "enable.auto.commit": False,
    "enable.partition.eof": True,
    "auto.offset.reset": "earliest",
    "fetch.wait.max.ms": 50,
}


class Kafka:
    """The topics of a heatcheck on Kafka. It needs the extra "kafka".

    config holds librdkafka's settings, as for TLS and SASL. timeout bounds each
    exchange with the brokers, in seconds. No connection is kept between commits.
    """

    def __init__(
        self,
        brokers: str | Iterable[str],
        *,
        topic_prefix: str = "heatcheck.",
        config: Mapping[str, Any] | None = None,
        timeout: float = 30,
    ) -> None:
        try:
            import confluent_kafka
        except ImportError as error:
            raise ImportError("Kafka needs confluent-kafka: install heatcheck with its extra, [kafka]") from error
        config = config or {}
        for name in config:
            if name in ("transactional.id", "request.required.acks", "acks", "enable.idempotence"):
                raise ValueError(f"{name} cannot be set: commits go without transactions, and to all replicas")
        self._library = confluent_kafka
        self._brokers = brokers if isinstance(brokers, str) else ",".join(brokers)
        if not self._brokers:
            raise ValueError("brokers is empty; give at least one, as host:port")
        self._changes, self._results = topic_prefix + "changes", topic_prefix + "results"
        self._timeout = timeout
        self._config: Json = {
            "bootstrap.servers": self._brokers,
            "client.id": "heatcheck-python",
            "allow.auto.create.topics": False,
            "logger": _logger(),
            "error_cb": self._note,
            **config,
        }
        self._trouble = threading.local()
        # For each model, its last verdict and the offset that has been read up to.
        self._known: dict[str, tuple[Json, int]] = {}

    def _standing(self, model: str) -> Json:
        verdict, offset = self._known.get(model, ({}, 0))
        with self._reading(model) as (consumer, partition, end):
            if offset > end:  # the topic is a new one
                verdict, offset = {}, 0
            for value in self._values(consumer, model, partition, max(offset, end - _MAX_CATCH_UP), end):
                if CHECKED.encode() in value and (result := decode(value)) and result["type"] == CHECKED:
                    verdict = result["data"]
        self._known[model] = verdict, end
        return verdict

    def _earlier(self, model: str, commit: str) -> list[Json] | None:
        with self._reading(model) as (consumer, partition, end):
            return await_results(self._values(consumer, model, partition, 0, end), commit, None)

    def _submit(self, model: str, commit: str, attempt: int, events: list[bytes], wait: float | None) -> list[Json]:
        if wait is None:
            self._produce(model, commit, events)
            return []
        with self._reading(model) as (consumer, partition, end):
            self._produce(model, commit, events)
            results = await_results(self._values(consumer, model, partition, end, None, wait), commit, attempt)
        if not results:
            raise NoVerdict(commit)
        return results

    def _produce(self, model: str, commit: str, events: list[bytes]) -> None:
        failures: list[KafkaError | None] = []
        with self._explained(f"publish commit {commit}"):
            limit = {"message.timeout.ms": int(self._timeout * 1000)}
            producer = self._library.Producer({"compression.type": "lz4", **limit, **self._config, **_PRODUCER})
            partition = self._partition(producer, self._changes, model)
            for sent, event in enumerate(events, 1):
                producer.produce(
                    self._changes,
                    value=event,
                    key=model.encode(),
                    partition=partition,
                    headers=[("content-type", b"application/cloudevents+json")],
                    on_delivery=lambda error, _: failures.append(error),
                )
                # A few at a time, so that the timeout is not for the whole of a large commit.
                if sent % 8 == 0 or sent == len(events):
                    producer.flush()
                    if failure := next(filter(None, failures), None):
                        raise self._library.KafkaException(failure)

    @contextmanager
    def _reading(self, model: str) -> Iterator[tuple[Consumer, int, int]]:
        """A consumer, the model's partition of the results, and where that ends. No group is joined."""
        with self._explained(f"read {self._results}"):
            consumer = self._library.Consumer({"group.id": "heatcheck-python", **self._config, **_CONSUMER})
            try:
                partition = self._partition(consumer, self._results, model)
                place = self._library.TopicPartition(self._results, partition)
                yield consumer, partition, consumer.get_watermark_offsets(place, timeout=self._timeout)[1]
            finally:
                consumer.close()

    def _values(
        self, consumer: Consumer, model: str, partition: int, start: int, end: int | None, wait: float = 0
    ) -> Iterator[bytes]:
        """A model's records from one offset to another or, with no end, for wait seconds."""
        if end is not None and start >= end:
            return
        consumer.assign([self._library.TopicPartition(self._results, partition, start)])
        key, deadline = model.encode(), time.monotonic() + (wait if end is None else self._timeout)
        while (left := deadline - time.monotonic()) > 0:
            message: Message | None = consumer.poll(min(left, 0.5))
            if message is None:
                continue
            if error := message.error():
                if error.code() != self._library.KafkaError._PARTITION_EOF:
                    raise self._library.KafkaException(error)
            elif message.key() == key:
                yield message.value() or b""
            if end is not None:
                if error or (message.offset() or 0) + 1 >= end:
                    return
                deadline = time.monotonic() + self._timeout
        if end is not None:
            raise TransportError(f"cannot read {self._results} at {self._brokers}: it stopped answering")

    def _partition(self, client: Any, topic: str, model: str) -> int:
        try:
            found = client.list_topics(topic, timeout=self._timeout).topics[topic]
        except self._library.KafkaException:
            for _ in range(100):  # has the client tell why
                client.poll(0)
            raise
        if found.error and found.error.code() == self._library.KafkaError.UNKNOWN_TOPIC_OR_PART:
            raise TransportError(f"there is no topic {topic}: start heatcheck serve first, or correct topic_prefix")
        if found.error:
            raise self._library.KafkaException(found.error)
        return partition_of(model, len(found.partitions))

    def _note(self, error: KafkaError) -> None:
        if error.code() != self._library.KafkaError._ALL_BROKERS_DOWN:
            self._trouble.last = error.str()

    @contextmanager
    def _explained(self, operation: str) -> Iterator[None]:
        self._trouble.last = ""
        try:
            yield
        except self._library.KafkaException as error:
            cause = error.args[0].str() + (f" ({self._trouble.last})" if self._trouble.last else "")
            raise TransportError(f"cannot {operation} at {self._brokers}: {cause}") from error


def _logger() -> logging.Logger:
    """Keeps librdkafka off standard error, unless the program has set up logging."""
    logger = logging.getLogger("heatcheck.kafka")
    if not logger.handlers:
        logger.addHandler(logging.NullHandler())
    return logger
