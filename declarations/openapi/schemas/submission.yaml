# Drafts, items in review, and reviewers' tasks.

Submission:
  about: A draft, or an item in review.
  is: WorkspaceItem | WorkflowItem

InProgress:
  about: What a draft and an item in review share.
  fields:
    id: integer
    lastModified: time
    errors?: list(SubmissionError) -- What keeps it from being deposited.
    sections: map(SectionData) -- The data of each section, by the section's id.
  links: self
  embeds:
    collection: Collection | null
    item: Item | null
    submissionDefinition: SubmissionDefinition
    submitter: EPerson | null

WorkspaceItem:
  about: A draft.
  extends: InProgress
  fields:
    type: enum(workspaceitem)
  links: supervisionOrders

WorkflowItem:
  about: An item in review.
  extends: InProgress
  fields:
    type: enum(workflowitem)
  embeds:
    step: WorkflowStep | null

SubmissionError:
  about: A kind of mistake, with each place that has it.
  fields:
    message: string -- One of DSpace's keys, such as error.validation.required.
    paths: list(string)

SectionData:
  about: What a section holds depends on its sectionType. A collection section is a UUID, and a form is metadata.
  is: uuid | Metadata | UploadSection | LicenseSection | AccessSection | CreativeCommonsSection | IdentifiersSection

UploadSection:
  about: A submission's files.
  fields:
    primary: uuid | null
    files: list(SubmittedFile)

SubmittedFile:
  about: One of a submission's files.
  fields:
    uuid: uuid
    metadata: Metadata
    accessConditions: list(AccessCondition)
    format: FormatDescription | null
    sizeBytes: integer
    checkSum: CheckSum
    url: string

AccessCondition:
  about: Who the submitter wants to read a file or the item, and when.
  fields:
    id: integer
    name: string -- The option that was chosen, such as embargo.
    description: string | null
    startDate: date | null
    endDate: date | null

LicenseSection:
  about: Whether the submitter has granted the deposit licence.
  fields:
    granted: boolean
    acceptanceDate: time | null
    url: string | null

AccessSection:
  about: Who may find and read the item.
  fields:
    discoverable: boolean
    accessConditions: list(AccessCondition)

CreativeCommonsSection:
  about: The Creative Commons licence that was chosen, if any.
  fields:
    uri: string | null
    rights: string | null
    file: Bitstream | null

IdentifiersSection:
  about: The identifiers that the item has already.
  fields:
    identifiers: list(IdentifierValue)
    displayTypes: list(string)

Task:
  about: What pool tasks and claimed tasks share.
  fields:
    id: integer
  links: self
  embeds:
    action: WorkflowAction | null
    step: WorkflowStep | null
    workflowitem: WorkflowItem

PoolTask:
  about: A review that any member of a group may claim.
  extends: Task
  fields:
    type: enum(pooltask)
    action: string
  embeds:
    eperson: null
    group: Group | null

ClaimedTask:
  about: A review that one person has claimed.
  extends: Task
  fields:
    type: enum(claimedtask)
  embeds:
    owner: EPerson | null

WorkflowDefinition:
  about: The steps that a collection's deposits go through.
  fields:
    type: enum(workflowdefinition)
    name: string
    isDefault: boolean
  links: self
  embeds:
    collections: page(collections, Collection)
    steps: page(steps, WorkflowStep)

WorkflowStep:
  about: One step of a review.
  fields:
    type: enum(workflowstep)
    id: string
  links: self
  embeds:
    workflowactions: page(workflowactions, WorkflowAction)

WorkflowAction:
  about: The decisions that a reviewer can make at a step.
  fields:
    type: enum(workflowaction)
    id: string
    options: list(string)
    advanced: boolean
  links: self

ExternalSource:
  about: A service from which metadata can be imported.
  fields:
    type: enum(externalsource)
    id: string
    name: string
    hierarchical: boolean
  links: self entries
  embeds:
    entityTypes: page(entityTypes, EntityType)

ExternalSourceEntry:
  about: A work or a person that an external source knows.
  fields:
    type: enum(externalSourceEntry)
    id: string
    display: string
    value: string
    externalSource: string
    metadata: Metadata
  links: self
