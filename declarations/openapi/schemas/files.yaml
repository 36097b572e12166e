# Bundles, files and uploads.

Bundle:
  about: A named group of an item's files, such as ORIGINAL or THUMBNAIL.
  extends: Object
  fields:
    type: enum(bundle)
  embeds:
    bitstreams: page(bitstreams, Bitstream)
    item: Item | null
    primaryBitstream: Bitstream | null

Bitstream:
  about: A file's record. The link content gives its bytes.
  extends: Object
  fields:
    type: enum(bitstream)
    bundleName: string | null
    sizeBytes: integer
    checkSum: CheckSum
    sequenceId: integer | null -- The file's number in its item.
  links: content
  embeds:
    accessStatus: AccessStatus
    bundle: Bundle | null
    format: BitstreamFormat | null
    thumbnail: Bitstream | null

CheckSum:
  about: The checksum of a file's bytes.
  fields:
    checkSumAlgorithm: enum(MD5)
    value: string -- In hex.

AccessStatus:
  about: Whether the public may read a file, or an item's main file.
  fields:
    type: enum(accessStatus)
    status: enum(metadata.only, open.access, embargo, restricted)
    embargoDate: date | null -- The day on which the embargo ends.
  links: self

Upload:
  about: A resumable upload.
  fields:
    type: enum(upload)
    id: uuid
    name: string
    offset: integer -- How many bytes have arrived.
    length: integer
    expires: time
    bitstream: uuid | null -- The file that it became, once it is complete.
  links: self bitstream?
