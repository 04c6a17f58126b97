paths:
  /api/v1/users:
    get:
      operationId: listUsers
      tags: &tags [Users]
      summary: List or search users (users:read)
      parameters:
        - { name: q, in: query, schema: { type: string, maxLength: 100 } }
        - { name: sort, in: query, description: "A field, after a minus for descending.", schema: { type: string } }
        - $ref: "#/components/parameters/Limit"
        - $ref: "#/components/parameters/Cursor"
      responses: &page
        "200": { description: A page of users, content: { application/json: { schema: { $ref: "#/components/schemas/UserList" } } } }
        default: &problem { $ref: "#/components/responses/Problem" }
    post:
      operationId: upsertUser
      tags: *tags
      summary: Create or update one user (users:write)
      description: Matches by sub, then external id, then email.
      parameters: &lift
        - name: lift_suppression
          in: query
          description: Write an erased person who has returned. Also needs users:erase.
          schema: { type: boolean, default: false }
      requestBody: &record
        required: true
        content: &user { application/json: { schema: { $ref: "#/components/schemas/User" } } }
      responses:
        "200": { description: The user who was matched, content: *user }
        "201": { description: The new user, content: *user }
        default: *problem
  /api/v1/users/search:
    post:
      operationId: searchUsers
      tags: *tags
      summary: Search users with filters (users:read)
      requestBody:
        content:
          application/json:
            schema:
              allOf:
                - $ref: "#/components/schemas/Query"
                - type: object
                  properties:
                    query: { $ref: "#/components/schemas/NestedQuery" }
                    limit: { type: integer, minimum: 1, maximum: 1000, default: 100 }
                    cursor: { type: string }
      responses: *page
  /api/v1/users/batch:
    post:
      operationId: upsertUsers
      tags: *tags
      summary: Create or update up to 1,000 users (users:write)
      parameters: *lift
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
                - &users { type: array, maxItems: 1000, items: { $ref: "#/components/schemas/User" } }
                - { type: object, required: [users], properties: { users: *users } }
      responses:
        "200": { description: An outcome for each row, content: { application/json: { schema: { $ref: "#/components/schemas/BatchResult" } } } }
        default: *problem
  /api/v1/users/{id}:
    parameters: [&id { $ref: "#/components/parameters/UserID" }]
    get:
      operationId: getUser
      tags: *tags
      summary: Read a user (users:read)
      responses: &one
        "200": { description: The user, content: *user }
        default: *problem
    patch:
      operationId: updateUser
      tags: *tags
      summary: Change a user (users:write)
      parameters: *lift
      requestBody: *record
      responses: *one
  /api/v1/users/{id}/grants:
    parameters: [*id]
    get:
      operationId: listGrants
      tags: *tags
      summary: List a user's grants, on one page (users:read)
      responses:
        "200": { description: The grants, content: { application/json: { schema: { $ref: "#/components/schemas/GrantList" } } } }
        default: *problem
    post:
      operationId: addGrant
      tags: *tags
      summary: Add a grant, or change the one with its id (users:write)
      requestBody:
        required: true
        content: &grant { application/json: { schema: { $ref: "#/components/schemas/Grant" } } }
      responses:
        "201": { description: The grant, content: *grant }
        default: *problem
  /api/v1/users/{id}/grants/{grantId}:
    parameters: [*id, { name: grantId, in: path, required: true, schema: { type: string } }]
    delete:
      operationId: revokeGrant
      tags: *tags
      summary: Revoke a grant (users:write)
      responses: &removed
        "204": { description: It is gone }
        default: *problem
  /api/v1/users/{id}/profiles/{appId}:
    parameters: [*id, { name: appId, in: path, required: true, schema: { type: string } }]
    get:
      operationId: getProfile
      tags: *tags
      summary: Read an extended profile (users:read)
      responses: &profile
        "200": { description: The profile, content: &anything { application/json: { schema: {} } } }
        default: *problem
    put:
      operationId: setProfile
      tags: *tags
      summary: Set an extended profile to any JSON value (users:write)
      requestBody: { required: true, content: *anything }
      responses: *profile
    delete:
      operationId: deleteProfile
      tags: *tags
      summary: Remove an extended profile (users:write)
      responses: *removed
  /api/v1/users/{id}/activity:
    parameters: [*id]
    get:
      operationId: listVisits
      tags: *tags
      summary: List a user's visits, newest first (users:read)
      parameters: [{ $ref: "#/components/parameters/Limit" }, { $ref: "#/components/parameters/Cursor" }]
      responses:
        "200": { description: A page of visits, content: { application/json: { schema: &visitList { $ref: "#/components/schemas/VisitList" } } } }
        default: *problem
    post:
      operationId: addVisits
      tags: *tags
      summary: Add one visit or up to 1,000 (users:write)
      requestBody:
        required: true
        content:
          application/json:
            schema:
              oneOf:
                - &visit { $ref: "#/components/schemas/Visit" }
                - &visits { type: array, minItems: 1, maxItems: 1000, items: *visit }
                - { type: object, required: [visits], properties: { visits: *visits } }
      responses:
        "201": { description: The visit or the list, content: { application/json: { schema: { oneOf: [*visit, *visitList] } } } }
        default: *problem
  /api/v1/users/{id}/files:
    parameters: [*id]
    get:
      operationId: listFiles
      tags: *tags
      summary: List a user's files, on one page (users:read)
      responses:
        "200": { description: The files, content: { application/json: { schema: { $ref: "#/components/schemas/FileList" } } } }
        default: *problem
    post:
      operationId: addFile
      tags: *tags
      summary: Store a file of up to 256 MiB (users:write)
      parameters: [{ name: name, in: query, required: true, schema: { type: string, maxLength: 255 } }]
      requestBody: { content: { application/octet-stream: { schema: { type: string, format: binary } } } }
      responses:
        "201": { description: The file, content: { application/json: { schema: { $ref: "#/components/schemas/File" } } } }
        default: *problem
  /api/v1/users/{id}/files/{fileId}:
    parameters: [*id, { name: fileId, in: path, required: true, schema: { type: integer, format: int64 } }]
    get:
      operationId: downloadFile
      tags: *tags
      summary: Download a file, whole or by Range (users:read)
      responses:
        "200": { $ref: "#/components/responses/Download" }
        "206": { $ref: "#/components/responses/Download" }
        "416": { description: The range is outside the file }
        default: *problem
    delete:
      operationId: deleteFile
      tags: *tags
      summary: Delete a file (users:write)
      responses: *removed
