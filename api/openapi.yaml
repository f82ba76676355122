openapi: 3.0.3
info:
  title: nsmf native API
  version: "1"
  description: |
    Creates and steers network slices, and shows how each one's latency SLA is split across its domains.

    Latencies are in milliseconds. A value that is not known yet is left out. Names in a request body are read in any
    case. An unknown query parameter or body field is an error, except inside a profile, where it is kept.
    Every error is an RFC 9457 problem.
  license:
    name: Apache-2.0
    url: https://www.apache.org/licenses/LICENSE-2.0
servers:
  - url: /
security:
  - bearer: []
  - {}
tags:
  - name: Slices
  - name: Network
  - name: Alarms
  - name: Subscriptions
  - name: Service
  - name: Probes

paths:
  /api/v1/slices:
    get:
      operationId: listSlices
      tags: [Slices]
      summary: List slices
      parameters:
        - {name: state, in: query, schema: {$ref: "#/components/schemas/State"}}
        - {name: slaStatus, in: query, schema: {$ref: "#/components/schemas/SLAStatus"}}
        - {name: name, in: query, description: The exact name., schema: {type: string}}
        - {name: q, in: query, description: "Part of a name or an id, in any case.", schema: {type: string}}
        - {name: order, in: query, schema: {$ref: "#/components/schemas/Order"}}
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Cursor"
      responses:
        "200":
          description: One page of slices.
          content: {application/json: {schema: {$ref: "#/components/schemas/SliceList"}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: createSlice
      tags: [Slices]
      summary: Create a slice
      description: |
        The slice is stored before the answer, and provisioned after it. A (PLMN, S-NSSAI) in use is 409. An SLA that
        the evidence rules out is 422, with `bestLatencyMs`, unless the request is forced.
      parameters:
        - $ref: "#/components/parameters/Force"
        - name: Idempotency-Key
          in: header
          description: A request that repeats a key of the same caller is answered with the first slice.
          schema: {type: string, minLength: 1, maxLength: 255}
      requestBody: {$ref: "#/components/requestBodies/SliceRequest"}
      responses:
        "201":
          description: The new slice.
          headers:
            Location: {$ref: "#/components/headers/Location"}
            ETag: {$ref: "#/components/headers/ETag"}
            Idempotent-Replayed:
              description: Set when an earlier request with this key made the slice.
              schema: {type: boolean}
          content: {application/json: {schema: {$ref: "#/components/schemas/Slice"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/slices/{id}:
    parameters:
      - $ref: "#/components/parameters/ID"
    get:
      operationId: getSlice
      tags: [Slices]
      summary: Read a slice
      responses:
        "200": {$ref: "#/components/responses/SliceReply"}
        default: {$ref: "#/components/responses/Error"}
    patch:
      operationId: updateSlice
      tags: [Slices]
      summary: Change a slice's name, policy or profile
      description: A changed SLA takes effect at once, and keeps what was learned. A failed slice is provisioned again.
      parameters:
        - $ref: "#/components/parameters/IfMatch"
        - $ref: "#/components/parameters/Force"
      requestBody:
        required: true
        content:
          application/merge-patch+json:
            schema: {$ref: "#/components/schemas/SlicePatch"}
            example: {profile: {dLLatency: 25}}
      responses:
        "200": {$ref: "#/components/responses/SliceReply"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteSlice
      tags: [Slices]
      summary: Delete a slice
      parameters:
        - $ref: "#/components/parameters/IfMatch"
      responses:
        "202":
          description: The slice is `deleting`. It is 404 once every domain has let go.
          content: {application/json: {schema: {$ref: "#/components/schemas/Slice"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/slices/{id}/lock:
    parameters:
      - $ref: "#/components/parameters/ID"
    post:
      operationId: lockSlice
      tags: [Slices]
      summary: Take a slice out of service, and keep its subnets and what it has learned
      parameters:
        - $ref: "#/components/parameters/IfMatch"
      responses:
        "200": {$ref: "#/components/responses/SliceReply"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/slices/{id}/unlock:
    parameters:
      - $ref: "#/components/parameters/ID"
    post:
      operationId: unlockSlice
      tags: [Slices]
      summary: Put a slice back in service
      parameters:
        - $ref: "#/components/parameters/IfMatch"
      responses:
        "200": {$ref: "#/components/responses/SliceReply"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/slices/{id}/pin:
    parameters:
      - $ref: "#/components/parameters/ID"
    put:
      operationId: pinSlice
      tags: [Slices]
      summary: Set a slice's split by hand
      description: |
        Replaces all pins. A pinned direction needs a target for every domain. Targets that add up to more than the
        SLA must be forced.
      parameters:
        - $ref: "#/components/parameters/IfMatch"
        - $ref: "#/components/parameters/Force"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/PinRequest"}}}
      responses:
        "200": {$ref: "#/components/responses/SliceReply"}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: unpinSlice
      tags: [Slices]
      summary: Hand a slice's split back to its policy
      parameters:
        - $ref: "#/components/parameters/IfMatch"
      responses:
        "200": {$ref: "#/components/responses/SliceReply"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/slices/{id}/decisions:
    parameters:
      - $ref: "#/components/parameters/ID"
    get:
      operationId: listDecisions
      tags: [Slices]
      summary: List a slice's changes of split, newest first
      parameters:
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Cursor"
      responses:
        "200":
          description: One page of decisions.
          content: {application/json: {schema: {$ref: "#/components/schemas/DecisionList"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/slices/{id}/models:
    parameters:
      - $ref: "#/components/parameters/ID"
    get:
      operationId: listModels
      tags: [Slices]
      summary: Read the curves that a slice has learned
      responses:
        "200":
          description: One model for each direction that has an SLA.
          content: {application/json: {schema: {$ref: "#/components/schemas/ModelList"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/feasibility:
    post:
      operationId: checkFeasibility
      tags: [Slices]
      summary: Ask whether a profile can be served
      description: Takes the body that would create the slice. It changes nothing, so the reading role may ask.
      requestBody: {$ref: "#/components/requestBodies/SliceRequest"}
      responses:
        "200":
          description: What the evidence says.
          content: {application/json: {schema: {$ref: "#/components/schemas/Feasibility"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/domains:
    get:
      operationId: listDomains
      tags: [Network]
      summary: List the domains and their health, as this replica sees it
      responses:
        "200":
          description: Every domain, in the order of the configuration.
          content: {application/json: {schema: {$ref: "#/components/schemas/DomainList"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/summary:
    get:
      operationId: getSummary
      tags: [Network]
      summary: Count slices and alarms, and add up the cost
      responses:
        "200":
          description: The totals.
          content: {application/json: {schema: {$ref: "#/components/schemas/Summary"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/freeze:
    get:
      operationId: getFreeze
      tags: [Network]
      summary: Read whether pushes are frozen
      responses:
        "200": {$ref: "#/components/responses/FreezeReply"}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: setFreeze
      tags: [Network]
      summary: Stop or resume all pushes to the domains
      description: A freeze lasts across restarts.
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/FreezeRequest"}}}
      responses:
        "200": {$ref: "#/components/responses/FreezeReply"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/alarms:
    get:
      operationId: listAlarms
      tags: [Alarms]
      summary: List alarms
      parameters:
        - {name: sliceId, in: query, description: Only this slice's alarms., schema: {type: string}}
        - {name: includeCleared, in: query, schema: {type: boolean, default: false}}
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Cursor"
      responses:
        "200":
          description: One page of alarms.
          content: {application/json: {schema: {$ref: "#/components/schemas/AlarmList"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/alarms/{id}:
    parameters:
      - $ref: "#/components/parameters/ID"
    get:
      operationId: getAlarm
      tags: [Alarms]
      summary: Read an alarm
      responses:
        "200": {$ref: "#/components/responses/AlarmReply"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/alarms/{id}/acknowledge:
    parameters:
      - $ref: "#/components/parameters/ID"
    post:
      operationId: acknowledgeAlarm
      tags: [Alarms]
      summary: Acknowledge an alarm in the caller's name
      responses:
        "200": {$ref: "#/components/responses/AlarmReply"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/alarms/{id}/unacknowledge:
    parameters:
      - $ref: "#/components/parameters/ID"
    post:
      operationId: unacknowledgeAlarm
      tags: [Alarms]
      summary: Take an acknowledgement back
      responses:
        "200": {$ref: "#/components/responses/AlarmReply"}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/subscriptions:
    get:
      operationId: listSubscriptions
      tags: [Subscriptions]
      summary: List subscriptions
      responses:
        "200":
          description: Every subscription.
          content: {application/json: {schema: {$ref: "#/components/schemas/SubscriptionList"}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: createSubscription
      tags: [Subscriptions]
      summary: Have 3GPP notifications posted to a recipient
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/SubscriptionRequest"}}}
      responses:
        "201":
          description: The new subscription.
          headers:
            Location: {$ref: "#/components/headers/Location"}
          content: {application/json: {schema: {$ref: "#/components/schemas/Subscription"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/subscriptions/{id}:
    parameters:
      - $ref: "#/components/parameters/ID"
    get:
      operationId: getSubscription
      tags: [Subscriptions]
      summary: Read a subscription
      responses:
        "200":
          description: The subscription.
          content: {application/json: {schema: {$ref: "#/components/schemas/Subscription"}}}
        default: {$ref: "#/components/responses/Error"}
    delete:
      operationId: deleteSubscription
      tags: [Subscriptions]
      summary: End a subscription
      responses:
        "204": {description: The subscription is gone.}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/session:
    get:
      operationId: getSession
      tags: [Service]
      summary: Read who the caller is, and what this service offers
      responses:
        "200":
          description: The caller and the service.
          content: {application/json: {schema: {$ref: "#/components/schemas/Session"}}}
        default: {$ref: "#/components/responses/Error"}

  /api/v1/openapi.yaml:
    get:
      operationId: getSpecification
      tags: [Service]
      summary: Read this file
      responses:
        "200":
          description: This file.
          content: {application/yaml: {schema: {type: object}}}
        default: {$ref: "#/components/responses/Error"}

  /healthz:
    get:
      operationId: getHealth
      tags: [Probes]
      summary: Ask whether the process runs
      security: []
      responses:
        "200": {$ref: "#/components/responses/ProbeReply"}
        default: {$ref: "#/components/responses/Error"}

  /readyz:
    get:
      operationId: getReadiness
      tags: [Probes]
      summary: Ask whether the service can take requests
      description: 503 while it starts, and while its store is away.
      security: []
      responses:
        "200": {$ref: "#/components/responses/ProbeReply"}
        default: {$ref: "#/components/responses/Error"}

  /metrics:
    get:
      operationId: getMetrics
      tags: [Probes]
      summary: Read the metrics
      description: Needs no token where `auth.publicMetrics` is set.
      responses:
        "200":
          description: Prometheus's text format.
          content: {text/plain: {schema: {type: string}}}
        default: {$ref: "#/components/responses/Error"}

components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: A static or an OIDC token, needed once authentication is configured.

  parameters:
    ID: {name: id, in: path, required: true, schema: {type: string}}
    Limit:
      name: limit
      in: query
      description: The most items on a page.
      schema: {type: integer, minimum: 1, maximum: 1000, default: 100}
    Cursor:
      name: cursor
      in: query
      description: The `next` of the page before, under the same filters and order.
      schema: {type: string}
    Force:
      name: force
      in: query
      description: Go ahead although the SLA is expected to be missed. The same as `force` in the body.
      schema: {type: boolean, default: false}
    IfMatch:
      name: If-Match
      in: header
      description: The slice's ETag. If the slice has been changed since, the answer is 412.
      schema: {type: string}

  headers:
    ETag:
      description: The slice's `version`, quoted.
      required: true
      schema: {type: string}
    Location:
      description: The path of what was created.
      required: true
      schema: {type: string}

  requestBodies:
    SliceRequest:
      required: true
      description: |
        The profile may also stand under `serviceProfile`, or be the body itself: `{"dLLatency": 30}` is enough.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/SliceRequest"}
          example: {name: robots, profile: {dLLatency: 30}}

  responses:
    SliceReply:
      description: The slice.
      headers:
        ETag: {$ref: "#/components/headers/ETag"}
      content: {application/json: {schema: {$ref: "#/components/schemas/Slice"}}}
    AlarmReply:
      description: The alarm.
      content: {application/json: {schema: {$ref: "#/components/schemas/Alarm"}}}
    FreezeReply:
      description: Whether pushes are frozen.
      content: {application/json: {schema: {$ref: "#/components/schemas/Freeze"}}}
    ProbeReply:
      description: It does.
      content: {text/plain: {schema: {type: string}}}
    Error:
      description: What went wrong.
      headers:
        Retry-After:
          description: With 429 and 503, the seconds to wait.
          schema: {type: integer}
      content: {application/problem+json: {schema: {$ref: "#/components/schemas/Problem"}}}

  schemas:
    State:
      type: string
      enum: [provisioning, active, locked, deleting, failed]
    SLAStatus:
      type: string
      description: The monitor's verdict. `infeasible` means that no split can meet the SLA now.
      enum: [unknown, met, breached, infeasible]
    Direction:
      type: string
      description: Downlink or uplink.
      enum: [dl, ul]
    Order:
      type: string
      description: Oldest first, or by SLA status from infeasible, breached and unknown to met.
      enum: [oldest, worst]
      default: oldest

    ProfileInput:
      type: object
      description: |
        A 3GPP ServiceProfile (TS 28.541), in the form of `Profile` or as it is spelled in the field, such as
        `"latency": "20 ms"`. A latency is all that is required.
      additionalProperties: true
      x-go-type: json.RawMessage
      x-go-type-skip-optional-pointer: true
    SliceRequest:
      type: object
      additionalProperties: false
      required: [profile]
      properties:
        name: {type: string, x-go-type-skip-optional-pointer: true}
        policy:
          type: string
          description: One of the session's `policies`. Left out, it is the default.
          x-go-type-skip-optional-pointer: true
        profile: {$ref: "#/components/schemas/ProfileInput"}
        force: {type: boolean, x-go-type-skip-optional-pointer: true}
    SlicePatch:
      type: object
      description: |
        A JSON merge patch (RFC 7396). Null removes the name or an attribute of the profile, and restores the
        default policy. The service also takes a whole `Slice` as it was read, and passes over its read-only fields.
      additionalProperties: false
      properties:
        name: {type: string, nullable: true, x-omitempty: true}
        policy: {type: string, nullable: true, x-omitempty: true}
        profile: {$ref: "#/components/schemas/ProfileInput"}
        force: {type: boolean, x-go-type-skip-optional-pointer: true}
    PinRequest:
      type: object
      additionalProperties: false
      required: [pins]
      properties:
        pins: {type: array, minItems: 1, items: {$ref: "#/components/schemas/Pin"}}
        force: {type: boolean, x-go-type-skip-optional-pointer: true}
    Pin:
      type: object
      description: A target set by hand.
      additionalProperties: false
      required: [direction, domain, targetMs]
      properties:
        direction: {$ref: "#/components/schemas/Direction"}
        domain: {type: string}
        targetMs: {type: number, format: double}

    SliceList:
      type: object
      additionalProperties: false
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Slice"}}
        next: {$ref: "#/components/schemas/Next"}
    Next:
      type: string
      description: The cursor of the next page. The last page has none.
      x-go-type-skip-optional-pointer: true
    Slice:
      type: object
      additionalProperties: false
      required: [id, name, policy, state, slaStatus, profile, budgets, version, createdAt, updatedAt]
      properties:
        id: {type: string, x-order: 1}
        name: {type: string, description: Empty if it was given none., x-order: 2}
        policy: {type: string, x-order: 3}
        state: {$ref: "#/components/schemas/State", x-order: 4}
        slaStatus: {$ref: "#/components/schemas/SLAStatus", x-order: 5}
        cause: {type: string, description: Why the slice failed., x-go-type-skip-optional-pointer: true, x-order: 6}
        profile: {$ref: "#/components/schemas/Profile", x-order: 7}
        budgets:
          type: array
          description: One for each direction that has an SLA, downlink first. A failed or deleting slice may have none.
          items: {$ref: "#/components/schemas/Budget"}
          x-order: 8
        pins: {type: array, items: {$ref: "#/components/schemas/Pin"}, x-order: 9}
        faults: {type: array, items: {$ref: "#/components/schemas/Fault"}, x-order: 10}
        warnings:
          type: array
          description: What the profile holds that is kept but not acted on, in words.
          items: {type: string}
          x-go-type-skip-optional-pointer: true
          x-order: 10
        version: {type: integer, format: int64, minimum: 1, description: Counts the callers' changes., x-order: 11}
        createdAt: {type: string, format: date-time, x-order: 12}
        updatedAt: {type: string, format: date-time, x-order: 13}
        reportedAt: {type: string, format: date-time, description: When the budgets were taken., x-order: 14}
    Profile:
      type: object
      description: A 3GPP ServiceProfile (TS 28.541) in canonical form, with every further attribute that it came with.
      required: [plmnInfoList]
      additionalProperties:
        x-go-type: json.RawMessage
        x-go-type-skip-optional-pointer: true
      properties:
        dLLatency: {type: number, format: double, description: The downlink SLA.}
        uLLatency: {type: number, format: double, description: The uplink SLA.}
        dLReliability: {type: number, format: double, description: The per cent of downlink packets that must arrive.}
        uLReliability: {type: number, format: double, description: The per cent of uplink packets that must arrive.}
        plmnInfoList: {type: array, minItems: 1, items: {$ref: "#/components/schemas/PLMNInfo"}}
    PLMNInfo:
      type: object
      additionalProperties:
        x-go-type: json.RawMessage
        x-go-type-skip-optional-pointer: true
      required: [plmnId, snssai]
      properties:
        plmnId: {$ref: "#/components/schemas/PLMN"}
        snssai: {$ref: "#/components/schemas/SNSSAI"}
    PLMN:
      type: object
      additionalProperties: false
      required: [mcc, mnc]
      properties:
        mcc: {type: string, pattern: "^[0-9]{3}$"}
        mnc: {type: string, pattern: "^[0-9]{2,3}$"}
    SNSSAI:
      type: object
      additionalProperties: false
      required: [sst]
      properties:
        sst: {type: integer, minimum: 0, maximum: 255, x-order: 1}
        sd: {type: string, pattern: "^[0-9A-F]{6}$", x-go-type-skip-optional-pointer: true, x-order: 2}
    Budget:
      type: object
      description: One direction's SLA and its split.
      additionalProperties: false
      required: [direction, slaMs, slaStatus, round, domains]
      properties:
        direction: {$ref: "#/components/schemas/Direction", x-order: 1}
        slaMs: {type: number, format: double, x-order: 2}
        slaStatus: {$ref: "#/components/schemas/SLAStatus", x-order: 3}
        latencyMs: {type: number, format: double, description: The sum of the domains' latencies., x-order: 4}
        cost: {type: number, format: double, description: The sum of the domains' weighted costs., x-order: 5}
        equalSplitCost: {type: number, format: double, description: An estimate of what an equal split would cost., x-order: 6}
        round: {type: integer, format: int64, minimum: 0, x-order: 7}
        reliability: {$ref: "#/components/schemas/Reliability"}
        domains: {type: array, items: {$ref: "#/components/schemas/Share"}}
    Share:
      type: object
      description: One domain's part of a budget.
      additionalProperties: false
      required: [name, targetMs]
      properties:
        name: {type: string, x-order: 1}
        targetMs: {type: number, format: double, x-order: 2}
        latencyMs: {type: number, format: double, x-order: 3}
        cost: {type: number, format: double, description: Weighted by the domain's `costWeight`., x-order: 4}
    Reliability:
      type: object
      additionalProperties: false
      required: [slaPercent]
      properties:
        slaPercent: {type: number, format: double}
        percent: {type: number, format: double, description: Counts only the domains that report loss.}
        unverified: {type: array, description: The domains that report no loss., items: {type: string}}
    Fault:
      type: object
      description: What keeps a domain from matching the slice.
      additionalProperties: false
      required: [domain, detail]
      properties:
        domain: {type: string}
        detail: {type: string}

    DecisionList:
      type: object
      additionalProperties: false
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Decision"}}
        next: {$ref: "#/components/schemas/Next"}
    Trigger:
      type: string
      enum: [initial, scheduled, breach, slaChange, refusal, operator]
    Decision:
      type: object
      description: A change of split.
      additionalProperties: false
      required: [sequence, time, direction, round, trigger, reason, slaMs, domains]
      properties:
        sequence: {type: integer, format: int64, minimum: 1}
        time: {type: string, format: date-time}
        direction: {$ref: "#/components/schemas/Direction"}
        round: {type: integer, format: int64, minimum: 0}
        trigger: {$ref: "#/components/schemas/Trigger"}
        reason: {type: string, description: In plain words.}
        slaMs: {type: number, format: double}
        domains: {type: array, items: {$ref: "#/components/schemas/Move"}}
    Move:
      type: object
      description: A domain's new target, with what it reported under the old one.
      additionalProperties: false
      required: [name, targetMs]
      properties:
        name: {type: string, x-order: 1}
        targetMs: {type: number, format: double, x-order: 2}
        previousTargetMs: {type: number, format: double, x-go-type-skip-optional-pointer: true, x-order: 3}
        latencyMs: {type: number, format: double, x-order: 4}
        cost: {type: number, format: double, x-order: 5}

    ModelList:
      type: object
      additionalProperties: false
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Model"}}
    Model:
      type: object
      additionalProperties: false
      required: [direction, domains]
      properties:
        direction: {$ref: "#/components/schemas/Direction"}
        domains: {type: array, items: {$ref: "#/components/schemas/Curve"}}
    Curve:
      type: object
      description: What a domain is expected to deliver and to cost, by target.
      additionalProperties: false
      required: [name, points]
      properties:
        name: {type: string, x-order: 1}
        targetMs: {type: number, format: double, description: Today's target., x-order: 2}
        points: {type: array, items: {$ref: "#/components/schemas/CurvePoint"}}
    CurvePoint:
      type: object
      additionalProperties: false
      required: [targetMs, latencyMs, latencySdMs, cost, costSd, samples]
      properties:
        targetMs: {type: number, format: double, x-order: 1}
        latencyMs: {type: number, format: double, x-order: 2}
        latencySdMs: {type: number, format: double, description: The standard deviation of that estimate., x-order: 3}
        cost: {type: number, format: double}
        costSd: {type: number, format: double, description: The standard deviation of that estimate.}
        samples: {type: integer, description: The samples seen near this target.}

    Answer:
      type: string
      enum: ["yes", "no", unknown]
    Feasibility:
      type: object
      additionalProperties: false
      required: [answer, budgets]
      properties:
        answer: {$ref: "#/components/schemas/Answer"}
        bestLatencyMs:
          type: number
          format: double
          description: The best reachable latency of the first budget that has this answer.
        budgets: {type: array, items: {$ref: "#/components/schemas/BudgetFeasibility"}}
    BudgetFeasibility:
      type: object
      additionalProperties: false
      required: [direction, slaMs, answer, reason, evidence]
      properties:
        direction: {$ref: "#/components/schemas/Direction", x-order: 1}
        slaMs: {type: number, format: double, x-order: 2}
        answer: {$ref: "#/components/schemas/Answer", x-order: 3}
        reason: {type: string, x-order: 4}
        evidence: {type: integer, description: How much experience the answer rests on; 0 is none., x-order: 5}
        bestLatencyMs: {type: number, format: double, description: The best reachable latency.}
        cost: {type: number, format: double, description: The expected cost.}
        domains: {type: array, description: The expected split., items: {$ref: "#/components/schemas/Share"}}

    DomainList:
      type: object
      additionalProperties: false
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Domain"}}
    DomainKind:
      type: string
      enum: [ran, transport, core]
    Health:
      type: string
      enum: [unknown, up, down]
    Domain:
      type: object
      additionalProperties: false
      required: [name, kind, health, queryEpochSeconds, pollDurationSeconds, pendingPushes]
      properties:
        name: {type: string, x-order: 1}
        kind: {$ref: "#/components/schemas/DomainKind"}
        health: {$ref: "#/components/schemas/Health"}
        queryEpochSeconds: {type: number, format: double}
        pollDurationSeconds: {type: number, format: double, description: How long the last poll took.}
        pendingPushes: {type: integer}
        lastSuccessAt: {type: string, format: date-time}
        lastError: {type: string, x-go-type-skip-optional-pointer: true}

    Summary:
      type: object
      additionalProperties: false
      required: [slices, byState, bySlaStatus, openAlarms, cost, equalSplitCost, frozen]
      properties:
        slices: {type: integer}
        byState: {$ref: "#/components/schemas/StateCounts"}
        bySlaStatus: {$ref: "#/components/schemas/SLAStatusCounts"}
        openAlarms: {type: integer}
        cost: {type: number, format: double, description: "The sum over the budgets that have both a cost and an estimate."}
        equalSplitCost: {type: number, format: double, description: An estimate for the same budgets under an equal split.}
        frozen: {type: boolean}
    StateCounts:
      type: object
      additionalProperties: false
      required: [provisioning, active, locked, deleting, failed]
      properties:
        provisioning: {type: integer}
        active: {type: integer}
        locked: {type: integer}
        deleting: {type: integer}
        failed: {type: integer}
    SLAStatusCounts:
      type: object
      additionalProperties: false
      required: [unknown, met, breached, infeasible]
      properties:
        unknown: {type: integer}
        met: {type: integer}
        breached: {type: integer}
        infeasible: {type: integer}

    FreezeRequest:
      type: object
      additionalProperties: false
      required: [frozen]
      properties:
        frozen: {type: boolean}
        reason: {type: string, maxLength: 1000, x-go-type-skip-optional-pointer: true}
    Freeze:
      type: object
      additionalProperties: false
      required: [frozen]
      properties:
        frozen: {type: boolean, x-order: 1}
        since: {type: string, format: date-time}
        by: {type: string, x-go-type-skip-optional-pointer: true}
        reason: {type: string, x-go-type-skip-optional-pointer: true}

    AlarmList:
      type: object
      additionalProperties: false
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Alarm"}}
        next: {$ref: "#/components/schemas/Next"}
    AlarmKind:
      type: string
      enum: [slaBreached, slaInfeasible, domainUnreachable, provisioningFailed]
    Severity:
      type: string
      enum: [critical, major]
    Alarm:
      type: object
      description: About a slice or a domain, never both. It is open until it has `clearedAt`.
      additionalProperties: false
      required: [id, kind, severity, detail, raisedAt]
      properties:
        id: {type: string, x-order: 1}
        kind: {$ref: "#/components/schemas/AlarmKind", x-order: 2}
        severity: {$ref: "#/components/schemas/Severity", x-order: 3}
        detail: {type: string, x-order: 4}
        sliceId: {type: string, x-go-type-skip-optional-pointer: true, x-order: 5}
        sliceName: {type: string, x-go-type-skip-optional-pointer: true, x-order: 6}
        domain: {type: string, x-go-type-skip-optional-pointer: true, x-order: 7}
        raisedAt: {type: string, format: date-time, x-order: 8}
        changedAt: {type: string, format: date-time}
        clearedAt: {type: string, format: date-time}
        acknowledgedAt: {type: string, format: date-time}
        acknowledgedBy: {type: string, x-go-type-skip-optional-pointer: true}

    NotificationType:
      type: string
      enum:
        - notifyMOICreation
        - notifyMOIDeletion
        - notifyMOIAttributeValueChanges
        - notifyNewAlarm
        - notifyChangedAlarmGeneral
        - notifyClearedAlarm
    SubscriptionRequest:
      type: object
      additionalProperties: false
      required: [recipient]
      properties:
        recipient: {type: string, description: An http or https URL that `notifications.allow` permits.}
        types:
          type: array
          description: Left out or empty, it asks for all.
          items: {$ref: "#/components/schemas/NotificationType"}
    SubscriptionList:
      type: object
      additionalProperties: false
      required: [items]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Subscription"}}
    Subscription:
      type: object
      additionalProperties: false
      required: [id, recipient, types, createdAt]
      properties:
        id: {type: string, x-order: 1}
        recipient: {type: string, x-order: 2}
        types: {type: array, description: Empty for all., items: {$ref: "#/components/schemas/NotificationType"}, x-order: 3}
        createdAt: {type: string, format: date-time}

    Role:
      type: string
      description: A writer may also read.
      enum: [read, write]
    Session:
      type: object
      additionalProperties: false
      required: [name, role, authentication, demo, version, policies, defaultPolicy, decisionEpochSeconds]
      properties:
        name: {type: string, description: The caller., x-order: 1}
        role: {$ref: "#/components/schemas/Role", x-order: 2}
        authentication: {type: boolean, description: Whether callers need a token.}
        demo: {type: boolean, description: Whether the domains are the demo's simulated ones.}
        version: {type: string}
        policies: {type: array, items: {type: string}}
        defaultPolicy: {type: string}
        decisionEpochSeconds: {type: number, format: double}

    ProblemCode:
      type: string
      description: The kind of problem, for programs to branch on.
      enum:
        - invalid
        - unsupported
        - unauthenticated
        - forbidden
        - notFound
        - methodNotAllowed
        - timeout
        - taken
        - deleting
        - limitReached
        - versionMismatch
        - tooLarge
        - infeasible
        - rateLimited
        - internal
        - unavailable
    Problem:
      type: object
      description: An RFC 9457 problem.
      additionalProperties: false
      required: [type, title, status, code, detail]
      properties:
        type: {type: string, x-order: 1}
        title: {type: string, x-order: 2}
        status: {type: integer, x-order: 3}
        code: {$ref: "#/components/schemas/ProblemCode", x-order: 4}
        detail: {type: string, description: "The cause, in words.", x-order: 5}
        field:
          type: string
          description: |
            The parameter, header or body field at fault, such as `limit` or `profile.plmnInfoList[0].snssai.sd`.
            A profile's attributes start with `profile.` however the profile was wrapped.
          x-go-type-skip-optional-pointer: true
          x-order: 6
        sliceId:
          type: string
          description: With `taken`, the slice that holds the (PLMN, S-NSSAI).
          x-go-type-skip-optional-pointer: true
        bestLatencyMs: {type: number, format: double, description: "With `infeasible`, the best reachable latency."}
        feasibility: {$ref: "#/components/schemas/Feasibility"}
