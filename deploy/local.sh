#!/usr/bin/env bash
# heatcheck with Kafka and PostgreSQL on loopback, without Docker.
set -euo pipefail

usage() {
  cat <<END
Usage: $0 [--data DIR] [--port N] [--kafka-port N] [-- FLAGS OF SERVE]

Starts Kafka, PostgreSQL and heatcheck on 127.0.0.1, until Ctrl-C. It needs Go,
Java 17, Maven and PostgreSQL's server programs.

  --data DIR      where all three keep their data (default: .heatcheck-stack)
  --port N        port of the pages and the API (default: 8080)
  --kafka-port N  port of Kafka (default: 9092)
END
}

data=.heatcheck-stack port=8080 kafka_port=9092
while [ $# != 0 ]; do
  case $1${2:+ VALUE} in
    '--data VALUE') data=$2 ;;
    '--port VALUE') port=$2 ;;
    '--kafka-port VALUE') kafka_port=$2 ;;
    -- | '-- VALUE') shift && break ;;
    -h* | --help*) usage && exit ;;
    *) usage >&2 && exit 2 ;;
  esac
  shift 2
done

root=$(CDPATH='' cd "$(dirname "$0")/.." && pwd)
addresses=$(mktemp)
services='' heatcheck=''

# heatcheck goes first: it needs the others to finish the work in hand.
stop() {
  trap '' INT TERM HUP
  for process in $heatcheck $services; do
    if kill "$process" 2>/dev/null; then wait "$process" || true; fi
  done
  rm -f "$addresses"
}
trap stop EXIT
trap 'exit 0' INT TERM HUP

# start runs a command in a process group of its own, where Ctrl-C does not
# reach it before its turn.
start() {
  set -m
  "$@" </dev/null &
  set +m
}

echo "building heatcheck" >&2
mkdir -p -- "$data/bin"
bin=$(CDPATH='' cd -- "$data/bin" && pwd)
go build -C "$root" -o "$bin/" ./cmd/heatcheck ./internal/testenv/cmd/services

echo "starting Kafka and PostgreSQL in $data; the first time, Maven fetches Kafka" >&2
start "$bin/services" -for 0 -data "$data" -kafka-port "$kafka_port" >"$addresses"
services=$!
until grep -q HEATCHECK_TEST_BROKERS "$addresses"; do
  kill -0 "$services" 2>/dev/null || exit 2
  sleep 0.2
done
# shellcheck source=/dev/null
. "$addresses"

start "$bin/heatcheck" serve "$@" --listen "127.0.0.1:$port" --data "$data/heatcheck" \
  --brokers "$HEATCHECK_TEST_BROKERS" --database "$HEATCHECK_TEST_DATABASE"
heatcheck=$!
cat >&2 <<END
Pages and API  http://127.0.0.1:$port
Kafka          $HEATCHECK_TEST_BROKERS
PostgreSQL     $HEATCHECK_TEST_DATABASE
END
wait "$heatcheck"
