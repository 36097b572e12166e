# The trash, and erasures.

TrashEntry:
  about: One deletion that can be undone.
  fields:
    type: enum(trashentry)
    id: uuid -- The UUID of the object that was deleted.
    objectType: ObjectType
    name: string | null -- Its first 500 characters.
    handle: string | null
    parent: uuid | null -- What it goes back into.
    deleted: time
    deletedBy: AuditPerson | null
    expires: time
    isBeingRestored: boolean
    problem: string | null -- Why the last restore left something in the trash.
  links: self

Restoration:
  about: How far a restore has got.
  fields:
    id: uuid
    objectType: ObjectType
    name: string | null
    isFinished: boolean
    notes: list(string) -- What did not come back as it was.
    problem: string | null -- Why something stays in the trash.

Erasure:
  about: What was erased, and what remains.
  fields:
    erased: list(ErasedObject) -- The object that was named, and then its versions.
    isFinished: boolean
    bytesRemainIn: list(RemainingObject) -- Files that share the erased bytes, which are therefore still stored.
    otherVersions: list(RemainingObject)
    mentionedIn: list(RemainingObject) -- Objects whose metadata has its name or its UUID.
    notes: list(string) -- What else was deleted, and what is left for the operator to do.

ErasedObject:
  about: An object that was erased with all that was in it.
  fields:
    uuid: uuid
    type: ObjectType

RemainingObject:
  about: An object that an erasure has left.
  fields:
    uuid: uuid
    type: ObjectType
    isInTrash: boolean
