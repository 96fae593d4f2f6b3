openapi: 3.0.3
info:
  title: heatcheck
  version: "1"
  description: |
    Commits IFC models and reads what the checks found.

    A name travels as one percent-encoded path segment: the model tower/hvac is at /models/tower%2Fhvac.
    An unknown query parameter is an error. Answers may gain fields.
    The JSON Schemas in model/schemas describe events and objects in full.
servers:
  - url: /api/v1
security:
  - token: []
  - {}
paths:
  /openapi.yaml:
    get:
      operationId: getOpenAPI
      summary: This file
      security: []
      responses:
        "200": {description: The file., content: {application/yaml: {schema: {type: object}}}}
        default: {$ref: "#/components/responses/Error"}
  /rules:
    get:
      operationId: listRules
      summary: The rules
      responses:
        "200":
          description: All of them, theme by theme.
          content:
            application/json:
              schema:
                type: object
                required: [ruleset, items]
                properties:
                  ruleset: {type: integer}
                  items: {type: array, items: {$ref: "#/components/schemas/Rule"}}
        default: {$ref: "#/components/responses/Error"}
  /rules/{rule}:
    get:
      operationId: getRule
      summary: One rule
      parameters:
        - {name: rule, in: path, required: true, schema: {type: string}, example: beam-condensation}
      responses:
        "200": {description: The rule., content: {application/json: {schema: {$ref: "#/components/schemas/Rule"}}}}
        default: {$ref: "#/components/responses/Error"}
  /dead-letters:
    get:
      operationId: listDeadLetters
      summary: Records that could not be processed, the newest first
      description: A token that is limited to some models is refused.
      parameters:
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [items]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/DeadLetter"}}
                  next: {$ref: "#/components/schemas/Next"}
        default: {$ref: "#/components/responses/Error"}
  /destinations:
    get:
      operationId: listDestinations
      summary: The health of trackers, chats and webhooks
      description: A token that is limited to some models is refused.
      responses:
        "200":
          description: All of them, by name.
          content:
            application/json:
              schema:
                type: object
                required: [items]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Destination"}}
        default: {$ref: "#/components/responses/Error"}
  /events:
    post:
      operationId: postEvents
      summary: Publish change events
      description: |
        Takes up to 10,000 events of up to 1,000,000 bytes each, and appends none unless all are valid and the
        token may write all their models. A commit's parts may come in several requests, and any may be sent again.
        The author of a policy or a waiver gains the token's name. Only the validator may send expiries.
        The body's form is told from the body, whatever its Content-Type.
      parameters:
        - $ref: "#/components/parameters/wait"
      requestBody:
        required: true
        content:
          application/cloudevents+json: {schema: {$ref: "#/components/schemas/Event"}}
          application/cloudevents-batch+json: {schema: {type: array, items: {$ref: "#/components/schemas/Event"}}}
          application/jsonl: {schema: {type: string, description: An event a line.}}
      responses:
        "200":
          description: Every commit has ended, each with its own status.
          content: {application/json: {schema: {$ref: "#/components/schemas/Posted"}}}
        "202":
          description: The events are in the log, and some commit is pending.
          content: {application/json: {schema: {$ref: "#/components/schemas/Posted"}}}
        default: {$ref: "#/components/responses/Error"}
  /models:
    get:
      operationId: listModels
      summary: The models that the token may read, by name
      parameters:
        - {name: version, in: query, schema: {type: integer}, description: "With wait, the answer comes once the version is no longer this."}
        - $ref: "#/components/parameters/wait"
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [items, version]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Model"}}
                  next: {$ref: "#/components/schemas/Next"}
                  version: {type: integer, description: Grows with each result of any of these models.}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}:
    parameters:
      - $ref: "#/components/parameters/model"
    get:
      operationId: getModel
      summary: How a model stands
      responses:
        "200": {description: The model., content: {application/json: {schema: {$ref: "#/components/schemas/Model"}}}}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}/commits:
    parameters:
      - $ref: "#/components/parameters/model"
    post:
      operationId: uploadCommit
      summary: Commit an IFC file
      description: |
        The file is the whole model at one revision, plain, zipped or gzipped. The first commit creates the model.
        In a form, any of the parameters may be a field, and the file's own name is the default for file.
      parameters:
        - $ref: "#/components/parameters/commitId"
        - $ref: "#/components/parameters/idempotencyKey"
        - {name: retry, in: query, schema: {type: boolean}, description: Submit again a commit that was rejected under this ID.}
        - $ref: "#/components/parameters/author"
        - $ref: "#/components/parameters/message"
        - {name: revision, in: query, schema: {type: string}, description: "The revision's own label, such as P03 or a Git hash."}
        - {name: file, in: query, schema: {type: string}, description: "The file's name, for reports."}
        - {name: scope, in: query, schema: {$ref: "#/components/schemas/Scope"}, description: "How much is read, if more than the policy needs."}
        - {name: allowRemoval, in: query, schema: {type: boolean}, description: Accept a file that removes more than half of the model.}
        - $ref: "#/components/parameters/wait"
      requestBody:
        required: true
        content:
          application/octet-stream: {schema: {type: string, format: binary}}
          multipart/form-data:
            schema: {type: object, required: [file], properties: {file: {type: string, format: binary}}}
      responses: &submitted
        "200": {$ref: "#/components/responses/Checked"}
        "202": {$ref: "#/components/responses/Pending"}
        "422": {$ref: "#/components/responses/Rejected"}
        default: {$ref: "#/components/responses/Error"}
    get:
      operationId: listCommits
      summary: A model's commits, policies and waivers, the newest first
      parameters:
        - {name: status, in: query, schema: {type: array, items: {type: string, enum: [passed, failed, rejected]}}}
        - {name: author, in: query, schema: {type: string}}
        - {name: revision, in: query, schema: {type: string}}
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: A page, with an item for each attempt that has ended.
          content:
            application/json:
              schema:
                type: object
                required: [items]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Commit"}}
                  next: {$ref: "#/components/schemas/Next"}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}/commits/{commit}:
    parameters:
      - $ref: "#/components/parameters/model"
      - {name: commit, in: path, required: true, schema: {type: string}}
    get:
      operationId: getCommit
      summary: A commit, with what it touched and its results
      description: A commit is not found until it has ended.
      parameters:
        - name: attempt
          in: query
          schema: {type: integer}
          description: The attempt to give if none was applied, as a pending answer names it. The default is the last that has ended.
        - $ref: "#/components/parameters/wait"
        - $ref: "#/components/parameters/afterSeq"
        - $ref: "#/components/parameters/limit"
      responses:
        "200": {description: It has been checked or rejected., content: {application/json: {schema: {$ref: "#/components/schemas/Commit"}}}}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}/violations:
    parameters:
      - $ref: "#/components/parameters/model"
    get:
      operationId: listViolations
      summary: What is open, the worst first, then by rule and the element's name
      parameters: &filtered
        - $ref: "#/components/parameters/at"
        - {name: severity, in: query, schema: {type: array, items: {$ref: "#/components/schemas/Severity"}}}
        - {name: rule, in: query, schema: {type: array, items: {type: string}}}
        - {name: cause, in: query, schema: {type: array, items: {type: string}}}
        - {name: class, in: query, schema: {type: array, items: {type: string}}, description: "Such as IfcCoil, without its subclasses."}
        - {name: storey, in: query, schema: {type: array, items: {type: string}}}
        - {name: element, in: query, schema: {type: array, items: {type: string}}, description: "A GlobalId, a key or a name."}
        - name: search
          in: query
          schema: {type: string}
          description: Words that must each be the violation's ID, or part of its rule or of the element's name, GlobalId, class or storey, in any letter case.
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: A page. The counts are over all pages.
          content:
            application/json:
              schema:
                type: object
                required: [items, total, counts, seq]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Violation"}}
                  next: {$ref: "#/components/schemas/Next"}
                  total: {type: integer}
                  counts: {$ref: "#/components/schemas/Counts"}
                  seq: {type: integer, description: The verdict as of which they are open.}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}/causes:
    parameters:
      - $ref: "#/components/parameters/model"
    get:
      operationId: listCauses
      summary: What is open by cause, the worst first, then the largest
      parameters: *filtered
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [items, total, seq]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Cause"}}
                  next: {$ref: "#/components/schemas/Next"}
                  total: {type: integer}
                  seq: {type: integer}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}/report:
    parameters:
      - $ref: "#/components/parameters/model"
    get:
      operationId: getReport
      summary: What is open, as a report to download
      parameters:
        - {name: format, in: query, schema: {type: string, enum: [text, json, bcf, sarif, junit, csv, html], default: text}}
        - $ref: "#/components/parameters/at"
        - {name: bcfVersion, in: query, schema: {type: string, enum: ["2.1", "3.0"], default: "2.1"}}
      responses:
        "200":
          description: What heatcheck violations writes in that format.
          content:
            text/plain: {}
            application/json: {}
            application/octet-stream: {}
            application/sarif+json: {}
            application/xml: {}
            text/csv: {}
            text/html: {}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}/elements/{element}:
    parameters:
      - $ref: "#/components/parameters/model"
      - $ref: "#/components/parameters/element"
    get:
      operationId: getElement
      summary: An element or a type as the model holds it now
      responses:
        "200": {description: The element., content: {application/json: {schema: {$ref: "#/components/schemas/Element"}}}}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}/elements/{element}/history:
    parameters:
      - $ref: "#/components/parameters/model"
      - $ref: "#/components/parameters/element"
    get:
      operationId: getElementHistory
      summary: The results that opened, changed and resolved an element's violations
      description: It outlives the element.
      parameters:
        - $ref: "#/components/parameters/afterSeq"
        - $ref: "#/components/parameters/limit"
      responses:
        "200": {description: A page., content: {application/json: {schema: {$ref: "#/components/schemas/Results"}}}}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}/results:
    parameters:
      - $ref: "#/components/parameters/model"
    get:
      operationId: listResults
      summary: A model's results, once each and in order
      description: With wait, the answer comes once there is a result after the given one, and the model need not exist yet.
      parameters:
        - $ref: "#/components/parameters/afterSeq"
        - {name: through, in: query, schema: {type: integer}, description: The last seq that is wanted.}
        - $ref: "#/components/parameters/wait"
        - $ref: "#/components/parameters/limit"
      responses:
        "200": {description: A page., content: {application/json: {schema: {$ref: "#/components/schemas/Results"}}}}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}/baseline:
    parameters:
      - $ref: "#/components/parameters/model"
    get:
      operationId: getBaseline
      summary: What a publisher needs to send a delta
      responses:
        "200":
          description: It is empty for a model that does not exist yet.
          content:
            application/json:
              schema:
                type: object
                properties:
                  commit: {type: string, description: "The commit that last changed the objects, for a delta's base."}
                  digests: {type: object, additionalProperties: {type: string}, description: "Each object's digest, by key."}
                  wanted: {$ref: "#/components/schemas/Coverage"}
        default: {$ref: "#/components/responses/Error"}
  /models/{model}/waivers:
    parameters:
      - $ref: "#/components/parameters/model"
    get:
      operationId: listWaivers
      summary: A model's waivers, the newest first, those that have ended too
      parameters:
        - $ref: "#/components/parameters/after"
        - $ref: "#/components/parameters/limit"
      responses:
        "200":
          description: A page.
          content:
            application/json:
              schema:
                type: object
                required: [items]
                properties:
                  items: {type: array, items: {$ref: "#/components/schemas/Waiver"}}
                  next: {$ref: "#/components/schemas/Next"}
        default: {$ref: "#/components/responses/Error"}
    post:
      operationId: grantWaiver
      summary: Accept open violations
      description: The commit's ID is the waiver's.
      parameters:
        - $ref: "#/components/parameters/commitId"
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/waitByDefault"
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [reason]
              properties:
                violations: {type: array, items: {type: string}, description: IDs of open violations.}
                cause: {type: string, description: "A whole cause, and later elements that have it with the same values."}
                all: {type: boolean, description: All that is open today.}
                reason: {type: string}
                by: {type: string, description: "Who decides. The token's name is added, and a server without tokens needs it."}
                until: {type: string, description: "The last day (in UTC), or the end in RFC 3339.", example: "2027-06-30"}
      responses: *submitted
  /models/{model}/waivers/{waiver}:
    parameters:
      - $ref: "#/components/parameters/model"
      - {name: waiver, in: path, required: true, schema: {type: string}}
    delete:
      operationId: withdrawWaiver
      summary: End a waiver, which opens its violations again
      parameters:
        - {name: by, in: query, schema: {type: string}, description: Who decides. The token's name is added.}
        - {name: reason, in: query, schema: {type: string}}
        - $ref: "#/components/parameters/commitId"
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/waitByDefault"
      responses: *submitted
  /models/{model}/policy:
    parameters:
      - $ref: "#/components/parameters/model"
    get:
      operationId: getPolicy
      summary: The policy in force
      responses:
        "200": {description: The policy., content: {application/json: {schema: {$ref: "#/components/schemas/Policy"}}}}
        default: {$ref: "#/components/responses/Error"}
    put:
      operationId: applyPolicy
      summary: Replace the policy, and check the model again
      description: It may come before the model's first file. heatcheck policy show prints a body.
      parameters:
        - $ref: "#/components/parameters/author"
        - $ref: "#/components/parameters/message"
        - $ref: "#/components/parameters/commitId"
        - $ref: "#/components/parameters/idempotencyKey"
        - $ref: "#/components/parameters/waitByDefault"
      requestBody:
        required: true
        content: {application/json: {schema: {$ref: "#/components/schemas/Policy"}}}
      responses: *submitted

components:
  securitySchemes:
    token: {type: http, scheme: bearer, description: Needed if the server has any token.}
  parameters:
    model: {name: model, in: path, required: true, schema: {type: string, maxLength: 512}, example: tower/hvac}
    element: {name: element, in: path, required: true, schema: {type: string}, description: A GlobalId or a key.}
    after: {name: after, in: query, schema: {type: string}, description: The next of the page before.}
    afterSeq: {name: after, in: query, schema: {type: integer}, description: The last seq that is not wanted.}
    limit: {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 5000, default: 100}}
    at: {name: at, in: query, schema: {type: string}, description: "A commit, a revision, a time in RFC 3339, or a date (its end, in UTC). The default is now."}
    author: {name: author, in: query, schema: {type: string}, description: The default is the token's name.}
    message: {name: message, in: query, schema: {type: string}, description: "What changed, and why."}
    wait: {name: wait, in: query, schema: {type: string, default: "false"}, description: "How long to wait: a time such as 30s, at most 10m, or true for 2m."}
    waitByDefault: {name: wait, in: query, schema: {type: string, default: "true"}, description: "How long to wait: a time such as 30s, at most 10m, or false."}
    commitId:
      name: commit
      in: query
      schema: {type: string, maxLength: 512}
      description: The commit's ID, which makes a retry safe. It is unique within the model. The default is a new one.
    idempotencyKey: {name: Idempotency-Key, in: header, schema: {type: string}, description: The same as commit.}
  headers:
    Location: {required: true, schema: {type: string}, description: The commit's path.}
  responses:
    Checked:
      description: The commit was checked. Its status says whether it passed.
      headers: {Location: {$ref: "#/components/headers/Location"}}
      content: {application/json: {schema: {$ref: "#/components/schemas/Commit"}}}
    Pending:
      description: The commit is in the log, and will be checked.
      headers: {Location: {$ref: "#/components/headers/Location"}}
      content: {application/json: {schema: {$ref: "#/components/schemas/Commit"}}}
    Rejected:
      description: The commit is recorded as rejected, and changed nothing.
      headers: {Location: {$ref: "#/components/headers/Location"}}
      content:
        application/json:
          schema: {allOf: [{$ref: "#/components/schemas/Commit"}, {required: [code, error]}]}
    Error:
      description: The request failed. Unless the code is unavailable, nothing was submitted.
      content:
        application/json:
          schema:
            type: object
            required: [code, error]
            properties:
              code: {type: string, enum: [invalid, unauthorized, forbidden, not-found, method-not-allowed, stalled, too-large, busy, unavailable]}
              error: {type: string, description: "The cause, in a sentence."}
  schemas:
    Next: {type: string, description: The after for the next page. The last page has none.}
    Severity: {type: string, enum: [error, warning, info]}
    FailOn: {type: string, enum: [error, warning, info, never]}
    Scope: {type: string, enum: [thermal, mep, all]}
    Counts:
      type: object
      required: [error, warning, info]
      properties: {error: {type: integer}, warning: {type: integer}, info: {type: integer}}
    Coverage:
      type: object
      description: What the policy needs commits to cover.
      required: [scope]
      properties:
        scope: {$ref: "#/components/schemas/Scope"}
        classes: {type: array, items: {type: string}}
    Event:
      type: object
      description: A CloudEvent in structured mode. The subject is the model's name.
      additionalProperties: true
      required: [specversion, type, id, source, subject, data]
      properties:
        specversion: {type: string, enum: ["1.0"]}
        type: {type: string}
        id: {type: string}
        source: {type: string}
        subject: {type: string}
        time: {type: string}
        data: {type: object, additionalProperties: true, required: [commit], properties: {commit: {type: string}}}
    Results:
      type: object
      required: [items, last, more]
      properties:
        items: {type: array, items: {$ref: "#/components/schemas/Event"}, description: "Result events, with the bytes that they have on the topic."}
        last: {type: integer, description: The after for what follows.}
        more: {type: boolean, description: Whether some of that is there already.}
    Posted:
      type: object
      required: [accepted, commits]
      properties:
        accepted: {type: integer, description: How many events were appended.}
        commits: {type: array, items: {$ref: "#/components/schemas/Commit"}}
    Model:
      type: object
      description: verdict is the last commit that was checked. rejected is the last commit of all, if it was rejected.
      required: [name, seq]
      properties:
        name: {type: string}
        seq: {type: integer, description: Its last result.}
        verdict: {$ref: "#/components/schemas/Commit"}
        rejected: {$ref: "#/components/schemas/Commit"}
    Commit:
      type: object
      description: The fields from passed to wanted are on a checked commit. touched and results are on an answer about one commit.
      required: [model, commit, status]
      properties:
        model: {type: string}
        commit: {type: string}
        status: {type: string, enum: [pending, passed, failed, rejected]}
        attempt: {type: integer, format: int64}
        change: {type: string, description: The type of the change event.}
        time: {type: string}
        author: {type: string}
        message: {type: string}
        revision: {type: string}
        file: {type: string}
        firstSeq: {type: integer, description: Its first result.}
        seq: {type: integer, description: Its last result.}
        ruleset: {type: integer}
        code: {type: string, enum: [unreadable, stale-base, mass-removal, incomplete, invalid, limit, internal], description: Why it was rejected.}
        reason: {type: string, description: "Why it was rejected, or why a waiver was granted or withdrawn."}
        line: {type: integer, description: Where the file is unreadable.}
        waiver: {type: string, description: The waiver that it granted or ended.}
        until: {type: string}
        passed: {type: boolean, description: "Over all that is open, not only what is new."}
        failOn: {$ref: "#/components/schemas/FailOn"}
        schema: {type: string}
        opened: {type: integer}
        changed: {type: integer}
        resolved: {type: integer}
        open: {$ref: "#/components/schemas/Counts"}
        objects:
          type: object
          properties: {total: {type: integer}, added: {type: integer}, changed: {type: integer}, removed: {type: integer}, checked: {type: integer}}
        content: {type: string, description: "A hash of the objects that the commit added, changed and removed."}
        policy: {type: string, description: "A fingerprint of the policy in force, if there is one."}
        unchecked: {type: array, items: {type: string}, description: Requirements beyond what the commits cover.}
        wanted: {$ref: "#/components/schemas/Coverage"}
        repeated: {type: boolean, description: "The commit was submitted before, and was not submitted again."}
        warnings: {type: array, items: {type: string}, description: Oddities of the uploaded file.}
        error: {type: string, description: "The reason, in an answer with status 422."}
        touched:
          type: object
          properties:
            added: {$ref: "#/components/schemas/Touched"}
            changed: {$ref: "#/components/schemas/Touched"}
            removed: {$ref: "#/components/schemas/Touched"}
        results: {$ref: "#/components/schemas/Results"}
    Touched:
      type: array
      description: The first hundred objects.
      items:
        type: object
        required: [key, class]
        properties: {key: {type: string}, class: {type: string}, name: {type: string}}
    Violation:
      type: object
      required: [id, rule, severity, path, message, values, globalId, class, name, cause, openedBy]
      properties:
        id: {type: string, description: A fault that returns has its old one.}
        rule: {type: string}
        severity: {$ref: "#/components/schemas/Severity"}
        path: {type: string}
        message: {type: string}
        help: {type: string}
        values: {type: object, additionalProperties: true, description: "What offends, in SI units."}
        globalId: {type: string}
        key: {type: string, description: "The object's key, where that is not its GlobalId."}
        class: {type: string}
        name: {type: string}
        cause: {type: string}
        type:
          type: object
          properties: {globalId: {type: string}, class: {type: string}, name: {type: string}}
        occurrences: {type: integer}
        reaches: {type: array, items: {type: string}}
        storey: {type: string}
        position: {type: array, items: {type: number}, minItems: 3, maxItems: 3}
        file: {type: string}
        line: {type: integer}
        openedBy: {type: string, description: The commit since which it has been open.}
        openedAt: {type: string}
    Cause:
      type: object
      description: The violations that share a rule, a path and a type object.
      required: [id, rule, severity, violations, example]
      properties:
        id: {type: string}
        rule: {type: string}
        severity: {$ref: "#/components/schemas/Severity"}
        violations: {type: integer}
        example: {$ref: "#/components/schemas/Violation"}
    Object:
      type: object
      description: An object as change events carry it.
      additionalProperties: true
      required: [class]
      properties: {globalId: {type: string}, class: {type: string}, name: {type: string}}
    Element:
      type: object
      required: [key, schema, object, properties, violations]
      properties:
        key: {type: string}
        schema: {type: string}
        file: {type: string, description: The file that last changed it.}
        object: {$ref: "#/components/schemas/Object"}
        twins: {type: array, items: {$ref: "#/components/schemas/Object"}, description: Other objects with the same GlobalId.}
        type: {$ref: "#/components/schemas/Object"}
        occurrences: {type: integer, description: How many objects are of this type.}
        predefinedType: {type: string, description: The effective one.}
        properties:
          type: array
          description: The effective properties, in SI units.
          items:
            type: object
            additionalProperties: true
            required: [set, name, inherited]
            properties:
              set: {type: string}
              name: {type: string}
              inherited: {type: boolean, description: Whether it comes from the type.}
        units:
          type: array
          description: The project's units. An SI value is factor × the file's value + offset.
          items:
            type: object
            properties: {type: {type: string}, symbol: {type: string}, factor: {type: number}, offset: {type: number}}
        violations: {type: array, items: {$ref: "#/components/schemas/Violation"}}
        typeViolations: {type: array, items: {$ref: "#/components/schemas/Violation"}}
    Waiver:
      type: object
      required: [id, by, reason, resolved]
      properties:
        id: {type: string, description: "The commit that granted it, whose results hold the violations."}
        by: {type: string}
        reason: {type: string}
        time: {type: string}
        until: {type: string}
        ended: {type: string, enum: [withdrawn, expired], description: Absent while it is in force.}
        resolved: {type: integer, description: How many violations it resolved when it was granted.}
    Policy:
      type: object
      additionalProperties: false
      properties:
        scope: {$ref: "#/components/schemas/Scope"}
        rules: {type: object, additionalProperties: {type: string, enum: [error, warning, info, "off"]}}
        thresholds: {type: object, additionalProperties: {type: number}}
        ids:
          type: array
          items:
            type: object
            required: [name, text]
            properties: {name: {type: string}, text: {type: string}}
        failOn: {$ref: "#/components/schemas/FailOn"}
    Rule:
      type: object
      required: [id, severity, theme, title, what, why]
      properties:
        id: {type: string}
        severity: {$ref: "#/components/schemas/Severity"}
        theme: {type: string}
        title: {type: string}
        thermalOnly: {type: boolean}
        what: {type: string}
        why: {type: string}
        failing: {type: string}
        corrected: {type: string}
        source: {type: string}
        thresholds:
          type: array
          items:
            type: object
            properties: {name: {type: string}, default: {type: number}, unit: {type: string}, reason: {type: string}}
    DeadLetter:
      type: object
      required: [id, time, key, cause]
      properties:
        id: {type: string, description: "The record's place in the changes, as PARTITION:OFFSET."}
        time: {type: string, format: date-time}
        key: {type: string}
        cause: {type: string}
    Destination:
      type: object
      required: [name, kind, state, running, backlog]
      properties:
        name: {type: string}
        kind: {type: string}
        state: {type: string, enum: [ok, throttled, degraded, failing]}
        reason: {type: string}
        since: {type: string, format: date-time}
        lastError: {type: string}
        running: {type: boolean, description: Whether some instance delivers to it now.}
        backlog: {type: integer}
        refused: {type: integer}
        read: {type: integer}
        delivered: {type: integer}
        failed: {type: integer}
        dropped: {type: integer}
