# The records of a backup. A key that is empty, false or 0 is left out unless it is required.

Record:
  about: The site, a person, a group, a community, a collection or an item, with the parts that it owns.
  fields:
    id: uuid
    type: ObjectType
    number?: integer -- Its place in the order of creation. An import keeps a number if it is free.
    isDeleted?: boolean
    handle?: string
    lastModified?: string
    parent?: uuid
    alsoIn?: list(uuid) -- A collection's further communities, or the collections that an item is mapped to.
    metadata?: Metadata
    policies?: list(PolicyRecord)
    conditions?: list(ConditionRecord)
    usage?: list(UsageRecord)
    wasOfferedIn?: list(uuid) -- OAI-PMH reports the item as deleted from these collections.
    copy?:
      keepsReaders: boolean
      original?: uuid
    site?: SiteRecord
    account?: AccountRecord
    group?:
      name: string
      role?: string
      members?: list(uuid)
    harvest?: HarvestRecord
    item?: ItemRecord
    isAutomatic?: boolean -- A job made this bundle.
    file?: FileRecord
    parts?: list(Record) -- Bundles, files, a logo or a template, in order.

PolicyRecord:
  about: A policy, for a person or a group.
  fields:
    principal: uuid
    terms: PolicyTerms
    number?: integer

ConditionRecord:
  about: An access condition that a submitter chose.
  fields:
    name: string
    number?: integer
    group?: uuid
    description?: string
    startDate?: date
    endDate?: date

UsageRecord:
  about: One month's count of views, downloads or searches.
  fields:
    event: string
    month: string
    count: integer

AccountRecord:
  about: A person's account.
  fields:
    email: string
    netid?: string
    canLogIn?: boolean
    requireCertificate?: boolean
    selfRegistered?: boolean
    lastActive?: string
    passwordHash?: string

HarvestRecord:
  about: A collection's settings for harvesting, and how far it has come.
  fields:
    harvestType: string
    source: string
    format: string
    set?: string
    hasFailed?: boolean
    message?: string
    startedAt?: string
    harvestedAt?: string
    since?: string

ItemRecord:
  about: What only an item has.
  fields:
    state: enum(archived, withdrawn, draft, review)
    discoverable: boolean
    isSuperseded?: boolean
    submitter?: uuid
    lastSequence?: integer
    submission?: integer
    task?:
      number: integer
      step: string
      group: uuid
      owner?: uuid
    version?:
      number: integer
      history: integer
      historyHandle: string
      version: integer
      created: string
      lastVersion?: integer
      summary?: string
      lastRelationship?: integer
    doi?: DoiRecord
    harvested?:
      collection: uuid
      identifier: string
      digest: string
      needsFiles: boolean
    relationships?: list(RelationshipRecord)

DoiRecord:
  about: A DOI, and what DataCite knows of it.
  fields:
    name: string
    isRegistered?: boolean
    isSent?: boolean
    sentDigest?: string

RelationshipRecord:
  about: One end of a relationship. The other item's record has the other end, under the same number.
  fields:
    number: integer
    label: string
    isLeft: boolean
    other: uuid
    place: integer
    isShown: boolean
    typeId?: integer -- Without it, the type is found by label and types.
    types?: list(string) -- The entity types of the left and the right item.
    otherName?: string

FileRecord:
  about: What only a file has.
  fields:
    content: Content
    format: integer | string -- The format's number or its name.
    sequence?: integer
    isPrimary?: boolean
    isHarvested?: boolean
    source?: uuid -- The file that this thumbnail was made from.

SiteRecord:
  about: What belongs to the site as a whole.
  fields:
    anonymousGroup?: uuid
    administratorGroup?: uuid
    isWhole?: boolean -- Whether the registries replace those of an empty site. Otherwise they are added.
    schemas?: list(SchemaRecord)
    formats?: list(FormatRecord)
    alert?:
      message: string
      allowSessions: enum(all, current, admin) | null
      countdownTo: string | null
      active: boolean
    counters?: map(integer) -- The last number that was given out, of each kind.
    doisOfDeletedItems?: list(DoiRecord)

SchemaRecord:
  about: A metadata schema with its fields.
  fields:
    prefix: string
    namespace: string
    number?: integer
    fields?: list(FieldRecord)

FieldRecord:
  about: A metadata field.
  fields:
    element: string
    number?: integer
    qualifier?: string
    scopeNote?: string

FormatRecord:
  about: A file format.
  fields:
    shortDescription: string
    supportLevel: SupportLevel
    number?: integer
    description?: string
    mimetype?: string
    internal?: boolean
    extensions?: list(string)
