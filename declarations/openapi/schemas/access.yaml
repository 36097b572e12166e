# Policies, features and the audit trail.

Action:
  about: What a policy allows.
  is: enum(READ, WRITE, DELETE, ADD, REMOVE, ADMIN, DEFAULT_ITEM_READ, DEFAULT_BITSTREAM_READ, WITHDRAWN_READ)

PolicyTerms:
  about: What a policy allows, and when. Both days are included.
  fields:
    name: string | null
    description: string | null
    policyType: enum(TYPE_SUBMISSION, TYPE_WORKFLOW, TYPE_CUSTOM, TYPE_INHERITED) | null
    action: Action
    startDate: date | null
    endDate: date | null

ResourcePolicy:
  about: A right of one person or one group on one object.
  extends: PolicyTerms
  fields:
    type: enum(resourcepolicy)
    id: integer
  links: self
  embeds:
    eperson: EPerson | null
    group: Group | null
    resource: AnyObject | null

DefaultAccessCondition:
  about: A policy that the files of a collection's new items are given.
  fields:
    type: enum(resourcePolicy)
    id: integer
    name: string | null
    groupUUID: uuid | null
    action: Action
    startDate: date | null
    endDate: date | null
  links: self

Feature:
  about: Something that a UI can ask whether someone may do, such as canDownload.
  fields:
    type: enum(feature)
    id: string
    description: string
    resourcetypes: list(string) -- The types that it applies to, such as core.item.
  links: self

Authorization:
  about: The fact that someone has a feature on an object.
  fields:
    type: enum(authorization)
    id: string
  links: self
  embeds:
    eperson: EPerson | null
    feature: Feature
    object: AuthorizedObject | null

AuthorizedObject:
  about: What an authorization is about.
  is: AnyObject | Version

AuditAction:
  about: What happened to the object of an audit entry.
  is: enum(create, update, delete, restore, erase)

AuditEntry:
  about: What one transaction changed in one object.
  fields:
    type: enum(auditentry)
    id: integer
    timestamp: time
    action: AuditAction
    object: uuid
    objectType: ObjectType
    person: AuditPerson | null
    token: string | null -- The name of the API token that the person used.
    job: string | null -- The kind of job that made the change.
    request: string | null -- The request's id, as in the log.
    changes: list(AuditChange)
  links: self

AuditPerson:
  about: Who made a change.
  fields:
    uuid: uuid
    email: string | null -- Null if the account is gone, or the caller may not know it.

AuditChange:
  about: One changed value. For a list such as the policies, before has what was removed and after what was added.
  fields:
    path: string
    before: any -- Its type depends on the path.
    after: any -- Its type depends on the path.
