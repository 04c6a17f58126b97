paths:
  /api/v1/imports:
    get:
      operationId: listImports
      tags: &tags [Imports]
      summary: List imports, newest first (users:write)
      parameters: [{ $ref: "#/components/parameters/Limit" }, { $ref: "#/components/parameters/Cursor" }]
      responses:
        "200": { description: A page of imports, content: { application/json: { schema: { $ref: "#/components/schemas/ImportList" } } } }
        default: &problem { $ref: "#/components/responses/Problem" }
    post:
      operationId: createImport
      tags: *tags
      summary: Upload a file of up to 4 GiB and import it (users:write)
      parameters:
        - { name: name, in: query, schema: &text { type: string } }
        - name: mode
          in: query
          description: With inspect the import waits as ready, to be run.
          schema: &mode { type: string, enum: [write, dry_run, inspect], default: write }
        - { name: dry_run, in: query, description: Count what would happen and write nothing., schema: { type: boolean } }
        - { name: map, in: query, description: "Column=/pointer, or Column= to leave it out.", schema: &texts { type: array, items: *text } }
        - { name: date_order, in: query, schema: &order { type: string, enum: [dmy, mdy] } }
        - { name: encoding, in: query, schema: *text }
      requestBody:
        required: true
        content:
          application/octet-stream: { schema: &bytes { type: string, format: binary } }
          multipart/form-data: { schema: { type: object, additionalProperties: false, properties: { file: *bytes } } }
      responses:
        "201": &import { description: The import, content: { application/json: { schema: { $ref: "#/components/schemas/Import" } } } }
        default: *problem
  /api/v1/imports/{id}:
    parameters: &id [{ $ref: "#/components/parameters/ID" }]
    get:
      operationId: getImport
      tags: *tags
      summary: Read an import's status, mapping and counts (users:write)
      responses: &one { "200": *import, default: *problem }
  /api/v1/imports/{id}/run:
    parameters: *id
    post:
      operationId: runImport
      tags: *tags
      summary: Run an import that is ready (users:write)
      description: After a dry run it is ready again. Options that are left out stay as they were.
      requestBody:
        content:
          application/json:
            schema:
              type: object
              additionalProperties: false
              properties:
                dry_run: { type: boolean }
                mapping: { type: object, additionalProperties: *text, description: A pointer for each column to correct. Empty leaves it out. }
                date_order: *order
                encoding: *text
      responses: *one
  /api/v1/imports/{id}/cancel:
    parameters: *id
    post:
      operationId: cancelImport
      tags: *tags
      summary: Cancel an import. What it has written stays (users:write)
      responses: *one
  /api/v1/imports/{id}/rejected:
    parameters: *id
    get:
      operationId: downloadRejectedRows
      tags: *tags
      summary: Download the rejected rows, with line and reason (users:write)
      responses: { "200": { $ref: "#/components/responses/Download" }, default: *problem }
components:
  schemas:
    Import:
      description: What quotes the file (name, columns, dropped, warnings, error) is for the key that uploaded it, or one with users:read.
      allOf:
        - $ref: "#/components/schemas/Counts"
        - type: object
          required: [id, status, mode, size, total_rows, created_at]
          properties:
            id: { type: integer, format: int64 }
            status: { type: string, enum: [uploading, queued, reading, ready, running, completed, failed, cancelled] }
            mode: *mode
            format: *text
            source: { type: string, description: The system whose export it was recognised as. }
            size: { type: integer, format: int64 }
            total_rows: { type: integer }
            created_at: &time { type: string, format: date-time }
            ended_at: *time
            name: *text
            columns:
              type: array
              items: { type: object, required: [name, pointer, samples], properties: { name: *text, pointer: *text, samples: *texts } }
            dropped: { type: array, items: *text, description: The secrets that are left out. }
            warnings: *texts
            error: { type: string, description: "Why it failed, or what must be settled before it can run." }
    ImportList:
      type: object
      required: [items, next_cursor]
      properties:
        items: { type: array, items: { $ref: "#/components/schemas/Import" } }
        next_cursor: { $ref: "#/components/schemas/NextCursor" }
