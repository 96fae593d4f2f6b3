# For promtool test rules. Each check lists all the alerts that fire then.
rule_files: [../alerts.yaml]
tests:
  - name: a busy day with a restart
    interval: 1m
    input_series:
      - {series: 'up{job="heatcheck", instance="a"}', values: 1x10 0x3 1x45}
      - {series: 'heatcheck_log_up{job="heatcheck", instance="a"}', values: 1x20 0x2 1x36}
      - {series: 'heatcheck_database_up{job="heatcheck", instance="a"}', values: 1x60}
      - {series: 'heatcheck_consumer_lag_records{job="heatcheck", instance="a", partition="0"}', values: 0 9x10 0 9x10 0 9x10 0x24}
      - {series: 'heatcheck_outbox_age_seconds{job="heatcheck", instance="a"}', values: 2x60}
      - {series: 'heatcheck_dead_letters_total{job="heatcheck", instance="a"}', values: 7x60}
      - {series: 'heatcheck_commit_rejections_total{job="heatcheck", instance="a", code="unreadable"}', values: 0+1x60}
      - {series: 'heatcheck_commit_to_verdict_seconds_bucket{job="heatcheck", instance="a", le="60"}', values: 0+19x60}
      - {series: 'heatcheck_commit_to_verdict_seconds_bucket{job="heatcheck", instance="a", le="300"}', values: 0+20x60}
      - {series: 'heatcheck_commit_to_verdict_seconds_bucket{job="heatcheck", instance="a", le="+Inf"}', values: 0+20x60}
      - {series: 'heatcheck_destination_running{job="heatcheck", instance="a", destination="chat"}', values: 1x60}
      - {series: 'heatcheck_destination_state{job="heatcheck", instance="a", destination="chat", state="throttled"}', values: 1x60}
      - {series: 'heatcheck_delivery_lag_records{job="heatcheck", instance="a", destination="chat"}', values: 3x60}
    promql_expr_test:
      - expr: &firing sum by (alertname, instance, partition, destination) (ALERTS{alertstate="firing"})
        eval_time: 14m
      - expr: *firing
        eval_time: 23m
      - expr: *firing
        eval_time: 55m

  - name: one instance ends, and then the other
    interval: 1m
    input_series:
      - {series: 'up{job="heatcheck", instance="a"}', values: 0x60}
      - {series: 'up{job="heatcheck", instance="b"}', values: 1x20 0x40}
    promql_expr_test:
      - expr: *firing
        eval_time: 16m
        exp_samples:
          - {labels: '{alertname="HeatcheckInstanceDown", instance="a"}', value: 1}
      - expr: *firing
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="HeatcheckDown"}', value: 1}

  - name: no target is left
    interval: 1m
    input_series:
      - {series: 'up{job="heatcheck", instance="a"}', values: 1 stale}
    promql_expr_test:
      - expr: *firing
        eval_time: 10m
        exp_samples:
          - {labels: '{alertname="HeatcheckDown"}', value: 1}

  - name: outages
    interval: 1m
    input_series:
      - {series: 'up{job="heatcheck", instance="a"}', values: 1x60}
      - {series: 'heatcheck_log_up{job="heatcheck", instance="a"}', values: 0x60}
      - {series: 'heatcheck_database_up{job="heatcheck", instance="a"}', values: 0x60}
    promql_expr_test:
      - expr: *firing
        eval_time: 6m
        exp_samples:
          - {labels: '{alertname="HeatcheckLogUnreachable", instance="a"}', value: 1}
          - {labels: '{alertname="HeatcheckDatabaseUnreachable", instance="a"}', value: 1}

  - name: two instances report one backlog
    interval: 1m
    input_series:
      - {series: 'up{job="heatcheck", instance="a"}', values: 1x60}
      - {series: 'heatcheck_consumer_lag_records{job="heatcheck", instance="a", partition="3"}', values: 5x60}
      - {series: 'heatcheck_consumer_lag_records{job="heatcheck", instance="b", partition="3"}', values: 5x60}
      - {series: 'heatcheck_outbox_age_seconds{job="heatcheck", instance="a"}', values: 0+60x60}
      - {series: 'heatcheck_outbox_age_seconds{job="heatcheck", instance="b"}', values: 0+60x60}
    promql_expr_test:
      - expr: *firing
        eval_time: 9m
      - expr: *firing
        eval_time: 16m
        exp_samples:
          - {labels: '{alertname="HeatcheckValidatorBehind", partition="3"}', value: 1}
          - {labels: '{alertname="HeatcheckResultsUnpublished"}', value: 1}

  - name: slow verdicts
    interval: 1m
    input_series:
      - {series: 'up{job="heatcheck", instance="a"}', values: 1x60}
      - {series: 'heatcheck_commit_to_verdict_seconds_bucket{job="heatcheck", instance="a", le="60"}', values: 0+8x60}
      - {series: 'heatcheck_commit_to_verdict_seconds_bucket{job="heatcheck", instance="a", le="300"}', values: 0+10x60}
      - {series: 'heatcheck_commit_to_verdict_seconds_bucket{job="heatcheck", instance="a", le="+Inf"}', values: 0+10x60}
    promql_expr_test:
      - expr: *firing
        eval_time: 35m
        exp_samples:
          - {labels: '{alertname="HeatcheckVerdictsSlow"}', value: 1}

  - name: single losses alert for an hour
    interval: 1m
    input_series:
      - {series: 'up{job="heatcheck", instance="a"}', values: 1x90}
      - {series: 'heatcheck_dead_letters_total{job="heatcheck", instance="a"}', values: 0x5 1x85}
      - {series: 'heatcheck_commit_rejections_total{job="heatcheck", instance="a", code="internal"}', values: 0x5 1x85}
      - {series: 'heatcheck_deliveries_dropped_total{job="heatcheck", instance="a", destination="chat"}', values: 0x5 1x85}
    promql_expr_test:
      - expr: *firing
        eval_time: 7m
        exp_samples:
          - {labels: '{alertname="HeatcheckDeadLetters"}', value: 1}
          - {labels: '{alertname="HeatcheckInternalError"}', value: 1}
          - {labels: '{alertname="HeatcheckDeliveriesDropped", destination="chat"}', value: 1}
      - expr: *firing
        eval_time: 70m

  - name: a failing destination beside a removed one
    interval: 1m
    input_series:
      - {series: 'up{job="heatcheck", instance="a"}', values: 1x60}
      - {series: 'heatcheck_destination_running{job="heatcheck", instance="a", destination="chat"}', values: 1x60}
      - {series: 'heatcheck_destination_state{job="heatcheck", instance="a", destination="chat", state="failing"}', values: 1x60}
      - {series: 'heatcheck_destination_running{job="heatcheck", instance="a", destination="removed"}', values: 0x60}
      - {series: 'heatcheck_destination_state{job="heatcheck", instance="a", destination="removed", state="failing"}', values: 1x60}
      - {series: 'heatcheck_delivery_lag_records{job="heatcheck", instance="a", destination="removed"}', values: 40x60}
    promql_expr_test:
      - expr: *firing
        eval_time: 31m
        exp_samples:
          - {labels: '{alertname="HeatcheckDestinationFailing", destination="chat"}', value: 1}

  - name: nothing delivers
    interval: 1m
    input_series:
      - {series: 'up{job="heatcheck", instance="a"}', values: 1x60}
      - {series: 'heatcheck_destination_running{job="heatcheck", instance="a", destination="chat"}', values: 0x60}
      - {series: 'heatcheck_delivery_lag_records{job="heatcheck", instance="a", destination="chat"}', values: 0x20 4x40}
    promql_expr_test:
      - expr: *firing
        eval_time: 20m
      - expr: *firing
        eval_time: 40m
        exp_samples:
          - {labels: '{alertname="HeatcheckDeliveriesStopped"}', value: 1}
