# Alert rules for Prometheus, for a scrape job named roadrisk.
# Every replica reports the same state of the site, so those rules take the best of them.
groups:
  - name: roadrisk
    rules:
      - alert: RoadriskReplicaDown
        expr: up{job="roadrisk"} == 0
        for: 1m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.instance }} does not answer."}

      - alert: RoadriskNoCurrentPredictions
        expr: max(roadrisk_predictions_current) == 0 or absent(roadrisk_predictions_current)
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "Controllers get no predictions. Is a worker running the cycle?"}

      - alert: RoadriskDatabaseDown
        expr: roadrisk_database_up == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "{{ $labels.instance }} cannot reach the database."}

      - alert: RoadriskStaleReadings
        expr: min(roadrisk_data_age_seconds) > 900
        for: 2m
        labels: {severity: critical}
        annotations: {summary: "No traffic reading has come for 15 minutes."}

      - alert: RoadriskSlowCycle
        expr: max(roadrisk_cycle_duration_seconds) > 15
        for: 5m
        labels: {severity: warning}
        annotations: {summary: "The cycle uses more than half of its 30 seconds."}

      - alert: RoadriskNoModel
        expr: max(roadrisk_model_version) == 0
        for: 30m
        labels: {severity: warning}
        annotations: {summary: "There is no model. Run `roadrisk fit`."}

      - alert: RoadriskServiceFault
        expr: max by (cause) (roadrisk_service_faults{cause!~"unusual_day|forecast_departure"}) > 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "The service reports {{ $labels.cause }}. See its open alarms."}

      - alert: RoadriskWebhooksWaiting
        expr: min(roadrisk_webhooks_pending) > 0
        for: 15m
        labels: {severity: warning}
        annotations: {summary: "A webhook's receiver is not taking alarms."}

      - alert: RoadriskFailingRequests
        # A route's first failure starts its series, which increase() does not count.
        expr: >
          sum(increase(roadrisk_request_seconds_count{status="500"}[10m])) > 0
          or count(roadrisk_request_seconds_count{status="500"}
            unless roadrisk_request_seconds_count offset 10m) > 0
        labels: {severity: warning}
        annotations: {summary: "Requests fail. The log has the cause."}
