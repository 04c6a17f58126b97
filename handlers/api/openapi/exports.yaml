paths:
  /api/v1/exports:
    get:
      operationId: listExports
      tags: &tags [Exports]
      summary: List exports, newest first (users:export)
      parameters: [{ $ref: "#/components/parameters/Limit" }, { $ref: "#/components/parameters/Cursor" }]
      responses:
        "200": { description: A page of exports, content: { application/json: { schema: { $ref: "#/components/schemas/ExportList" } } } }
        default: &problem { $ref: "#/components/responses/Problem" }
    post:
      operationId: createExport
      tags: *tags
      summary: Start an export (users:export)
      description: Refused with 409 while another export of the workspace is in progress.
      requestBody:
        content:
          application/json:
            schema:
              allOf:
                - $ref: "#/components/schemas/Query"
                - type: object
                  properties:
                    query: { $ref: "#/components/schemas/NestedQuery" }
                    format: &format { type: string, enum: [csv, excel-csv, ndjson, xlsx], default: csv }
                    fields:
                      type: array
                      description: All of them if left out.
                      minItems: 1
                      maxItems: 2000
                      items: { oneOf: [{ type: string }, &column { $ref: "#/components/schemas/ExportColumn" }] }
                    name: { type: string, maxLength: 100 }
                    separator: { type: string, enum: [",", ";", "\t", "|"] }
                    escape_formulas: { type: boolean, default: true }
      responses:
        "201": &export { description: The export, content: { application/json: { schema: { $ref: "#/components/schemas/Export" } } } }
        default: *problem
  /api/v1/exports/{id}:
    parameters: &id [{ $ref: "#/components/parameters/ID" }]
    get:
      operationId: getExport
      tags: *tags
      summary: Read an export's status, with a new download link (users:export)
      responses: { "200": *export, default: *problem }
    delete:
      operationId: deleteExport
      tags: *tags
      summary: Stop an export if need be, and delete its file (users:export)
      responses: { "204": { description: It is gone }, default: *problem }
  /api/v1/exports/{id}/cancel:
    parameters: *id
    post:
      operationId: cancelExport
      tags: *tags
      summary: Cancel an export that has not ended (users:export)
      responses: { "200": *export, default: *problem }
components:
  schemas:
    ExportColumn:
      type: object
      required: [pointer]
      properties: { pointer: { type: string }, name: { type: string, description: The pointer's dotted name if left out. } }
    Export:
      type: object
      additionalProperties: false
      required: [id, status, format, fields, total, rows, left_out, size, created_at]
      properties:
        id: { type: integer, format: int64 }
        name: { type: string }
        status: { type: string, enum: [queued, running, rewriting, completed, failed, cancelled, expired, deleted] }
        format: *format
        fields: { type: array, items: *column, description: Empty for NDJSON of whole records. }
        total: { type: integer, description: The users that the query found. }
        rows: { type: integer, description: The users written so far. }
        left_out: { type: integer, description: Users left out under a restriction. }
        size: { type: integer }
        sha256: { type: string }
        error: { type: string }
        created_at: &time { type: string, format: date-time }
        finished_at: *time
        expires_at: *time
        download_url: { type: string, description: "Good for 60 seconds, with no other credential." }
    ExportList:
      type: object
      required: [items, next_cursor]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Export" } }
        next_cursor: { $ref: "#/components/schemas/NextCursor" }
