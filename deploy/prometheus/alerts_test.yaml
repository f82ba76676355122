# promtool test rules alerts_test.yaml
# Each case has series that must fire an alert, and series or moments that must not.
rule_files: [alerts.yaml]
evaluation_interval: 1m

tests:
  - name: one installation goes away, and another stays
    interval: 1m
    input_series:
      - {series: 'nsmf_build_info{job="gone", instance="a"}', values: 1x4 stale}
      - {series: 'up{job="gone", instance="a"}', values: 1x4 0x20}
      - {series: 'nsmf_build_info{job="fine", instance="b"}', values: 1x25}
      - {series: 'up{job="fine", instance="b"}', values: 1x25}
      - {series: 'up{job="not-nsmf", instance="c"}', values: 0x25}
    promql_expr_test:
      - {expr: 'ALERTS{alertstate="firing"}', eval_time: 6m, exp_samples: []}
      - expr: &firing sum without (alertstate) (ALERTS{alertstate="firing"})
        eval_time: 12m
        exp_samples:
          - {labels: '{alertname="NsmfDown", job="gone", severity="critical"}', value: 1}
          - {labels: '{alertname="NsmfReplicaDown", job="gone", instance="a", severity="warning"}', value: 1}

  - name: nsmf was never scraped
    interval: 1m
    input_series: []
    promql_expr_test:
      - expr: *firing
        eval_time: 3m
        exp_samples:
          - {labels: '{alertname="NsmfDown", severity="critical"}', value: 1}

  - name: shards
    interval: 1m
    input_series:
      - &running {series: 'nsmf_build_info{job="n"}', values: 1x90}
      - {series: 'nsmf_shards_held{job="take-over", instance="a"}', values: 32x8 32 64x5}
      - {series: 'nsmf_shards_held{job="take-over", instance="b"}', values: 32x8 stale}
      - {series: 'nsmf_shards_held{job="short", instance="a"}', values: 43x15}
      - {series: 'nsmf_shards_held{job="two-stores", instance="a"}', values: 64x15}
      - {series: 'nsmf_shards_held{job="two-stores", instance="b"}', values: 64x15}
    promql_expr_test:
      - expr: *firing
        eval_time: 9m
        exp_samples:
          - {labels: '{alertname="NsmfShardsNotDriven", job="short", severity="critical"}', value: 1}
          - {labels: '{alertname="NsmfShardsDrivenTwice", job="two-stores", severity="critical"}', value: 1}

  - name: the store, the API and the loops
    interval: 1m
    input_series:
      - *running
      - {series: 'nsmf_store_write_errors_total{job="n"}', values: 0+5x20}
      - {series: 'nsmf_store_write_errors_total{job="blip"}', values: 0x15 3x5}
      - {series: 'nsmf_http_requests_total{job="n", route="/api/v1/slices", code="503"}', values: 0+1x20}
      - {series: 'nsmf_http_requests_total{job="n", route="/api/v1/slices", code="200"}', values: 0+9x20}
      - {series: 'nsmf_http_requests_total{job="n", route="/healthz", code="200"}', values: 0+900x20}
      - {series: 'nsmf_http_requests_total{job="blip", route="/readyz", code="503"}', values: 0+9x20}
      - {series: 'nsmf_http_requests_total{job="blip", route="/api/v1/slices", code="404"}', values: 0+9x20}
      - {series: 'nsmf_missed_ticks_total{job="n", loop="poll", domain="ran"}', values: 0+1x20}
      - {series: 'nsmf_missed_ticks_total{job="n", loop="decide"}', values: 0x15 7x5}
    promql_expr_test:
      - expr: *firing
        eval_time: 18m
        exp_samples:
          - {labels: '{alertname="NsmfStoreWritesFailing", job="n", severity="critical"}', value: 1}
          - {labels: '{alertname="NsmfRequestsFailing", job="n", severity="warning"}', value: 1}
          - {labels: '{alertname="NsmfFallingBehind", job="n", loop="poll", domain="ran", severity="warning"}', value: 1}

  - name: a freeze explains a backlog, until it is forgotten
    interval: 1m
    input_series:
      - *running
      - {series: 'nsmf_frozen{job="frozen"}', values: 1x70}
      - {series: 'nsmf_pushes_pending{job="frozen", domain="ran"}', values: 5000x70}
      - {series: 'nsmf_frozen{job="n"}', values: 0x70}
      - {series: 'nsmf_pushes_pending{job="n", domain="ran"}', values: 5000x40 0x30}
      - {series: 'nsmf_pushes_pending{job="n", domain="core"}', values: 16x70}
    promql_expr_test:
      - expr: *firing
        eval_time: 30m
        exp_samples:
          - {labels: '{alertname="NsmfPushBacklog", job="n", domain="ran", severity="warning"}', value: 1}
      - expr: *firing
        eval_time: 61m
        exp_samples:
          - {labels: '{alertname="NsmfFrozen", job="frozen", severity="warning"}', value: 1}

  - name: slices alert once for all replicas, and not for a breach that is repaired
    interval: 1m
    input_series:
      - *running
      - {series: 'nsmf_slices_by_sla_status{job="n", instance="a", sla_status="breached"}', values: 1x35}
      - {series: 'nsmf_slices_by_sla_status{job="n", instance="b", sla_status="breached"}', values: 2x35}
      - {series: 'nsmf_slices_by_sla_status{job="n", sla_status="infeasible"}', values: 1x35}
      - {series: 'nsmf_slices_by_sla_status{job="n", sla_status="unknown"}', values: 1x35}
      - {series: 'nsmf_slices{job="n", state="failed"}', values: 1x35}
      - {series: 'nsmf_slices{job="n", state="deleting"}', values: 1x35}
      - {series: 'nsmf_slices_by_sla_status{job="fine", sla_status="met"}', values: 9x35}
      - {series: 'nsmf_slices_by_sla_status{job="fine", sla_status="breached"}', values: 0x29 4 4 0x3}
      - {series: 'nsmf_slices{job="fine", state="active"}', values: 9x35}
    promql_expr_test:
      - {expr: *firing, eval_time: 4m, exp_samples: []}
      - expr: *firing
        eval_time: 31m
        exp_samples:
          - {labels: '{alertname="NsmfSLABreached", job="n", severity="critical"}', value: 1}
          - {labels: '{alertname="NsmfSLAInfeasible", job="n", severity="critical"}', value: 1}
          - {labels: '{alertname="NsmfSLAUnknown", job="n", severity="warning"}', value: 1}
          - {labels: '{alertname="NsmfProvisioningFailed", job="n", severity="warning"}', value: 1}
          - {labels: '{alertname="NsmfDeletionStuck", job="n", severity="warning"}', value: 1}
    alert_rule_test:
      - alertname: NsmfSLABreached
        eval_time: 31m
        exp_alerts:
          - exp_labels: {job: "n", severity: critical}
            exp_annotations:
              summary: "Slices over their SLA: 3."
              description: >-
                A repair should take seconds, so something holds it up. GET /api/v1/alarms names the slices. Look at
                their faults and decisions for a pin, a freeze, or a domain that does not apply its targets.

  - name: a domain's faults alert, and its refusals do not
    interval: 1m
    input_series:
      - *running
      - {series: 'nsmf_domain_up{job="n", instance="a", domain="ran"}', values: 0x20}
      - {series: 'nsmf_domain_up{job="n", instance="b", domain="ran"}', values: 1x20}
      - {series: 'nsmf_domain_up{job="n", instance="a", domain="core"}', values: 1x17 0 1}
      - {series: 'nsmf_pushes_total{job="n", domain="ran"}', values: 0+10x20}
      - {series: 'nsmf_push_errors_total{job="n", domain="ran", kind="rejected"}', values: 0+2x20}
      - {series: 'nsmf_pushes_total{job="n", domain="core"}', values: 0+10x20}
      - {series: 'nsmf_push_errors_total{job="n", domain="core", kind="refused"}', values: 0+9x20}
      - {series: 'nsmf_samples_total{job="n", domain="ran"}', values: 0x20}
      - {series: 'nsmf_samples_dropped_total{job="n", domain="ran"}', values: 0+60x20}
      - {series: 'nsmf_samples_total{job="n", domain="core"}', values: 0+600x20}
      - {series: 'nsmf_samples_dropped_total{job="n", domain="core"}', values: 0+1x20}
    promql_expr_test:
      - expr: *firing
        eval_time: 18m
        exp_samples:
          - {labels: '{alertname="NsmfDomainDown", job="n", domain="ran", severity="critical"}', value: 1}
          - {labels: '{alertname="NsmfPushesFailing", job="n", domain="ran", severity="warning"}', value: 1}
          - {labels: '{alertname="NsmfSamplesDropped", job="n", domain="ran", severity="warning"}', value: 1}

  - name: notifications
    interval: 1m
    input_series:
      - *running
      - {series: 'nsmf_notifications_failures_total{job="n"}', values: 0+2x20}
      - {series: 'nsmf_notifications_failures_total{job="blip"}', values: 0x15 2x5}
      - {series: 'nsmf_notifications_dropped_total{job="n", reason="overflow"}', values: 0x15 1x25}
      - {series: 'nsmf_notifications_dropped_total{job="n", reason="rejected"}', values: 4x40}
    promql_expr_test:
      - expr: *firing
        eval_time: 18m
        exp_samples:
          - {labels: '{alertname="NsmfNotificationsFailing", job="n", severity="warning"}', value: 1}
          - {labels: '{alertname="NsmfNotificationsDropped", job="n", reason="overflow", severity="warning"}', value: 1}
      - {expr: *firing, eval_time: 40m, exp_samples: []}
