paths:
  /v3/user-export:
    get:
      operationId: zephrExportUsers
      tags: &tags [Zephr]
      summary: List users, oldest first (users:read)
      security: &security [{ zephr: [] }]
      parameters:
        - { name: attributes, in: query, schema: &flag { type: boolean, default: false } }
        - { name: appIds, in: query, description: "Extended profiles, split by commas.", schema: &text { type: string } }
        - { name: appIdsRestrictive, in: query, schema: *flag }
        - { name: grants, in: query, schema: *flag }
        - { name: since, in: query, schema: &time { type: string, format: date-time } }
        - { name: registeredSince, in: query, schema: *time }
        - { name: registeredBefore, in: query, schema: *time }
        - { name: rpp, in: query, schema: { type: integer, minimum: 1, maximum: 1000, default: 500 } }
        - { name: page, in: query, schema: { type: integer, minimum: 1, default: 1 } }
      responses:
        "200": { description: A page of users, content: { application/json: { schema: { $ref: "#/components/schemas/ZephrExport" } } } }
        default: &error
          description: An error
          content: &message { application/json: { schema: { type: object, required: [message], properties: { message: *text } } } }
  /v3/users/{id}/grants:
    parameters: [&id { $ref: "#/components/parameters/UserID" }]
    get:
      operationId: zephrListGrants
      tags: *tags
      summary: List a user's grants (users:read)
      security: *security
      parameters: [{ name: active, in: query, schema: *flag }]
      responses:
        "200":
          description: The grants
          content:
            application/json:
              schema:
                type: object
                required: [results]
                properties:
                  results:
                    type: array
                    items:
                      allOf:
                        - &terms { $ref: "#/components/schemas/ZephrGrantTerms" }
                        - type: object
                          required: [grant_id, created_at]
                          properties: { grant_id: *text, created_at: &grantTime { $ref: "#/components/schemas/ZephrTime" } }
        default: *error
    post:
      operationId: zephrCreateGrant
      tags: *tags
      summary: Add a grant (users:write)
      description: An unknown user gets 409. start_time and end_time are accepted too.
      security: *security
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [entitlement_type, entitlement_id, product_id]
              properties:
                entitlement_type: &type { $ref: "#/components/schemas/EntitlementType" }
                entitlement_id: *text
                product_id: *text
                account_id: *text
                startTime: *text
                endTime: *text
      responses:
        "201":
          description: The grant's id
          content: { application/json: { schema: { type: object, required: [grant_id, message], properties: { grant_id: *text, message: *text } } } }
        default: *error
  /v3/users/{id}/grants/{grantId}:
    parameters: [*id, { name: grantId, in: path, required: true, schema: *text }]
    delete:
      operationId: zephrRevokeGrant
      tags: *tags
      summary: Revoke a grant (users:write)
      security: *security
      responses: { "200": { description: It is gone, content: *message }, default: *error }
components:
  securitySchemes:
    zephr:
      type: apiKey
      in: header
      name: Authorization
      description: >-
        ZEPHR-HMAC-SHA256 access:timestampMs:nonce:hash, with a key of the kind hmac. The hash is SHA-256, in
        lower-case hex, of secret, body, path, query, method, timestamp and nonce, joined with nothing between.
  schemas:
    ZephrTime: { type: string, description: In UTC., pattern: '^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$' }
    ZephrGrantTerms:
      type: object
      required: [user_id, expiry_state, entitlement_type, entitlement_id]
      properties:
        user_id: *text
        account_id: *text
        expiry_state: { type: string, enum: [pending, active, expired] }
        entitlement_type: *type
        entitlement_id: *text
        product_id: *text
        startTime: *grantTime
        endTime: *grantTime
    ZephrExport:
      type: object
      required: [results, meta, links]
      properties:
        results:
          type: array
          items:
            type: object
            required: [seq-no, user]
            properties:
              seq-no: &number { type: integer }
              user:
                type: object
                additionalProperties: false
                required: [user_id, identifiers, registered]
                properties:
                  user_id: *text
                  identifiers: { type: object, properties: { email_address: *text } }
                  registered: *time
                  attributes: { type: object }
                  extended_profiles: { type: object }
              grants:
                type: object
                required: [results]
                properties:
                  results:
                    type: array
                    items:
                      allOf: [*terms, { type: object, required: [grantId, createdAt], properties: { grantId: *text, createdAt: *grantTime } }]
        meta: { type: object, required: [count, rpp, paginated], properties: { count: *number, rpp: *number, paginated: { type: boolean } } }
        links:
          type: object
          required: [first, last]
          properties:
            first: &link { type: object, required: [url, page], properties: { url: *text, page: *number } }
            last: *link
            previous: *link
            next: *link
