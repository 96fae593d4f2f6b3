name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  check:
    runs-on: ubuntu-24.04
    timeout-minutes: 40
    env:
      # Kafka and PostgreSQL come from testcontainers; a failure there is no fall-back.
      HEATCHECK_TEST_SERVERS: docker
      # ../shared is not in the repository, so the tests that read it may skip. No others may.
      HEATCHECK_TEST_SHARED: optional
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-go@v5
        with:
          go-version-file: go.mod
      - uses: actions/cache@v4
        with:
          path: |
            ~/.cache/heatcheck-test/tools
            ~/.cache/heatcheck-test/kafka-*
          key: tools-${{ runner.os }}-${{ hashFiles('.ci/run', 'internal/testenv/local/pom.xml') }}
      - run: .ci/run
