paths:
  /v1/customers/export:
    post:
      operationId: moengageGetUsers
      tags: [MoEngage]
      summary: Get up to 20 users (users:read)
      security: [{ moengage: [] }]
      parameters: [{ name: app_id, in: query, required: true, description: The workspace's key., schema: &text { type: string } }]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              anyOf:
                - &request { $ref: "#/components/schemas/MoengageRequest" }
                - { type: object, required: [data], properties: { data: *request } }
      responses:
        "200":
          description: Who was found, and who was not
          headers:
            X-Ratelimit-Limit: &count { required: true, schema: { type: integer } }
            X-Ratelimit-Remaining: *count
            X-Ratelimit-Reset: { required: true, description: Seconds since 1970., schema: { type: integer } }
          content:
            application/json:
              schema:
                type: object
                required: [status, type, data]
                properties:
                  status: { type: string, enum: [success] }
                  type: { type: string, enum: [export_users] }
                  data:
                    type: object
                    required: [users, users_not_found]
                    properties:
                      users_not_found: { type: array, items: &identifier { $ref: "#/components/schemas/MoengageIdentifier" } }
                      users:
                        type: array
                        items:
                          type: object
                          required: [user_attributes]
                          properties: { user_attributes: { type: object, required: [id], properties: { id: *text } } }
        default:
          description: An error
          content:
            application/json:
              schema:
                type: object
                required: [status, error]
                properties:
                  status: { type: string, enum: [fail] }
                  error:
                    type: object
                    required: [type, message, request_id]
                    properties: { type: *text, message: *text, attribute: *text, request_id: *text }
components:
  securitySchemes:
    moengage: { type: http, scheme: basic, description: "The workspace's key, and a key of the kind token." }
  schemas:
    MoengageRequest:
      type: object
      required: [identifiers]
      properties:
        identifiers: { type: array, minItems: 1, maxItems: 20, items: *identifier }
        user_fields_to_export: { type: array, items: *text }
    MoengageIdentifier:
      type: object
      required: [identifier_type, identifier]
      properties:
        identifier_type: { type: string, enum: [customer_id, id, moengage_id] }
        identifier: *text
