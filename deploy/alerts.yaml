# Prometheus rules. The scrape job's name must hold "heatcheck".
#
# Every instance reports the same lag, outbox, dead letters and destinations,
# which it reads from the database: hence max, and one alert for them all.
groups:
  - name: heatcheck
    rules:
      - alert: HeatcheckDown
        expr: max by (namespace, job) (up{job=~".*heatcheck.*"}) == 0 or absent(up{job=~".*heatcheck.*"})
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: No heatcheck instance answers.
          description: An instance that cannot start says why in the last line of its log.

      - alert: HeatcheckInstanceDown
        expr: up{job=~".*heatcheck.*"} == 0 and on (namespace, job) max by (namespace, job) (up) == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} does not answer."
          description: Other instances do. The last line of its log says why it stopped.

      - alert: HeatcheckLogUnreachable
        expr: heatcheck_log_up == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach its log."
          description: It takes no commits until Kafka, or the embedded log's disk, is back.

      - alert: HeatcheckDatabaseUnreachable
        expr: heatcheck_database_up == 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "{{ $labels.instance }} cannot reach its database."
          description: Commits wait in the log until it is back.

      - alert: HeatcheckValidatorBehind
        expr: max by (namespace, job, partition) (heatcheck_consumer_lag_records) > 0
        for: 15m
        labels: {severity: critical}
        annotations:
          summary: "Partition {{ $labels.partition }} has not caught up for 15 minutes."
          description: Its models wait for their verdicts. See that an instance has the validator role, and read its log.

      - alert: HeatcheckVerdictsSlow
        expr: histogram_quantile(0.9, sum by (namespace, job, le) (rate(heatcheck_commit_to_verdict_seconds_bucket[15m]))) > 60
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: Over a tenth of commits wait more than a minute for a verdict.
          description: Add validators, up to the number of partitions, or see whether the database is slow.

      - alert: HeatcheckResultsUnpublished
        expr: max by (namespace, job) (heatcheck_outbox_age_seconds) > 300
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: Results are stored but do not reach the results topic.
          description: Trackers and chats hear nothing meanwhile. Check the topic's replicas and the right to write to it.

      - alert: HeatcheckDeadLetters
        expr: max by (namespace, job) (increase(heatcheck_dead_letters_total[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: A publisher has sent records that cannot be processed.
          description: heatcheck dead-letters lists them with their causes.

      - alert: HeatcheckInternalError
        expr: sum by (namespace, job) (increase(heatcheck_commit_rejections_total{code="internal"}[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: A commit was rejected by a fault in heatcheck.
          description: The validator's log names the model and the cause. Please report it.

      # A destination that is taken out of the configuration keeps its last state, but does not run.
      - alert: HeatcheckDestinationFailing
        expr: |
          max by (namespace, job, destination) (heatcheck_destination_state{state=~"failing|degraded"}) == 1
          and max by (namespace, job, destination) (heatcheck_destination_running) == 1
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Deliveries to {{ $labels.destination }} fail."
          description: heatcheck destinations shows the last error.

      - alert: HeatcheckDeliveriesStopped
        expr: |
          max by (namespace, job) (heatcheck_destination_running) == 0
          and max by (namespace, job) (heatcheck_delivery_lag_records) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: Results wait, and no instance delivers to any destination.
          description: See that an instance has the deliveries role.

      - alert: HeatcheckDeliveriesDropped
        expr: max by (namespace, job, destination) (increase(heatcheck_deliveries_dropped_total[1h])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Deliveries to {{ $labels.destination }} were given up."
          description: heatcheck destinations shows the last error. The results topic still has them.