components:
  schemas:
    # Its properties come from the field catalogue.
    User:
      type: object
      additionalProperties: false
      description: >-
        Replies leave out empty text, lists and times; to a key without users:read they give only sub.
        In a write an absent key keeps the value and null clears it, and custom attributes, profiles and grants merge.
    UserList:
      type: object
      required: [items, next_cursor]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/User" } }
        next_cursor: &next { $ref: "#/components/schemas/NextCursor" }
    BatchResult:
      allOf:
        - $ref: "#/components/schemas/Counts"
        - type: object
          required: [items]
          properties:
            items:
              type: array
              items:
                type: object
                additionalProperties: false
                required: [index, outcome]
                properties:
                  index: { type: integer }
                  outcome: { type: string, enum: [created, updated, unchanged, suppressed, rejected] }
                  sub: { type: string }
                  error: { $ref: "#/components/schemas/Fault" }
    Grant:
      type: object
      additionalProperties: false
      required: [entitlement_type, entitlement_id]
      properties:
        id: { type: string }
        account_id: { type: string }
        entitlement_type: { $ref: "#/components/schemas/EntitlementType" }
        entitlement_id: { type: string }
        product_id: { type: string }
        start_time: &time { type: string, format: date-time }
        end_time: *time
        created_at: *time
        expiry_state: { type: string, readOnly: true, enum: [pending, active, expired] }
    EntitlementType: { type: string, enum: [bundle, entitlement, meter, credits] }
    GrantList:
      type: object
      required: [items, next_cursor]
      properties: { items: { type: array, items: { $ref: "#/components/schemas/Grant" } }, next_cursor: *next }
    Visit:
      type: object
      additionalProperties: false
      required: [start]
      properties:
        id: { type: string, description: "Made up if left out. A visit with a known id replaces the old one." }
        start: *time
        end: { type: string, format: date-time, description: The start if left out. }
        event_count: { type: integer, format: int64, minimum: 0 }
    VisitList:
      type: object
      required: [items, next_cursor]
      properties: { items: { type: array, items: *visit }, next_cursor: *next }
    File:
      type: object
      additionalProperties: false
      required: [id, name, size, sha256, created_at]
      properties:
        id: { type: integer, format: int64 }
        name: { type: string }
        size: { type: integer }
        sha256: { type: string }
        created_at: *time
    FileList:
      type: object
      required: [items, next_cursor]
      properties: { items: { type: array, items: { $ref: "#/components/schemas/File" } }, next_cursor: *next }
