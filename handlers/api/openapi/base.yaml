openapi: 3.0.3
info:
  title: Userdesk
  version: "1"
  description: >-
    Userdesk's own API under /api/v1, and the user APIs of Authgear, Croct, MoEngage, OpenReplay and Zephr.
    The key selects the workspace. Each operation names the scope that it needs.
  license: { name: MIT }
security: [{ token: [] }]
paths:
  /api/v1/openapi.json:
    get:
      operationId: getOpenAPI
      tags: [Meta]
      summary: This document
      security: []
      responses:
        "200": { description: The document, content: { application/json: { schema: { type: object } } } }
        default: { $ref: "#/components/responses/Problem" }
components:
  securitySchemes:
    token: { type: http, scheme: bearer, description: A key of the kind token. }
  parameters:
    ID: { name: id, in: path, required: true, schema: { type: integer, format: int64 } }
    UserID: { name: id, in: path, required: true, description: A sub or an external id., schema: { type: string } }
    Limit: { name: limit, in: query, schema: { type: integer, minimum: 1, maximum: 1000, default: 100 } }
    Cursor: { name: cursor, in: query, description: The next_cursor of the page before., schema: { type: string } }
  responses:
    Problem:
      description: An RFC 9457 problem
      content: { application/problem+json: { schema: { $ref: "#/components/schemas/Problem" } } }
    Download:
      description: The file, as an attachment
      content: { "*/*": {} }
  schemas:
    NextCursor: { type: string, nullable: true, description: Null on the last page. }
    Fault:
      type: object
      required: [detail, code]
      properties:
        detail: { type: string }
        code: { type: string, description: "What to act on, such as invalid, ambiguous, suppressed or restricted." }
        field: { type: string, description: "A JSON pointer into the body, or the name of a parameter." }
        candidates: { type: array, items: { type: string }, description: The subs of the users who share an email. }
    Problem:
      allOf:
        - $ref: "#/components/schemas/Fault"
        - type: object
          required: [type, title, status, request_id]
          properties:
            type: { type: string }
            title: { type: string }
            status: { type: integer }
            request_id: { type: string }
    Counts:
      type: object
      description: rows is the sum of the others.
      required: [rows, created, updated, unchanged, suppressed, rejected]
      properties:
        rows: { type: integer }
        created: { type: integer }
        updated: { type: integer }
        unchanged: { type: integer }
        suppressed: { type: integer }
        rejected: { type: integer }
    Query:
      type: object
      properties:
        q: { type: string, maxLength: 100, description: As typed in the console's search box. }
        filters: { type: array, maxItems: 20, items: { $ref: "#/components/schemas/Filter" } }
        sort:
          description: A field, after a minus for descending; or the same as an object.
          oneOf:
            - { type: string, example: -created_at }
            - { type: object, properties: { field: { type: string }, descending: { type: boolean } } }
        subs: { type: array, minItems: 1, maxItems: 10000, items: { type: string } }
    NestedQuery:
      description: The search text alone, or the whole query, in place of the same keys at the root.
      oneOf: [{ type: string }, { $ref: "#/components/schemas/Query" }]
    Filter:
      type: object
      required: [field]
      properties:
        field: { type: string, description: A JSON pointer or a dotted name., example: /custom_attributes/plan }
        operator:
          type: string
          default: is
          enum: [is, is_not, contains, not_contains, starts_with, ends_with, matches, gt, gte, lt, lte, between, is_set, is_not_set]
        value: { description: "Text, a number or a boolean." }
        values: { type: array, maxItems: 100, items: {}, description: "Any of these; for a negative operator, none." }
