openapi: 3.0.3
info:
  title: nsmf feedback query
  version: "1"
  description: |
    A domain's orchestrator (NSSMF) serves this, and nsmf calls it once every `queryEpoch` to learn what each subnet's
    latency target has yielded. It is nsmf's own extension, and no part of a 3GPP or IETF standard.
  license:
    name: Apache-2.0
    url: https://www.apache.org/licenses/LICENSE-2.0
security:
  - {}
  - bearer: []
  - basic: []
paths:
  /feedback/v1/query:
    post:
      operationId: queryFeedback
      summary: The latest sample of each subnet, in each direction
      description: The call changes nothing, and may be repeated. The path follows the domain's `url`.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/Query"
            example:
              subnets: [robots-ran, cameras-ran]
      responses:
        "200":
          description: |
            At most 4 MiB. A subnet that exists but has nothing to report, being new or locked, is in neither list.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Feedback"
              example:
                samples:
                  - subnet: robots-ran
                    direction: dl
                    time: "2026-03-02T08:30:15.250000Z"
                    targetMs: 12.5
                    latencyMs: 12.1
                    cost: 0.56
                    lossRatio: 0.0003
                unknown: [cameras-ran]
        "429":
          description: The domain is busy.
          headers:
            Retry-After:
              description: Seconds to wait, or an HTTP date. nsmf waits 10 minutes at most.
              schema:
                type: string
        default:
          description: A failed poll. The start of the body shows in the domain's last error.
components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: A static token, or one from an OAuth2 client credentials grant.
    basic:
      type: http
      scheme: basic
  schemas:
    Query:
      type: object
      additionalProperties: false
      required: [subnets]
      properties:
        subnets:
          description: Subnet ids, as provisioned. An empty list is a health probe, and must succeed.
          type: array
          maxItems: 1000
          items:
            type: string
    Feedback:
      type: object
      properties:
        samples:
          description: In any order. One that is invalid is dropped and counted, and the others are kept.
          type: array
          items:
            $ref: "#/components/schemas/Sample"
        unknown:
          description: The ids in the query that the domain does not have. nsmf provisions them again.
          type: array
          items:
            type: string
    Sample:
      type: object
      required: [subnet, direction, time, targetMs, latencyMs, cost]
      properties:
        subnet:
          type: string
        direction:
          type: string
          enum: [dl, ul]
        time:
          description: |
            When it was measured, in RFC 3339 on the domain's own clock. It identifies the sample: keep it while the
            measurement is the same, and give it enough digits to differ when it is not.
          type: string
          format: date-time
        targetMs:
          description: |
            The target that was in force during the measurement, exactly as it was pushed. It may be an earlier one
            than the last pushed. nsmf loosens other domains only after this shows a tightened target.
          type: number
          minimum: 0
          exclusiveMinimum: true
        latencyMs:
          description: |
            The latency that resulted, or the best that the domain managed if it missed the target. The SLA bounds the
            expected sum of this over the domains. A noisy value may be negative.
          type: number
        cost:
          description: What the subnet uses, in any unit that stays the same. The domain's `costWeight` multiplies it.
          type: number
        lossRatio:
          description: The share of packets lost, from 0 to 1 but for noise. It lets nsmf keep a reliability SLA.
          type: number
