# What `.body(name)` in a route table names. Each is an OpenAPI Request Body Object.

Patch:
  description: A JSON Patch. It takes effect whole or not at all.
  required: true
  content:
    application/json:
      schema: {type: array, items: {$ref: '#/components/schemas/PatchOperation'}}
      example: [{op: add, path: /metadata/dc.subject/-, value: {value: Bees}}]

Uris:
  description: The self links of the resources, one on each line.
  required: true
  content:
    text/uri-list:
      schema: {type: string}
      example: https://repository.example.org/server/api/core/items/5f2a8c1e-0b7d-4c39-9d55-6f1f0e3a7b42

Described:
  description: The object's metadata. If it has no title, the name becomes its title.
  required: true
  content:
    application/json:
      schema:
        type: object
        properties:
          name: {type: [string, 'null']}
          metadata: {$ref: '#/components/schemas/NewMetadata'}
      example: {metadata: {dc.title: [{value: Bees}]}}

Role:
  description: The group's metadata, if any. The server chooses its name.
  required: true
  content:
    application/json:
      schema:
        type: object
        properties:
          metadata: {$ref: '#/components/schemas/NewMetadata'}
      example: {}

Bundle:
  description: The bundle's name and metadata.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [name]
        properties:
          name: {type: string}
          metadata: {$ref: '#/components/schemas/NewMetadata'}
      example: {name: ORIGINAL}

Item:
  description: The item's metadata and state.
  required: true
  content:
    application/json:
      schema:
        type: object
        properties:
          name: {type: [string, 'null']}
          metadata: {$ref: '#/components/schemas/NewMetadata'}
          inArchive: {type: boolean}
          discoverable: {type: boolean}
          withdrawn: {type: boolean}
      example: {metadata: {dc.title: [{value: Bees}]}, inArchive: true, discoverable: true}

File:
  description: The part `file`, and perhaps a part `properties` with its name and metadata in JSON.
  required: true
  content:
    multipart/form-data:
      schema:
        type: object
        required: [file]
        properties:
          file: {type: string, contentMediaType: application/octet-stream}
          properties:
            type: string

Draft:
  description: Nothing, files, or the link of an entry of an external source.
  content:
    application/json:
      schema: {type: object, properties: {}}
    multipart/form-data:
      schema:
        type: object
        required: [file]
        properties:
          file: {type: string, contentMediaType: application/octet-stream}
          properties:
            type: string
    text/uri-list:
      schema: {type: string}

Script:
  description: The part `properties`, a JSON list of names and values, and perhaps a part `file`.
  content:
    multipart/form-data:
      schema:
        type: object
        properties:
          file: {type: string, contentMediaType: application/octet-stream}
          properties:
            type: string

Bytes:
  description: The bytes.
  required: true
  content:
    application/octet-stream:
      schema: {type: string, contentMediaType: application/octet-stream}

Piece:
  description: The next bytes of the file.
  required: true
  content:
    application/offset+octet-stream:
      schema: {type: string, contentMediaType: application/octet-stream}

Login:
  description: The fields `user` and `password`. Without them, the present login is renewed.
  content:
    application/x-www-form-urlencoded:
      schema:
        type: object
        properties:
          user: {type: string}
          password: {type: string}

Decision:
  description: One of `submit_approve`, `return_to_pool`, and `submit_reject` with a `reason`.
  content:
    application/x-www-form-urlencoded:
      schema:
        type: object
        properties:
          submit_approve: {type: boolean}
          submit_reject: {type: boolean}
          return_to_pool: {type: boolean}
          reason: {type: string}

Token:
  description: The name and limits of the token. It lasts 90 days by default.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [name]
        properties:
          name: {type: string}
          expiresInDays: {type: integer, minimum: 1, maximum: 3650}
          readOnly: {type: boolean}
        additionalProperties: false
      example: {name: Nightly backup, expiresInDays: 365, readOnly: true}

Person:
  description: The account.
  required: true
  content:
    application/json:
      schema:
        type: object
        properties:
          email: {type: string}
          netid: {type: [string, 'null']}
          password: {type: string}
          canLogIn: {type: boolean}
          requireCertificate: {type: boolean}
          selfRegistered: {type: boolean}
          metadata: {$ref: '#/components/schemas/NewMetadata'}
      example: {email: someone@example.org, canLogIn: true}

Group:
  description: The group's name and metadata.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [name]
        properties:
          name: {type: string}
          metadata: {$ref: '#/components/schemas/NewMetadata'}
      example: {name: Library staff}

Registration:
  description: The address that the mail is sent to.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [email]
        properties:
          email: {type: string}
      example: {email: someone@example.org}

Policy:
  description: The policy's terms. Both days are included.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [action]
        properties:
          action:
            type: string
            enum: [READ, WRITE, ADD, REMOVE, DELETE, ADMIN, DEFAULT_ITEM_READ, DEFAULT_BITSTREAM_READ]
          policyType: {type: [string, 'null']}
          name: {type: [string, 'null']}
          description: {type: [string, 'null']}
          startDate: {type: [string, 'null'], format: date}
          endDate: {type: [string, 'null'], format: date}
      example: {action: READ, startDate: '2031-01-01'}

Schema:
  description: A metadata schema.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [prefix, namespace]
        properties:
          id: {type: integer}
          prefix: {type: string}
          namespace: {type: string}
      example: {prefix: local, namespace: 'https://example.org/local'}

