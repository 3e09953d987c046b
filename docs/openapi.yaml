openapi: 3.1.0
info:
  title: Rapid agent
  version: "1"
  description: >-
    Later releases add fields and routes. Any route may answer with an Error: 400 for a wrong
    request, 401 without the token, 403 to another origin, 413 for a body over 64 KiB, 409 if the
    cluster's state forbids it, and 503 if it cannot be done now. HEAD works wherever GET does.
servers:
  - url: http://127.0.0.1:7380
security: [{}, {token: []}]
paths:
  /v1/view:
    get:
      summary: The current view, with its difference from the one before
      parameters:
        - name: after
          in: query
          description: >-
            Waits for a later epoch, or another lineage. After 60 s, the answer is the current view.
          schema: {type: integer, minimum: 0}
        - name: lineage
          in: query
          description: The lineage of `after`. By default the agent's.
          schema: {type: string}
      responses:
        "200": {description: The view, content: {application/json: {schema: {$ref: "#/components/schemas/View"}}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/events:
    get:
      summary: The current view, in which all have joined, and then every event
      description: >-
        Server-sent events named view, quorum-lost, quorum-restored and evicted. A client that lags
        by 4 MiB, or reads nothing for 10 s, is cut off.
      parameters:
        - name: user
          in: query
          description: >-
            Adds the events named user. Each has the fields name, from (its sender's id), time (a
            Lamport time), and payload or payload_base64.
          schema: {type: boolean}
      responses:
        "200": {description: The stream, content: {text/event-stream: {schema: {type: string}}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/log:
    get:
      summary: The agent's latest log lines, and then each new one, as server-sent events
      description: Each has the fields unix_ms, level and text.
      parameters:
        - {name: level, in: query, schema: {enum: [debug, info, warn, error], default: info}}
      responses:
        "200": {description: The stream, content: {text/event-stream: {schema: {type: string}}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/event:
    post:
      summary: Sends an event to the members. The answer comes once another member holds it too.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties: &message
                name: {type: string}
                payload: {type: string}
                payload_base64: {type: string, description: "In place of payload, for any bytes."}
                tags:
                  type: array
                  description: KEY=VALUE or KEY. Only for the members that have all of them.
                  items: {type: string}
            example: {name: deploy, payload: v2}
      responses:
        "200": {description: It is on its way, content: {application/json: {schema: {type: object}}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/query:
    post:
      summary: Asks the members, and answers as soon as each has answered or was removed
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name]
              properties:
                <<: *message
                members: {type: array, items: {type: string}, description: Only those with these ids.}
                timeout_ms: {type: integer, default: 15000, maximum: 300000}
            example: {name: load, timeout_ms: 5000}
      responses:
        "200": {description: The answers, content: {application/json: {schema: {$ref: "#/components/schemas/Answers"}}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/seeds:
    get:
      summary: The seeds that were given at run time, and are not in this agent's cluster yet
      responses: &seeds
        "200":
          description: Their addresses
          content:
            application/json:
              schema: {type: object, properties: {waiting: {type: array, items: {type: string}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Has the agent look for its cluster at these IP addresses too, and merge with what it finds
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, required: [seeds], properties: {seeds: {type: array, items: {type: string}}}}
            example: {seeds: ["127.0.0.1:7947"]}
      responses: *seeds
  /v1/departed:
    get:
      summary: The last 1,024 members that this process has seen go, unless their names are in the view again
      responses: &departed
        "200":
          description: Those members
          content:
            application/json:
              schema: {type: object, properties: {members: {$ref: "#/components/schemas/Members"}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Lists one of them as having left, or no more, on this agent
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [name, as]
              properties: {name: {type: string}, as: {enum: [left, forgotten]}}
            example: {name: web-1, as: left}
      responses: *departed
  /v1/status:
    get:
      summary: This process's state, edges and pending alerts
      responses:
        "200": {description: The status, content: {application/json: {schema: {$ref: "#/components/schemas/Status"}}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/history:
    get:
      summary: The last 100 view changes, the latest first
      responses:
        "200": {description: The changes, content: {application/json: {schema: {$ref: "#/components/schemas/History"}}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/patterns:
    get:
      summary: What the hosts run, and this process's links. All lists are empty unless it runs the patterns.
      responses:
        "200": {description: The report, content: {application/json: {schema: {$ref: "#/components/schemas/Patterns"}}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/tags:
    get:
      summary: The tags that this member has asked for. A view shows them a moment later.
      responses: &tags
        "200": {description: All its tags, content: {application/json: {schema: {$ref: "#/components/schemas/Tags"}}}}
        default: {$ref: "#/components/responses/Error"}
    put:
      summary: Replaces all tags
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Tags"}, example: {role: db}}}
      responses: *tags
    patch:
      summary: Sets the named tags, and removes those that are null
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object, additionalProperties: {type: [string, "null"]}}
            example: {role: db, draining: null}
      responses: *tags
  /v1/keys:
    get:
      summary: Which keys the members hold
      responses: &keys
        "200": {description: The keys, content: {application/json: {schema: {$ref: "#/components/schemas/Keys"}}}}
        default: {$ref: "#/components/responses/Error"}
    post:
      summary: Takes one step of a key rotation on all members
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [step, key]
              properties: {step: {enum: [install, use, remove]}, key: {type: string}}
            example: {step: install, key: AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA=}
      responses: *keys
  /v1/reform:
    post:
      summary: Founds a new lineage. It is refused while there is a quorum.
      responses:
        "200": {description: Done, content: {application/json: {schema: {type: object}}}}
        default: {$ref: "#/components/responses/Error"}
  /v1/leave:
    post:
      summary: Answers once the agent has left. It then exits.
      responses:
        "200":
          description: It has left
          content:
            application/json:
              schema:
                type: object
                required: [detail]
                properties:
                  detail: {type: string, description: "Empty, unless the cluster has not confirmed the leave."}
        default: {$ref: "#/components/responses/Error"}
  /v1/prometheus/targets:
    get:
      summary: The members, for Prometheus's HTTP service discovery
      parameters:
        - name: port
          in: query
          description: For members without the tag metrics-port. By default this API's port.
          schema: {type: integer}
        - name: tag
          in: query
          description: KEY=VALUE or KEY. Only members with all such tags are listed.
          schema: {type: array, items: {type: string}}
      responses:
        "200":
          description: One group for each member
          content:
            application/json:
              schema:
                type: array
                items:
                  type: object
                  required: [targets, labels]
                  properties:
                    targets: {type: array, items: {type: string}}
                    labels: {$ref: "#/components/schemas/Tags"}
        default: {$ref: "#/components/responses/Error"}
  /metrics:
    get:
      summary: Prometheus metrics
      responses:
        "200": &text {description: Text, content: {text/plain: {schema: {type: string}}}}
        default: {$ref: "#/components/responses/Error"}
  /healthz:
    get:
      summary: The process lives. Asked by IP address, it needs no token.
      security: []
      responses: {"200": *text}
  /readyz:
    get:
      summary: It is a member, with a quorum. Asked by IP address, it needs no token.
      security: []
      responses: {"200": *text, "503": *text}
  /:
    get:
      summary: The dashboard
      security: []
      responses: {"200": {description: The page, content: {text/html: {}}}}
  /dashboard.css:
    get:
      summary: Part of the dashboard
      security: []
      responses: {"200": {description: Its style, content: {text/css: {}}}}
  /dashboard.js:
    get:
      summary: Part of the dashboard
      security: []
      responses: {"200": {description: Its script, content: {text/javascript: {}}}}
components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: "Needed if the agent has --http-token-file."}
  responses:
    Error:
      description: The cause, for people
      content:
        application/json:
          schema: {type: object, required: [error], properties: {error: {type: string}}}
  schemas:
    Tags: {type: object, additionalProperties: {type: string}}
    Brief:
      type: object
      required: [id, name, address]
      properties: &brief
        id: {type: string}
        name: {type: string}
        address: {type: string}
    Briefs: {type: array, items: {$ref: "#/components/schemas/Brief"}}
    Members:
      type: array
      items:
        type: object
        required: [id, name, address, tags]
        properties:
          id: {type: string}
          name: {type: string}
          address: {type: string}
          tags: {$ref: "#/components/schemas/Tags"}
          reason: {enum: [failed, left], description: In the list of the removed.}
    View:
      type: object
      required: [event, lineage, epoch, config_id, size, members, joined, updated, removed]
      properties:
        event: {const: view}
        lineage: {type: string}
        epoch: {type: integer}
        config_id: {type: string}
        size: {type: integer}
        forked_from: {type: object, properties: {lineage: {type: string}, epoch: {type: integer}}}
        members: {$ref: "#/components/schemas/Members"}
        joined: {$ref: "#/components/schemas/Members"}
        updated: {$ref: "#/components/schemas/Members"}
        removed: {$ref: "#/components/schemas/Members"}
    Answers:
      type: object
      required: [lineage, epoch, answers, unanswered]
      properties:
        lineage: {type: string}
        epoch: {type: integer, description: Of the view that was asked.}
        answers:
          type: array
          items:
            type: object
            properties:
              <<: *brief
              payload: {type: [string, "null"], description: Null if it had nothing to say.}
              payload_base64: {type: string, description: "In place of payload, if that is not UTF-8."}
        unanswered:
          type: array
          items:
            type: object
            properties:
              <<: *brief
              reached: {type: boolean, description: "If so, its handler has failed or was too slow."}
    Patterns:
      type: object
      required: [singletons, entities, links, silent]
      properties:
        singletons: &shares
          type: array
          description: One item for each name and each member that hosts it
          items:
            type: object
            required: [name, host, running]
            properties:
              name: {type: string}
              host: {$ref: "#/components/schemas/Brief"}
              running: {type: integer}
        entities: *shares
        links:
          type: array
          items:
            type: object
            properties:
              <<: *brief
              state: {enum: [connecting, up, down]}
              detail: {type: string, description: Why it is down. For people.}
        silent: {$ref: "#/components/schemas/Briefs"}
    Status:
      type: object
      required: [state, detail, role, version, cluster, lineage, epoch, size, id, name, address,
                 observers, subjects, pending, servers, silent]
      properties:
        <<: *brief
        state: {enum: [joining, member, no-quorum, evicted, left]}
        detail: {type: string, description: Why it waits. For people.}
        role: {enum: [member, server, client]}
        encrypted: {type: boolean}
        patterns: {type: boolean, description: Whether this process runs the patterns}
        version: {type: string}
        cluster: {type: string}
        lineage: {type: string}
        epoch: {type: integer}
        size: {type: integer}
        observers: {$ref: "#/components/schemas/Briefs"}
        servers: {$ref: "#/components/schemas/Briefs"}
        silent: {$ref: "#/components/schemas/Briefs"}
        subjects:
          type: array
          items:
            type: object
            properties:
              <<: *brief
              edge: {enum: [healthy, silent, faulty]}
              round_trip_ms: {type: [number, "null"]}
        pending:
          type: array
          items:
            type: object
            properties:
              <<: *brief
              kind: {enum: [failing, joining, leaving, sick]}
              reporters: {$ref: "#/components/schemas/Briefs"}
              low_mark: {type: integer}
              high_mark: {type: integer}
    History:
      type: object
      required: [changes]
      properties:
        changes:
          type: array
          items:
            type: object
            description: Each list has at most 50 entries. The counts are whole.
            properties:
              unix_ms: {type: integer}
              lineage: {type: string}
              epoch: {type: integer}
              size: {type: integer}
              step:
                enum: [first, next, gap, reform, merge]
                description: >-
                  How it follows the entry before. Unless that is next, views lie between, and the
                  removed are only absent: their processes may never have stopped.
              counts:
                type: object
                properties: {joined: {type: integer}, updated: {type: integer}, removed: {type: integer}}
              joined: {$ref: "#/components/schemas/Briefs"}
              updated: {$ref: "#/components/schemas/Briefs"}
              removed:
                type: array
                items:
                  type: object
                  properties:
                    <<: *brief
                    reason: {enum: [failed, left]}
                    sick: {type: boolean}
                    replaced: {type: boolean, description: Another process took its address.}
                    returned: {type: boolean, description: Its name and address are there under a new id.}
                    reporters: {$ref: "#/components/schemas/Briefs"}
    Keys:
      type: object
      required: [keys, silent]
      properties:
        silent: {$ref: "#/components/schemas/Briefs"}
        keys:
          type: array
          items:
            type: object
            properties: {fingerprint: {type: string}, held_by: {type: integer}, used_by: {type: integer}}
