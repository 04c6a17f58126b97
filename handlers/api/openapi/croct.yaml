paths:
  /export/user:
    get:
      operationId: croctListUsers
      tags: &tags [Croct]
      summary: List users by their last change (users:read)
      security: &security [{ croct: [] }]
      parameters:
        - { name: start, in: query, description: "Milliseconds since 1970, included.", schema: &millis { type: integer, format: int64, minimum: 0 } }
        - { name: end, in: query, description: "Milliseconds since 1970, excluded.", schema: *millis }
        - { name: pageSize, in: query, schema: { type: integer, minimum: 1, maximum: 1000, default: 100 } }
        - { name: cursor, in: query, schema: { type: string } }
      responses:
        "200":
          description: A page of users
          content:
            application/json:
              schema:
                type: object
                additionalProperties: false
                required: [items, nextCursor]
                properties:
                  items: { type: array, items: &user { $ref: "#/components/schemas/CroctUser" } }
                  nextCursor: { type: string, description: Empty only on an empty page. }
        default: &problem
          description: An RFC 7807 problem
          content:
            application/problem+json:
              schema:
                type: object
                required: [title, type, status, detail, details]
                properties: { title: &text { type: string }, type: *text, status: { type: integer }, detail: *text, details: *text }
  /export/user/{userId}:
    get:
      operationId: croctGetUser
      tags: *tags
      summary: Read one user (users:read)
      security: *security
      parameters: [{ name: userId, in: path, required: true, schema: *text }]
      responses:
        "200": { description: The user, content: { application/json: { schema: *user } } }
        default: *problem
components:
  securitySchemes:
    croct: { type: apiKey, in: header, name: X-Api-Key, description: A key of the kind token. }
  schemas:
    CroctUser:
      type: object
      additionalProperties: false
      required: [userId, externalUserId, firstName, lastName, birthDate, gender, email, alternateEmail, phone, alternatePhone, address,
        avatar, company, companyUrl, jobTitle, activities, interests, customAttributes, lastModifiedTime, statistics]
      properties:
        userId: *text
        externalUserId: &nullable { type: string, nullable: true }
        firstName: *nullable
        lastName: *nullable
        birthDate: { type: integer, format: int64, nullable: true }
        gender: { type: string, enum: [MALE, FEMALE, NEUTRAL, UNKNOWN] }
        email: *nullable
        alternateEmail: *nullable
        phone: *nullable
        alternatePhone: *nullable
        address:
          type: object
          required: [street, district, city, region, country, postalCode]
          properties: { street: *nullable, district: *nullable, city: *nullable, region: *nullable, country: *nullable, postalCode: *nullable }
        avatar: *nullable
        company: *nullable
        companyUrl: *nullable
        jobTitle: *nullable
        activities: &texts { type: array, items: *text }
        interests: *texts
        customAttributes: { type: object }
        lastModifiedTime: *millis
        statistics: { type: object, required: [orders, sessions], properties: { orders: { type: integer }, sessions: { type: integer } } }
