# Entity types, relationships and versions.

EntityType:
  about: What an item can stand for, such as Publication or Person.
  fields:
    type: enum(entitytype)
    id: integer
    label: string
  links: self
  embeds:
    relationshiptypes: page(relationshiptypes, RelationshipType)

RelationshipType:
  about: A way in which items of two entity types can be related.
  fields:
    type: enum(relationshiptype)
    id: integer
    leftwardType: string
    rightwardType: string
    leftMinCardinality: integer
    leftMaxCardinality: integer | null
    rightMinCardinality: integer
    rightMaxCardinality: integer | null
    copyToLeft: boolean
    copyToRight: boolean
  links: self leftType rightType

Relationship:
  about: A relationship between two items.
  fields:
    type: enum(relationship)
    id: integer
    leftPlace: integer
    rightPlace: integer
    leftwardValue: string | null -- A name variant.
    rightwardValue: string | null -- A name variant.
  links: self leftItem rightItem
  embeds:
    relationshipType: RelationshipType | null

Version:
  about: One version of a work. Each version is an item of its own.
  fields:
    type: enum(version)
    id: integer
    version: integer -- Its number in its history.
    created: time
    summary: string | null
    submitterName?: string -- Only for the item's administrators.
  links: self
  embeds:
    item: Item | null
    versionhistory: VersionHistory | null

VersionHistory:
  about: All the versions of a work.
  fields:
    type: enum(versionhistory)
    id: integer
    draftVersion?: boolean -- Whether a new version is in progress. Only for the work's administrators.
  links: self
  embeds:
    draftVersion: Submission | null
    versions: page(versions, Version)
