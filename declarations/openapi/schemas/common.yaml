# What many replies share.

Link:
  about: A link to a resource.
  fields:
    href: string
    templated?: boolean -- True if the href is a URI template.

NamedLink:
  about: One of several links that have the same relation.
  fields:
    href: string
    name: string

Page:
  about: What every page of a list has. The entries are in _embedded, which an empty list may leave out.
  fields:
    page: PagePosition
  links: self first? prev? next? last? search?

PagePosition:
  about: Where a page is in its list.
  fields:
    number: integer -- The first page is 0.
    size: integer
    totalElements: integer
    totalPages: integer

SearchIndex:
  about: A link to each of a list's searches, by its name.
  fields:
    _links: map(Link)

Metadata:
  about: For each field, such as dc.title, its values in order.
  is: map(list(MetadataValue))

MetadataValue:
  about: One value of a metadata field.
  fields:
    value: string
    language: string | null
    authority: string | null -- The value's key in an authority, such as an ORCID iD.
    confidence: integer -- How sure that key is, up to 600. It is -1 if there is none.
    place: integer -- The value's position in its field, from 0.

NewMetadata:
  about: Metadata as a client sends it.
  is: map(list(NewMetadataValue))

NewMetadataValue:
  about: One value of a metadata field, as a client sends it.
  fields:
    value: string
    language?: string | null
    authority?: string | null
    confidence?: integer | null
    place?: integer

PatchOperation:
  about: One operation of a JSON Patch.
  fields:
    op: enum(add, remove, replace, move, copy, test)
    path: string
    value?: any
    from?: string

Error:
  about: Why a request was refused, or failed.
  fields:
    timestamp: time
    status: integer
    error: string | null -- The name of the status, if it has one.
    message: string
    path: string
