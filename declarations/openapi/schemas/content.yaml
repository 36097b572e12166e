# The site, communities, collections and items.

ObjectType:
  about: The kinds of object that have a UUID and metadata.
  is: enum(site, community, collection, item, itemtemplate, bundle, bitstream, eperson, group)

AnyObject:
  about: An object of any kind. Its type says which.
  is: Site | Community | Collection | Item | ItemTemplate | Bundle | Bitstream | EPerson | Group

Container:
  about: A community or a collection.
  is: Community | Collection

Object:
  about: What most kinds of object share.
  fields:
    id: uuid
    uuid: uuid
    name: string | null
    handle: string | null
    metadata: Metadata
  links: self

Site:
  about: The repository as a whole.
  extends: Object
  fields:
    type: enum(site)

Community:
  about: A part of the repository, which holds collections and other communities.
  extends: Object
  fields:
    type: enum(community)
    archivedItemsCount: integer -- How many of its items the caller may see, or -1 if counting is off.
  embeds:
    adminGroup: Group | null
    collections: page(collections, Collection)
    logo: Bitstream | null
    parentCommunity: Community | null
    subcommunities: page(subcommunities, Community)

Collection:
  about: A set of items that share their submission forms, reviewers and default readers.
  extends: Object
  fields:
    type: enum(collection)
    archivedItemsCount: integer -- How many of its items the caller may see, or -1 if counting is off.
    _links:
      workflowGroups: list(NamedLink)
  links: defaultAccessConditions harvester itemtemplate
  embeds:
    adminGroup: Group | null
    bitstreamReadGroup: Group | null
    itemReadGroup: Group | null
    license: License
    logo: Bitstream | null
    mappedItems: page(mappedItems, Item)
    parentCommunity: Community | null
    submittersGroup: Group | null

License:
  about: The licence that a collection's submitters must grant.
  fields:
    type: enum(license)
    custom: boolean -- False if it is the site's default.
    text: string
  links: self

Item:
  about: A work or another entity, with its metadata.
  extends: Object
  fields:
    type: enum(item)
    inArchive: boolean -- False for a draft, and for an item that is in review, withdrawn or an older version.
    discoverable: boolean -- Whether searches find it.
    withdrawn: boolean
    lastModified: time
    entityType: string | null
  embeds:
    accessStatus: AccessStatus
    bundles: page(bundles, Bundle)
    identifiers: Identifiers
    mappedCollections: page(mappedCollections, Collection)
    owningCollection: Collection | null
    relationships: page(relationships, Relationship)
    submitter: EPerson | null
    templateItemOf: null
    thumbnail: Bitstream | null
    version: Version | null

ItemTemplate:
  about: The metadata that a collection's new drafts start with.
  fields:
    type: enum(itemtemplate)
    id: uuid
    uuid: uuid
    metadata: Metadata
    lastModified: time
  links: self
  embeds:
    templateItemOf: Collection | null

Identifiers:
  about: An item's DOI, if it has one, and its handle.
  fields:
    type: enum(identifiers)
    id: null
    identifiers: list(IdentifierValue)
  links: self

IdentifierValue:
  about: A handle or a DOI.
  fields:
    type: enum(identifier)
    id: string
    value: string -- Its URL.
    identifierType: enum(doi, handle)
    identifierStatus: string | null -- For a DOI, how far its registration is, such as IS_REGISTERED.

Identifier:
  about: A handle or a DOI, as a resource of its own.
  extends: IdentifierValue
  links: self

HarvestType:
  about: What a harvest fetches.
  is: enum(NONE, METADATA_ONLY, METADATA_AND_REF, METADATA_AND_BITSTREAMS)

Harvester:
  about: A collection's settings for harvesting over OAI-PMH, and how the last harvest went.
  fields:
    harvest_type: HarvestType
    oai_source: string | null
    oai_set_id: string | null
    metadata_config_id: string | null
    harvest_status: string | null -- Such as READY, QUEUED or BUSY.
    harvest_message: string | null
    harvest_start_time: time | null
    last_harvested: time | null
    _embedded:
      harvestermetadata: HarvesterFormats
  links: self

HarvesterFormats:
  about: The metadata formats that can be harvested.
  fields:
    configs: list(HarvesterFormat)
  links: self

HarvesterFormat:
  about: A metadata format that can be harvested.
  fields:
    id: string
    label: string
    namespace: string
    nameSpace: string -- The same, since DSpace and its contract spell the key differently.
