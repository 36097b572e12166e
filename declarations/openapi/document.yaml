# The start of the OpenAPI document. The generator adds the paths, and the components of the other files here.

openapi: 3.1.0
info:
  title: Carrel
  description: >-
    Carrel speaks the REST contract of DSpace 9, and adds API tokens, resumable uploads, zips, an audit trail and bulk
    transfer. Paths are below /server.

    Replies are HAL: follow their _links, or name links in the parameter embed. A list takes page, which starts at 0,
    size and sort. A refusal has a message that names its cause. A later release may add fields to any reply.

    What is public needs no login. For the rest, send an API token. A login with a password works too, but each of its
    writes must echo the header DSPACE-XSRF-TOKEN as X-XSRF-TOKEN, with its cookie.
  license:
    name: BSD-3-Clause
    identifier: BSD-3-Clause
security:
  - {}
  - token: []
components:
  securitySchemes:
    token:
      type: http
      scheme: bearer
      description: An API token, or the token of a login.
  responses:
    Error:
      description: >-
        The request was refused, or failed. If the host or a proxy answers in Carrel's place, as after a timeout, the
        reply is not JSON and has no header X-Request-Id.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
    NotModified:
      description: No body. The client has this reply already, as If-None-Match shows.
