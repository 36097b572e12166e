# Metadata schemas, metadata fields and file formats.

MetadataSchema:
  about: A namespace of metadata fields, such as dc.
  fields:
    type: enum(metadataschema)
    id: integer
    prefix: string
    namespace: string
  links: self

MetadataField:
  about: A field that metadata may use.
  fields:
    type: enum(metadatafield)
    id: integer
    element: string
    qualifier: string | null
    scopeNote: string | null
  links: self
  embeds:
    schema: MetadataSchema

SupportLevel:
  about: How far the site undertakes to keep files of a format usable.
  is: enum(UNKNOWN, KNOWN, SUPPORTED)

FormatDescription:
  about: A file format.
  fields:
    type: enum(bitstreamformat)
    id: integer
    shortDescription: string
    description: string | null
    mimetype: string | null
    supportLevel: SupportLevel
    internal: boolean
    extensions: list(string)

BitstreamFormat:
  about: A file format, as a resource of its own.
  extends: FormatDescription
  links: self
