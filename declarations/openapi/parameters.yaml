# What `.takes` and `.requires` in a route table name. Each is an OpenAPI Parameter Object.
# Its `name` is its key unless it is given, and `in` is `query` unless it is given.

page:
  description: The page of the list. The first is 0.
  schema: {type: integer, minimum: 0}

size:
  description: How many entries a page has. The default is 20, and the most is 1,000.
  schema: {type: integer, minimum: 0}

sort:
  description: The field to sort by, optionally followed by a comma and ASC or DESC.
  schema: {type: string}

embed:
  description: Links whose targets should be included in the reply, such as owningCollection/logo.
  schema: {type: array, items: {type: string}}

If-Match:
  in: header
  description: An ETag. The change is refused with 412 if the record has changed since.
  schema: {type: string}

Range:
  in: header
  description: One range of bytes.
  schema: {type: string}

query:
  description: The words to look for.
  schema: {type: string}

scope:
  description: The community or collection to stay within.
  schema: {type: string, format: uuid}

configuration:
  description: A configuration of config/search.toml.
  schema: {type: string}

filters:
  description: Any number of parameters such as f.author=Curie,equals.
  schema: {type: object, propertyNames: {pattern: ^f\.}, additionalProperties: {type: string}}
  style: form
  explode: true

dsoType:
  description: The types to find.
  schema: {type: array, items: {type: string, enum: [item, collection, community, all]}}

prefix:
  description: Only values with a word that starts with this text.
  schema: {type: string}

startsWith:
  description: Only values that start with this text. For dates, the date to start from.
  schema: {type: string}

filterValue:
  description: The value whose items are wanted.
  schema: {type: string}

filterAuthority:
  description: The value's authority key, in place of filterValue.
  schema: {type: string}

fields:
  description: Metadata fields.
  schema: {type: array, items: {type: string}}

start:
  description: How many entries to skip.
  schema: {type: integer, minimum: 0}

rpp:
  description: How many entries to give. The default is 20, and the most is 100.
  schema: {type: integer, minimum: 0}

sort_direction:
  description: The direction of the sort.
  schema: {type: string, enum: [asc, desc]}

uuid:
  description: The UUID of the object to search by.
  schema: {type: string, format: uuid}

uuids:
  name: uuid
  description: The objects' UUIDs.
  schema: {type: array, items: {type: string, format: uuid}}

uri:
  description: An object's self link.
  schema: {type: string}

identifier:
  name: id
  description: A handle or a DOI.
  schema: {type: string}

eperson:
  description: A person.
  schema: {type: string, format: uuid}

group:
  description: A group.
  schema: {type: string, format: uuid}

resource:
  description: The object that a policy is on.
  schema: {type: string, format: uuid}

action:
  description: An action, such as READ.
  schema: {type: string}

feature:
  description: Features, such as canDownload.
  schema: {type: array, items: {type: string}}

type:
  description: A type, as replies name it.
  schema: {type: string}

parent:
  description: The community that is to hold it.
  schema: {type: string, format: uuid}

owningCollection:
  description: The collection that is to hold it.
  schema: {type: string, format: uuid}

collection:
  description: A collection.
  schema: {type: string, format: uuid}

entityType:
  description: An entity type, such as Publication.
  schema: {type: string}

handle:
  description: The item's handle.
  schema: {type: string}

filename:
  description: The file's name.
  schema: {type: string}

sequence:
  description: The file's number in its item.
  schema: {type: integer}

bundleName:
  name: bundle
  description: The bundle's name. It is ORIGINAL unless it is given.
  schema: {type: string}

inheritPolicies:
  description: Whether the item takes its new collection's readers.
  schema: {type: boolean}

copyVirtualMetadata:
  description: >-
    Which virtual metadata to keep as plain values, such as all. Warning: copied values become public, even if the
    related item is restricted.
  schema: {type: array, items: {type: string}}

expunge:
  description: Whether to delete the item, instead of returning it to its submitter.
  schema: {type: boolean}

email:
  description: An email address.
  schema: {type: string}

token:
  description: The token from a mail.
  schema: {type: string}

accountRequestType:
  description: What the mail is for.
  schema: {type: string, enum: [register, forgot]}

schema:
  description: A schema's prefix.
  schema: {type: string}

schemaId:
  description: The schema's id.
  schema: {type: integer}

element:
  description: A field's element.
  schema: {type: string}

qualifier:
  description: A field's qualifier.
  schema: {type: string}

exactName:
  description: A field's whole name.
  schema: {type: string}

