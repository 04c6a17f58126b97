paths:
  /public/{projectKey}/users:
    parameters: [&project { name: projectKey, in: path, required: true, description: The workspace's key., schema: &text { type: string } }]
    post:
      operationId: openreplaySearchUsers
      tags: &tags [OpenReplay]
      summary: Search users (users:read)
      parameters: [{ name: q, in: query, description: Overrides query., schema: &search { type: string, maxLength: 100 } }]
      requestBody:
        content:
          application/json:
            schema:
              type: object
              properties:
                query: *search
                startTimestamp: &timestamp { type: integer, format: int64, minimum: 946684800000 }
                endTimestamp: *timestamp
                limit: &limit { type: integer, minimum: 1, maximum: 200, default: 50 }
                page: &page { type: integer, minimum: 1, default: 1 }
                sortBy: { type: string, default: $user_id }
                sortOrder: &order { type: string, enum: [asc, desc], default: desc }
                columns: &texts { type: array, items: *text }
                filters:
                  type: array
                  maxItems: 20
                  items:
                    type: object
                    required: [name, operator]
                    properties: { name: *text, operator: *text, value: { type: array, maxItems: 10, items: *text }, dataType: *text }
      responses:
        "200":
          description: A page of users
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties:
                  data:
                    type: object
                    required: [total, users]
                    properties:
                      total: &number { type: integer, format: int64 }
                      users: { type: array, items: &user { $ref: "#/components/schemas/OpenreplayUser" } }
        "401": &unauthorized { description: "A bad key or project, with no body" }
        default: &error
          description: An error
          content: { application/json: { schema: { type: object, required: [error], properties: { error: *text, candidates: *texts } } } }
  /public/{projectKey}/users/{userId}:
    parameters: &userPath [*project, { name: userId, in: path, required: true, schema: { type: string, minLength: 1, maxLength: 256 } }]
    get:
      operationId: openreplayGetUser
      tags: *tags
      summary: Read a user, with every column (users:read)
      responses:
        "200": { description: The user, content: { application/json: { schema: { type: object, required: [data], properties: { data: *user } } } } }
        "401": *unauthorized
        default: *error
    delete:
      operationId: openreplayDeleteUser
      tags: *tags
      summary: Schedule an erasure for the next 00:00 UTC (users:erase)
      responses: &oneJob
        "200":
          description: The job
          content:
            application/json:
              schema: { type: object, required: [data], properties: { data: &job { $ref: "#/components/schemas/OpenreplayJob" } } }
        "401": *unauthorized
        default: *error
  /public/{projectKey}/users/{userId}/sessions:
    parameters: *userPath
    post:
      operationId: openreplaySearchSessions
      tags: *tags
      summary: List a user's visits that start in a window (users:read)
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [startTimestamp, endTimestamp]
              properties: { startTimestamp: *timestamp, endTimestamp: *timestamp, limit: *limit, page: *page, sortOrder: *order }
      responses:
        "200":
          description: A page of sessions
          content:
            application/json:
              schema:
                type: object
                required: [data]
                properties:
                  data:
                    type: object
                    required: [total, sessions]
                    properties:
                      total: *number
                      sessions:
                        type: array
                        items:
                          type: object
                          required: [sessionId, eventsCount, startTs, endTs]
                          properties: { sessionId: *text, eventsCount: *number, startTs: *number, endTs: *number }
        "401": *unauthorized
        default: *error
  /public/{projectKey}/jobs:
    parameters: [*project]
    get:
      operationId: openreplayListJobs
      tags: *tags
      summary: List erasures, newest first (users:read or users:erase)
      parameters: [{ name: limit, in: query, schema: *limit }, { name: page, in: query, schema: *page }]
      responses:
        "200":
          description: A page of jobs
          content: { application/json: { schema: { type: object, required: [data], properties: { data: { type: array, items: *job } } } } }
        "401": *unauthorized
        default: *error
  /public/{projectKey}/jobs/{id}:
    parameters: [*project, { $ref: "#/components/parameters/ID" }]
    get:
      operationId: openreplayGetJob
      tags: *tags
      summary: Read an erasure (users:read or users:erase)
      responses: *oneJob
    delete:
      operationId: openreplayCancelJob
      tags: *tags
      summary: Cancel an erasure that has not started (users:erase)
      responses: *oneJob
components:
  schemas:
    OpenreplayUser:
      type: object
      description: Further columns stand beside these.
      required: [$user_id, $email, $name, $first_name, $last_name, $created_at, $last_seen]
      properties:
        $user_id: *text
        $email: *text
        $name: *text
        $first_name: *text
        $last_name: *text
        $created_at: *number
        $last_seen: *number
        distinct_ids: *texts
        properties: { type: object }
    OpenreplayJob:
      type: object
      additionalProperties: false
      required: [jobId, description, status, projectId, action, referenceId, createdAt, updatedAt, startAt, errors]
      properties:
        jobId: *number
        description: *text
        status: { type: string, enum: [scheduled, running, completed, failed, cancelled] }
        projectId: *number
        action: { type: string, enum: [delete_user_data] }
        referenceId: *text
        createdAt: *number
        updatedAt: { type: integer, format: int64, nullable: true }
        startAt: *number
        errors: { type: string, nullable: true }
