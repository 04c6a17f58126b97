paths:
  /api/v1/requests:
    get:
      operationId: listRequests
      tags: &tags [Requests]
      summary: List requests, newest first (users:read, users:erase or users:export)
      parameters:
        - { name: type, in: query, schema: &type { type: string, enum: [erasure, access] } }
        - { name: status, in: query, schema: &status { type: string, enum: [scheduled, running, failed, completed, cancelled, refused] } }
        - { name: q, in: query, description: "A whole reference, ticket, id or email.", schema: { type: string } }
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Cursor"
      responses:
        "200": { description: A page of requests, content: { application/json: { schema: { $ref: "#/components/schemas/RequestList" } } } }
        default: &problem { $ref: "#/components/responses/Problem" }
    post:
      operationId: openRequest
      tags: *tags
      summary: Open an erasure (users:erase) or an access request (users:export)
      description: An email that several users share gets 409 with the candidates, as does a second open erasure without them.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              required: [type, user]
              properties:
                type: *type
                user: { type: string, description: "A sub or an external id, or an email in any case. It may match nobody." }
                regulation: &regulation { type: string, enum: [gdpr, ccpa], default: gdpr }
                received_on: { type: string, format: date, description: Today in UTC if left out. }
                run_now: { type: boolean, description: Skip the grace period. Approval and holds still bind. }
                channel: &channel { type: string, enum: [email, form, chat, phone, post, in_app, api, other] }
                identity_check: &check
                  type: string
                  enum: [signed_in, account_email, confirmation, account_details, document, representative, other]
                ticket: { type: string, maxLength: 200 }
                note: { type: string, maxLength: 2000 }
      responses:
        "201": &request { description: The request, content: { application/json: { schema: { $ref: "#/components/schemas/Request" } } } }
        default: *problem
  /api/v1/requests/{id}:
    parameters: &id [{ $ref: "#/components/parameters/ID" }]
    get:
      operationId: getRequest
      tags: *tags
      summary: Read a request (users:read, users:erase or users:export)
      responses: &one { "200": *request, default: *problem }
    delete:
      operationId: withdrawRequest
      tags: *tags
      summary: The same as cancel (users:erase or users:export)
      responses: *one
  /api/v1/requests/{id}/cancel:
    parameters: *id
    post:
      operationId: cancelRequest
      tags: *tags
      summary: Cancel a request that has not started (users:erase or users:export, as to open it)
      responses: *one
  /api/v1/requests/{id}/receipt:
    parameters: *id
    get:
      operationId: getReceipt
      tags: *tags
      summary: Get a completed erasure's signed receipt (users:read, users:erase or users:export)
      responses:
        "200": { description: The receipt, content: { application/json: { schema: { $ref: "#/components/schemas/SignedReceipt" } } } }
        default: *problem
  /api/v1/requests/{id}/package:
    parameters: *id
    get:
      operationId: downloadPackage
      tags: *tags
      summary: Download a completed access request's ZIP (users:export)
      responses:
        "200": { $ref: "#/components/responses/Download" }
        "206": { $ref: "#/components/responses/Download" }
        "416": { description: The range is outside the file }
        default: *problem
components:
  schemas:
    Request:
      type: object
      additionalProperties: false
      required: [id, reference, type, status, regulation, received_on, due_on, extended, run_at, awaits_approval, held, created_at]
      properties:
        id: { type: integer, format: int64 }
        reference: { type: string }
        type: *type
        status: *status
        user: { type: string, description: "As it was given, until the person is erased." }
        sub: { type: string, description: "The user that it matched, while they exist." }
        regulation: *regulation
        channel: *channel
        identity_check: *check
        ticket: { type: string }
        received_on: &day { type: string, format: date }
        due_on: *day
        extended: { type: boolean }
        run_at: &time { type: string, format: date-time }
        awaits_approval: { type: boolean }
        held: { type: boolean }
        ground: { type: string, description: Why it was refused. }
        error: { type: string, description: Why it failed. }
        created_at: *time
        erased_at: *time
        closed_at: *time
    RequestList:
      type: object
      required: [items, next_cursor]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Request" } }
        next_cursor: { $ref: "#/components/schemas/NextCursor" }
    SignedReceipt:
      type: object
      description: The signature covers the canonical form (RFC 8785) of receipt.
      required: [receipt, algorithm, public_key, signature]
      properties:
        receipt:
          type: object
          required: [version, reference, workspace, erased_at, completed_at, erased, kept]
          properties:
            version: { type: integer }
            reference: { type: string }
            workspace: { type: string }
            erased_at: *time
            completed_at: *time
            erased: { type: object, additionalProperties: { type: integer } }
            files_awaiting_purge: { type: object }
            exports: &objects { type: array, items: { type: object } }
            systems: *objects
            kept: *objects
        algorithm: { type: string, enum: [Ed25519] }
        public_key: { type: string, format: byte }
        signature: { type: string, format: byte }
