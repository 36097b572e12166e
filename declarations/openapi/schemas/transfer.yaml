# Bulk import and export. The records themselves are in records.yaml.

TransferSummary:
  about: How many objects the site has.
  fields:
    site: uuid
    lineage: string -- Names the database. A position from one lineage means nothing in another.
    counts: map(integer) -- By type of object.
    hiddenMetadata: list(string)

ChangedRecords:
  about: Records in the order of their last change.
  fields:
    records: list(Record)
    position: integer -- Give it as after, to get the next records.
    remaining: integer

ItemRecords:
  about: The records of some items.
  fields:
    records: list(Record)
    names: map(string) -- By UUID, the handles of their collections and the names of the groups in their policies.
    position: integer -- Give it as after, to get the next records.

CurrentRecord:
  about: An object as it is now.
  fields:
    records: list(Record) -- Its record, or none if it was deleted while it was read.
    stamp: string -- Give it as the record's replaces, so that no later change is overwritten.

Presences:
  about: By UUID, the objects that are not simply gone. One is unfinished while a restore has yet to give it all its links.
  is: map(enum(present, unfinished, leaving, erased))

SiteSettings:
  about: The site's variables and config files, without its secrets.
  fields:
    variables: map(string)
    withheld: list(string) -- The secrets, and the variables whose URLs are given without a user, a password or a query.
    config: map(ConfigContent)

ConfigContent:
  about: A file of config/, as text or else as its bytes.
  fields:
    text?: string
    hex?: string

Origins:
  about: The objects that were imported from one source.
  fields:
    origins: list(Origin)
    position: integer -- Give it as after, to get the next objects.

Origin:
  about: An object that was imported, and the digest of its record.
  fields:
    id: uuid
    type: ObjectType
    digest: string

Outcomes:
  about: One outcome for each record or edit, in the order that they were sent.
  is: list(Outcome)

Outcome:
  about: What became of a record or an edit. An incomplete record is stored without its links to what is not here yet.
  fields:
    status: enum(created, changed, unchanged, deleted, incomplete, refused)
    id?: uuid
    handle?: string
    notes?: list(string)

Contents:
  about: A list of the bytes of files.
  is: list(Content)

Content:
  about: The bytes of a file, which never change. Files that share them name the same id.
  fields:
    id: uuid
    size: integer
    md5: string

AuditTrail:
  about: A page of the whole audit trail, in the order that it was written. The last page is empty.
  fields:
    entries: list(AuditRecord)
    position: integer -- Give it as after, to get the next entries.

AuditRecord:
  about: An entry of the audit trail, as a backup has it.
  fields:
    object: uuid
    objectType: ObjectType
    action: AuditAction
    timestamp: time
    changes: list(AuditChange)
    holder?: uuid -- The item of a bundle or a file, or the container of a logo, a template or a role's group.
    person?: uuid
    token?: string
    job?: string
    request?: string

DamagedContents:
  about: All the damage that is known.
  is: list(Damage)

Damage:
  about: Bytes that no longer match their checksums, or cannot be read.
  fields:
    content: Content
    cause: string
    checkedAt: time
    files: list(string)

FixityChecks:
  about: How many files one request checked. None is checked once all are.
  fields:
    checked: integer
    bytes: integer
    position: integer -- Give it as after, to check the next files.
    total: integer
    isInAFile: boolean -- With inSteps, whether the next file has been begun, so that not all are checked yet.

RewrittenHandleUrls:
  about: One step of rewriting the handle URLs in records.
  fields:
    handleUrl: string -- What now precedes a handle in its URL.
    rewritten: integer -- How many records had an outdated one.
    after: integer | null -- The position to go on from, or null at the end.

AccountSetUp:
  about: The account whose password was set.
  fields:
    email: string
    isNew: boolean