license:
  description: The family of licences. Each of its questions is a parameter answer_ID.
  schema: {type: string}

metadata:
  description: A metadata field.
  schema: {type: string}

filter:
  description: Text that the entry must contain.
  schema: {type: string}

exact:
  description: Whether filter must match the whole entry.
  schema: {type: boolean}

entryID:
  description: An entry's id.
  schema: {type: string}

vocabulary:
  description: A vocabulary's name.
  schema: {type: string}

userId:
  description: The person who started the process.
  schema: {type: string, format: uuid}

scriptName:
  description: The name of the process's script.
  schema: {type: string}

processStatus:
  description: The process's status.
  schema: {type: string, enum: [SCHEDULED, RUNNING, COMPLETED, FAILED]}

relationshipType:
  description: The type's id.
  schema: {type: integer}

typeId:
  description: The type's id.
  schema: {type: integer}

leftwardValue:
  description: A name variant.
  schema: {type: string}

rightwardValue:
  description: A name variant.
  schema: {type: string}

label:
  description: A relationship's label.
  schema: {type: string}

relationshipLabel:
  description: A relationship's label.
  schema: {type: string}

dso:
  description: An item at one end.
  schema: {type: string, format: uuid}

relatedEntityType:
  description: The entity type at the other end.
  schema: {type: string}

focusItem:
  description: The item at one end.
  schema: {type: string, format: uuid}

relatedItem:
  description: Items at the other end.
  schema: {type: array, items: {type: string, format: uuid}}

summary:
  description: What the version changes.
  schema: {type: string}

after:
  description: The position that the previous reply gave.
  schema: {type: integer}

inSteps:
  description: Whether the request may end in the middle of a large file. The next one goes on with it.
  schema: {type: boolean}

wait:
  description: For how many seconds the request goes on, before it leaves the rest to a job.
  schema: {type: integer, minimum: 0, maximum: 120, default: 20}

source:
  description: A name for where the records come from.
  schema: {type: string}

within:
  name: scope
  description: The UUID or handle of a community, a collection or an item.
  schema: {type: string}

withdrawn:
  description: Whether to give withdrawn items too.
  schema: {type: boolean}

overwrite:
  description: Whether to replace what was changed here.
  schema: {type: boolean}

purpose:
  description: Why the records are sent. A restore creates nothing in the audit trail, and a scope goes into a live site.
  schema: {type: string, enum: [import, restore, scope]}

pieceNumber:
  name: number
  description: The piece's number among those that are sent under this id.
  schema: {type: integer, minimum: 0}

oldUrl:
  description: What precedes a handle in the URLs to rewrite. Without it, that is any address that ends in `/handle/`.
  schema: {type: string}

dryRun:
  description: Whether to report what would be done, and change nothing.
  schema: {type: boolean}

md5:
  description: The bytes' MD5, in hex.
  schema: {type: string}

sha256:
  description: The bytes' SHA-256, in hex.
  schema: {type: string}

verb:
  description: The kind of OAI-PMH request.
  schema: {type: string, enum: [Identify, ListMetadataFormats, ListSets, ListIdentifiers, ListRecords, GetRecord]}

metadataPrefix:
  description: The records' format.
  schema: {type: string, enum: [oai_dc, qdc, dim, ore]}

record:
  name: identifier
  description: A record's identifier.
  schema: {type: string}

set:
  description: A set.
  schema: {type: string}

from:
  description: The earliest datestamp.
  schema: {type: string}

until:
  description: The latest datestamp.
  schema: {type: string}

resumptionToken:
  description: The token from the previous reply, to get the next page.
  schema: {type: string}

bundle:
  description: The bundle that is to get the file.
  schema: {type: string, format: uuid}

workspaceitem:
  description: The draft that is to get the file, in place of a bundle.
  schema: {type: integer}

Tus-Resumable:
  in: header
  description: The protocol's version.
  schema: {type: string, enum: [1.0.0]}

Upload-Length:
  in: header
  description: The file's size in bytes.
  schema: {type: integer, minimum: 0}

Upload-Offset:
  in: header
  description: Where the piece starts.
  schema: {type: integer, minimum: 0}

Upload-Metadata:
  in: header
  description: 'Keys with values in Base64: filename, and perhaps description and md5.'
  schema: {type: string}
  example: filename dGhlc2lzLnBkZg==

Upload-Checksum:
  in: header
  description: sha1 or md5, a space, and the piece's digest in Base64.
  schema: {type: string}

secret:
  description: The server's jobs_secret. The header X-Jobs-Secret can carry it instead.
  schema: {type: string}
