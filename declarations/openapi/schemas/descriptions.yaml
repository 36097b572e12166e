# An item in the formats of other standards, and this document itself. A key with no value is left out.

CslItems:
  about: A list of one work, in the JSON of the Citation Style Language.
  is: list(CslItem)

CslItem:
  about: A work, in the JSON of the Citation Style Language.
  fields:
    id: uuid
    type: string
    title?: string
    author?: list(CslName)
    editor?: list(CslName)
    issued?:
      date-parts: list(list(integer))
    container-title?: string
    volume?: string
    issue?: string
    page?: string
    publisher?: string
    ISBN?: string
    ISSN?: string
    DOI?: string
    URL?: string
    language?: string
    keyword?: string
    abstract?: string

CslName:
  about: A name in two parts, or else as it was written.
  fields:
    family?: string
    given?: string
    literal?: string

JsonLd:
  about: An item in the terms of schema.org.
  fields:
    "@context": enum(https://schema.org)
    "@type": string
    "@id?": string
    url: string
    name?: string
    description?: string
    sameAs?: string
    author?: list(JsonLdThing)
    datePublished?: string
    inLanguage?: string
    keywords?: list(string)
    publisher?: JsonLdThing
    provider?: JsonLdThing
    isPartOf?: JsonLdThing
    license?: string
    isAccessibleForFree?: boolean
    distribution?: list(JsonLdFile) -- The open files of a dataset.
    encoding?: list(JsonLdFile) -- The open files of any other work.

JsonLdThing:
  about: A person, an organisation, or a work that the item is part of.
  fields:
    "@type": enum(Person, Organization, CreativeWork)
    "@id?": string
    name?: string

JsonLdFile:
  about: A file that everyone may read.
  fields:
    "@type": enum(DataDownload, MediaObject)
    name: string
    contentUrl: string
    encodingFormat: string
    contentSize: string

Linkset:
  about: The typed links of an item, its files and its descriptions (RFC 9264).
  fields:
    linkset: list(LinkContext)

LinkContext:
  about: The links from one address, by their relation.
  fields:
    anchor: string
    author?: list(LinkTarget)
    cite-as?: list(LinkTarget)
    collection?: list(LinkTarget)
    describedby?: list(LinkTarget)
    describes?: list(LinkTarget)
    item?: list(LinkTarget)
    license?: list(LinkTarget)
    type?: list(LinkTarget)

LinkTarget:
  about: Where a typed link leads.
  fields:
    href?: string
    type?: string

OpenApi:
  about: An OpenAPI 3.1 document. That specification defines its operations and components.
  fields:
    openapi: string
    info:
      title: string
      version: string
      description: string
      license:
        name: string
        identifier: string
    servers: list(map(string))
    security: list(map(list(string)))
    paths: map(map(any))
    components: map(map(any))
