# One installation is one job in one namespace. Each description says what to do.
groups:
  - name: nsmf-service
    rules:
      - alert: NsmfDown
        expr: |
          group by (namespace, job) (last_over_time(nsmf_build_info[1h]))
            unless group by (namespace, job) (nsmf_build_info)
          or absent_over_time(nsmf_build_info[1h])
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "No replica of nsmf can be scraped."
          description: >-
            The domains keep their targets, but nothing repairs a breach. Read the last lines of the log: a start
            fails on a bad configuration or a store that it cannot open. If nsmf runs, check the scrape's token and
            certificate.
      - alert: NsmfReplicaDown
        expr: up == 0 and on (job, instance) last_over_time(nsmf_build_info[1d])
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Replica {{ $labels.instance }} cannot be scraped."
          description: >-
            Other replicas take its slices. Find out why it stopped, and raise its memory limit if it was killed for
            that.
      - alert: NsmfShardsNotDriven
        expr: 64 - sum by (namespace, job) (nsmf_shards_held) > 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "{{ $value }} of 64 shards have no replica."
          description: >-
            Their slices keep their targets, unwatched. Check that the replicas reach PostgreSQL, and look for
            "cannot take or share out shards" in their logs. A replica that runs but is not scraped causes this too.
      - alert: NsmfShardsDrivenTwice
        expr: sum by (namespace, job) (nsmf_shards_held) > 64
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "The replicas hold {{ $value }} shards, and there are only 64."
          description: >-
            They do not share one store, or Prometheus scrapes one twice. Give every replica the same store.url, and
            each installation a job of its own.
      - alert: NsmfStoreWritesFailing
        expr: sum by (namespace, job) (rate(nsmf_store_write_errors_total[2m])) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Writes to the store fail."
          description: >-
            New slices are refused, and learning is not saved. The log has the cause. Check the disk's free space,
            and that PostgreSQL is the primary.
      - alert: NsmfRequestsFailing
        expr: |
          sum by (namespace, job) (rate(nsmf_http_requests_total{code=~"5..", route!~"/healthz|/readyz|/metrics"}[5m]))
            / sum by (namespace, job) (rate(nsmf_http_requests_total{route!~"/healthz|/readyz|/metrics"}[5m])) > 0.05
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of API requests fail."
          description: >-
            503 means that the store or the token issuer is away. For 500, read the log.
      - alert: NsmfFallingBehind
        expr: sum by (namespace, job, loop, domain) (rate(nsmf_missed_ticks_total[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "The {{ $labels.loop }} loop keeps missing ticks."
          description: >-
            If one domain's polls are slow, lengthen its queryEpoch. Otherwise add CPU or replicas, or lengthen
            decomposition.decisionEpoch.
      - alert: NsmfFrozen
        expr: max by (namespace, job) (nsmf_frozen) == 1
        for: 1h
        labels: {severity: warning}
        annotations:
          summary: "Pushes have been frozen for an hour."
          description: >-
            No slice is provisioned or repaired meanwhile. GET /api/v1/freeze says who froze them and why. Lift the
            freeze when that work is over.

  - name: nsmf-slices
    rules:
      - alert: NsmfSLABreached
        expr: sum by (namespace, job) (nsmf_slices_by_sla_status{sla_status="breached"}) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Slices over their SLA: {{ $value }}."
          description: >-
            A repair should take seconds, so something holds it up. GET /api/v1/alarms names the slices. Look at
            their faults and decisions for a pin, a freeze, or a domain that does not apply its targets.
      - alert: NsmfSLAInfeasible
        expr: sum by (namespace, job) (nsmf_slices_by_sla_status{sla_status="infeasible"}) > 0
        for: 5m
        labels: {severity: critical}
        annotations:
          summary: "Slices whose SLA no split can meet: {{ $value }}."
          description: >-
            They run on their fastest split. Their models show which domain's floor has risen: add capacity there,
            or agree on a looser SLA.
      - alert: NsmfSLAUnknown
        expr: sum by (namespace, job) (nsmf_slices_by_sla_status{sla_status="unknown"}) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Active slices without recent samples: {{ $value }}."
          description: >-
            Their targets are not loosened, and a breach would go unseen. Find the domain whose latency is missing
            from such a slice, and check its feedback or its PromQL.
      - alert: NsmfProvisioningFailed
        expr: sum by (namespace, job) (nsmf_slices{state="failed"}) > 0
        for: 5m
        labels: {severity: warning}
        annotations:
          summary: "Slices that could not be provisioned: {{ $value }}."
          description: >-
            Each one's cause says why. Mend that and change the slice, which provisions it again, or delete it.
      - alert: NsmfDeletionStuck
        expr: sum by (namespace, job) (nsmf_slices{state="deleting"}) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Slices that a domain has not let go of: {{ $value }}."
          description: >-
            Their faults name the domain and its answer. Deletion goes on by itself once the domain accepts it.

  - name: nsmf-domains
    rules:
      - alert: NsmfDomainDown
        expr: min by (namespace, job, domain) (nsmf_domain_up) == 0
        for: 2m
        labels: {severity: critical}
        annotations:
          summary: "Domain {{ $labels.domain }} does not answer."
          description: >-
            GET /api/v1/domains has the last error. Check the NSSMF, the route to it, and its credentials and
            certificate. nsmf catches up by itself.
      - alert: NsmfPushesFailing
        expr: |
          sum by (namespace, job, domain) (rate(nsmf_push_errors_total{kind!="refused"}[5m]))
            / sum by (namespace, job, domain) (rate(nsmf_pushes_total[5m])) > 0.1
        for: 10m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value | humanizePercentage }} of pushes to {{ $labels.domain }} fail."
          description: >-
            The log and the slices' faults have the domain's answer. If that is how it refuses a tight target, add
            the status to its refusalCodes.
      - alert: NsmfPushBacklog
        expr: |
          sum by (namespace, job, domain) (nsmf_pushes_pending) > 1000
            unless on (namespace, job) nsmf_frozen == 1
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "{{ $value }} pushes wait for {{ $labels.domain }}."
          description: >-
            Raise its maxConcurrentPushes or maxPushesPerSecond if it can take more, or lengthen
            decomposition.decisionEpoch.
      - alert: NsmfSamplesDropped
        expr: |
          sum by (namespace, job, domain) (rate(nsmf_samples_dropped_total[5m]))
            > 0.05 * sum by (namespace, job, domain) (rate(nsmf_samples_total[5m]))
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "Domain {{ $labels.domain }} sends samples that cannot be used."
          description: >-
            They lack a value, hold one that is not finite, or name other subnets. Compare its feedback with the
            contract.

  - name: nsmf-notifications
    rules:
      - alert: NsmfNotificationsFailing
        expr: sum by (namespace, job) (rate(nsmf_notifications_failures_total[5m])) > 0
        for: 15m
        labels: {severity: warning}
        annotations:
          summary: "A subscriber does not accept its notifications."
          description: >-
            They are queued up to notifications.maxQueued. The log names the subscription: mend its recipient, or
            delete it.
      - alert: NsmfNotificationsDropped
        expr: sum by (namespace, job, reason) (increase(nsmf_notifications_dropped_total[15m])) > 0
        labels: {severity: warning}
        annotations:
          summary: "Notifications were dropped: {{ $labels.reason }}."
          description: >-
            A subscriber has missed events, and should read the slices and alarms afresh. The log names the
            subscription.