Field:
  description: A metadata field.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [element]
        properties:
          id: {type: integer}
          element: {type: string}
          qualifier: {type: [string, 'null']}
          scopeNote: {type: [string, 'null']}
      example: {element: shelf}

Format:
  description: A file format.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [shortDescription]
        properties:
          id: {type: integer}
          shortDescription: {type: string}
          description: {type: [string, 'null']}
          mimetype: {type: [string, 'null']}
          supportLevel: {type: string, enum: [UNKNOWN, KNOWN, SUPPORTED]}
          internal: {type: boolean}
          extensions: {type: array, items: {type: string}}
      example:
        shortDescription: Parquet
        mimetype: application/vnd.apache.parquet
        supportLevel: KNOWN
        extensions: [parquet]

Harvester:
  description: The OAI-PMH source, and what to fetch from it.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [harvest_type]
        properties:
          harvest_type: {type: string, enum: [NONE, METADATA_ONLY, METADATA_AND_REF, METADATA_AND_BITSTREAMS]}
          oai_source: {type: [string, 'null']}
          oai_set_id: {type: [string, 'null']}
          metadata_config_id: {type: [string, 'null']}
      example: {harvest_type: NONE}

Alert:
  description: The notice for every page.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [message]
        properties:
          message: {type: string}
          allowSessions: {type: string, enum: [all, current, admin]}
          countdownTo: {type: [string, 'null']}
          active: {type: boolean}
      example: {message: Closed on Monday, active: false}

Relationship:
  description: The relationship's places and name variants.
  required: true
  content:
    application/json:
      schema:
        type: object
        properties:
          leftPlace: {type: integer}
          rightPlace: {type: integer}
          leftwardValue: {type: [string, 'null']}
          rightwardValue: {type: [string, 'null']}
      example: {leftPlace: 0}

View:
  description: The object that was viewed.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [targetId, targetType]
        properties:
          targetId: {type: string, format: uuid}
          targetType: {type: string}
          referrer: {type: [string, 'null']}
      example: {targetId: 5f2a8c1e-0b7d-4c39-9d55-6f1f0e3a7b42, targetType: item}

Searched:
  description: The search. It is counted, but its words are not kept.
  required: true
  content:
    application/json:
      schema:
        type: object
        properties:
          query: {type: [string, 'null']}
      example: {query: bees}

Records:
  description: Up to 500 records, as in a backup.
  required: true
  content:
    application/json:
      schema:
        type: array
        items:
          type: object
          required: [id, type]
          properties:
            id: {type: string, format: uuid}
            type: {type: string, enum: [site, eperson, group, community, collection, item]}
            parent: {type: string, format: uuid}
            handle: {type: string}
            metadata: {$ref: '#/components/schemas/NewMetadata'}
            policies: {type: array, items: {type: object, properties: {}}}
            parts: {type: array, items: {type: object, properties: {}}}
      example: [{id: 5f2a8c1e-0b7d-4c39-9d55-6f1f0e3a7b42, type: community, metadata: {dc.title: [{value: Bees}]}}]

Piece:
  description: Entries of one of the lists of a record.
  required: true
  content:
    application/json:
      schema: {type: array, items: {}}
      example: [5f2a8c1e-0b7d-4c39-9d55-6f1f0e3a7b42]

Uuids:
  description: The UUIDs of up to 10,000 objects.
  required: true
  content:
    application/json:
      schema: {type: array, items: {type: string, format: uuid}}
      example: [5f2a8c1e-0b7d-4c39-9d55-6f1f0e3a7b42]

Edits:
  description: Up to 500 rows of a sheet, or folders of an archive.
  required: true
  content:
    application/json:
      schema:
        type: array
        items:
          type: object
          required: [item]
          properties:
            item: {type: string}
            isNew: {type: boolean}
            collections: {type: array, items: {type: string}}
            cells: {type: array, items: {type: array}}
            action: {type: string}
      example: [{item: 5f2a8c1e-0b7d-4c39-9d55-6f1f0e3a7b42, cells: [[{field: dc.subject}, Bees||Wasps]]}]

Contents:
  description: The contents that records name.
  required: true
  content:
    application/json:
      schema:
        type: array
        items:
          type: object
          required: [id, size, md5]
          properties:
            id: {type: string, format: uuid}
            size: {type: integer, minimum: 0}
            md5: {type: string}
      example: [{id: 5f2a8c1e-0b7d-4c39-9d55-6f1f0e3a7b42, size: 0, md5: d41d8cd98f00b204e9800998ecf8427e}]

Trail:
  description: Up to 500 entries, as in a backup.
  required: true
  content:
    application/json:
      schema:
        type: array
        items:
          type: object
          required: [object, objectType, action, timestamp, changes]
          properties:
            object: {type: string, format: uuid}
            objectType: {type: string}
            action: {type: string, enum: [create, update, delete]}
            timestamp: {type: string, format: date-time}
            changes:
              type: array
              items:
                type: object
                required: [path, before, after]
                properties:
                  path: {type: string}
                  before: {}
                  after: {}
      example: []

Account:
  description: The account, and its new password.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [email, password]
        properties:
          email: {type: string}
          password: {type: string}
          asAdministrator: {type: boolean}
      example: {email: someone@example.org, password: a long password}

Erasure:
  description: What to erase.
  required: true
  content:
    application/json:
      schema:
        type: object
        required: [object]
        properties:
          object: {type: string, description: A UUID or a handle.}
          withVersions: {type: boolean}
          skipScrub: {type: boolean, description: Do not rewrite the database and the embedded store.}
