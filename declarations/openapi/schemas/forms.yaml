# What a UI needs to draw a submission.

SubmissionDefinition:
  about: The sections that a collection's submitters fill in.
  fields:
    type: enum(submissiondefinition)
    id: string
    name: string
    isDefault: boolean
  links: self
  embeds:
    collections: page(collections, Collection)
    sections: page(sections, SubmissionSection)

SubmissionSection:
  about: One part of a submission. The link config leads to its form or its options.
  fields:
    type: enum(submissionsection)
    id: string
    header?: string
    mandatory: boolean
    sectionType: enum(collection, submission-form, upload, license, accessCondition, cclicense, identifiers)
  links: self config?

SubmissionForm:
  about: A form for metadata.
  fields:
    type: enum(submissionform)
    id: string
    name: string
    rows: list(FormRow)
  links: self

FormRow:
  about: The fields that stand side by side in a form.
  fields:
    fields: list(FormField)

FormField:
  about: One input of a form.
  fields:
    input:
      type: enum(onebox, textarea, date, name, series, tag, dropdown, list)
      regex?: string
    label: string
    hints?: string
    style?: string
    mandatory: boolean
    mandatoryMessage?: string
    repeatable: boolean
    selectableMetadata?: list(SelectableMetadata)
    selectableRelationship?:
      relationshipType: string
      filter: null
      searchConfiguration: string
      nameVariants: enum(true, false)
      externalSources: list(string) | null
    languageCodes: list(string) -- Always empty.
    typeBind: list(string) -- The types of work that it is shown for. If it is empty, all.

SelectableMetadata:
  about: A metadata field that an input can fill.
  fields:
    metadata: string
    label: string | null
    controlledVocabulary?: string
    closed: boolean -- Whether the value must come from the vocabulary.

SubmissionUpload:
  about: The options of an upload section.
  fields:
    type: enum(submissionupload)
    id: string
    name: string
    required: boolean
    maxSize: integer
    accessConditionOptions: list(AccessConditionOption)
  links: self
  embeds:
    metadata: SubmissionForm | null

SubmissionAccessOption:
  about: The options of a section for the item's own access conditions.
  fields:
    type: enum(submissionaccessoption)
    id: string
    name: string
    canChangeDiscoverable: boolean
    accessConditionOptions: list(AccessConditionOption)
  links: self

AccessConditionOption:
  about: An access condition that a submitter can choose.
  fields:
    name: string
    hasStartDate: boolean
    hasEndDate: boolean
    maxStartDate?: date
    maxEndDate?: date

CreativeCommonsLicense:
  about: A family of Creative Commons licences, with the questions that choose one.
  fields:
    type: enum(submissioncclicense)
    id: string
    name: string
    fields: list(LicenseQuestion)
  links: self

LicenseQuestion:
  about: A question about a licence.
  fields:
    id: string
    label: string
    description: string
    enums: list(LicenseAnswer)

LicenseAnswer:
  about: One of the answers to a question about a licence.
  fields:
    id: string
    label: string
    description: string

CreativeCommonsUrl:
  about: The licence that a set of answers chooses.
  fields:
    type: enum(submissioncclicenseUrl)
    id: string
    url: string
  links: self

Vocabulary:
  about: A list or a tree of values to choose from.
  fields:
    type: enum(vocabulary)
    id: string
    name: string
    scrollable: boolean
    hierarchical: boolean
    preloadLevel: integer | null
  links: self entries

VocabularyEntry:
  about: A value that a vocabulary suggests.
  fields:
    type: enum(vocabularyEntry)
    display: string
    value: string
    otherInformation: TreePosition

VocabularyEntryDetail:
  about: An entry of a vocabulary, with links to its place in the tree.
  fields:
    type: enum(vocabularyEntryDetail)
    id: string
    display: string
    value: string
    otherInformation: TreePosition
    selectable: boolean
  links: self
  embeds:
    children: page(children, VocabularyEntryDetail)
    parent: VocabularyEntryDetail | null

TreePosition:
  about: Where an entry is in its vocabulary's tree. It is empty for a suggestion from a plain list.
  fields:
    id?: string
    parent?: string
    hasChildren?: enum(true, false)
