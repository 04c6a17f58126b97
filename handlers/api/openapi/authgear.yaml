paths:
  /_api/admin/users/export:
    post:
      operationId: authgearCreateExport
      tags: &tags [Authgear]
      summary: Start an export (users:export)
      security: &security [{ authgear: [] }]
      requestBody: { required: true, content: { application/json: { schema: { $ref: "#/components/schemas/AuthgearRequest" } } } }
      responses: &responses
        "200":
          description: The task
          content:
            application/json:
              schema: { type: object, required: [result], properties: { result: { $ref: "#/components/schemas/AuthgearTask" } } }
        "403": { description: Any fault in the credentials, content: { text/plain: { schema: { type: string, enum: [Forbidden] } } } }
        default:
          description: An error
          content:
            application/json:
              schema: { type: object, required: [error], properties: { error: &error { $ref: "#/components/schemas/AuthgearError" } } }
  /_api/admin/users/export/{id}:
    get:
      operationId: authgearGetExport
      tags: *tags
      summary: Read an export's status, with a new download link (users:export)
      security: *security
      parameters: [{ name: id, in: path, required: true, schema: { type: string } }]
      responses: *responses
components:
  securitySchemes:
    authgear:
      type: http
      scheme: bearer
      bearerFormat: JWT
      description: Signed RS256 by a key of the kind jwt, with its kid, an exp, and the workspace's key in aud.
  schemas:
    AuthgearRequest:
      type: object
      additionalProperties: false
      required: [format]
      properties:
        format: { type: string, enum: [csv, ndjson] }
        csv:
          type: object
          properties:
            escape_formulas: { type: boolean, default: true }
            fields:
              type: array
              minItems: 1
              items:
                type: object
                required: [pointer]
                properties: { pointer: { type: string }, field_name: { type: string, minLength: 1 } }
    AuthgearTask:
      type: object
      additionalProperties: false
      required: [id, created_at, status, request]
      properties:
        id: { type: string, pattern: "^userexport_[0-9A-HJKMNP-TV-Z]{32}$" }
        created_at: &time { type: string, format: date-time }
        completed_at: *time
        failed_at: *time
        status: { type: string, enum: [pending, completed] }
        request: { $ref: "#/components/schemas/AuthgearRequest" }
        download_url: { type: string, description: "Good for 60 seconds, with no other credential." }
        error: *error
    AuthgearError:
      type: object
      additionalProperties: false
      required: [name, reason, message, code]
      properties:
        name: { type: string }
        reason: { type: string }
        message: { type: string }
        code: { type: integer }
        info:
          type: object
          properties:
            bucket_name: { type: string }
            field_names: { type: array, items: { type: string } }
            causes:
              type: array
              items:
                type: object
                required: [location, kind, details]
                properties: { location: { type: string }, kind: { type: string }, details: { type: object } }
