# Search, facets and browse.

Discover:
  about: What the replies of search share.
  fields:
    type: enum(discover)
    id: null
  links: self

DiscoverIndex:
  about: The links of search.
  extends: Discover
  links: facets search

FilterType:
  about: How a filter's values are matched and shown.
  is: enum(text, hierarchical, date, standard, authority)

FilterOperator:
  about: How a filter compares its value.
  is: enum(equals, notequals, authority, notauthority, contains, notcontains, query)

SearchOptions:
  about: The filters and sorts that a search offers.
  extends: Discover
  fields:
    filters: list(SearchFilter)
    sortOptions: list(SortOption)
    defaultSortOption: SortOption | null -- Null if hits are sorted by relevance.
  links: facets objects

SearchFilter:
  about: A filter that a search offers.
  fields:
    filter: string
    type: FilterType
    hasFacets: boolean
    operators: list(OfferedOperator)
    pageSize: integer
    openByDefault: boolean

OfferedOperator:
  about: An operator that a filter accepts.
  fields:
    operator: FilterOperator

SortOption:
  about: A sort that a search offers.
  fields:
    name: string
    sortOrder: enum(asc, desc)

SearchCriteria:
  about: What a search was asked, repeated in its reply.
  extends: Discover
  fields:
    query: string | null
    scope: string | null
    configuration: string | null
    appliedFilters: list(AppliedFilter) | null
    sort: AppliedSort | null

AppliedFilter:
  about: A filter that the request gave.
  fields:
    filter: string
    operator: FilterOperator
    value: string
    label: string

AppliedSort:
  about: The sort that the request gave.
  fields:
    by: string
    order: enum(ASC, DESC)

SearchResults:
  about: A page of hits, and the first values of each facet.
  extends: SearchCriteria
  fields:
    _embedded:
      searchResult: page(objects, SearchHit)
      facets: list(CountedFacet)

SearchHit:
  about: One thing that a search found.
  fields:
    type: enum(discover)
    hitHighlights: map(list(string)) | null -- For each field, passages in HTML with the matching words marked.
    _embedded:
      indexableObject: Item | Container | Submission | PoolTask | ClaimedTask
  links: indexableObject

Facet:
  about: A filter whose values can be counted.
  fields:
    name: string
    facetType: FilterType
    facetLimit: integer -- How many values a search shows at first.
    openByDefault: boolean
  links: self

CountedFacet:
  about: A facet with a page of its values.
  extends: Facet
  fields:
    minValue?: string -- For dates, the first year.
    maxValue?: string -- For dates, the last year.
    page:
      number: integer
      size: integer
    _embedded:
      values: list(FacetValue)
  links: prev? next?

FacetValue:
  about: A value of a facet, and how many hits have it.
  fields:
    type: enum(discover)
    label: string
    count: integer
    authorityKey: string | null
  links: search

Facets:
  about: The facets that a search offers.
  extends: Discover
  fields:
    scope: string | null
    configuration: string | null
    _embedded:
      facets: list(Facet)

FacetResults:
  about: The first values of each facet of a search.
  extends: SearchCriteria
  fields:
    page: PagePosition
    _embedded:
      facets: list(CountedFacet)

FacetPage:
  about: A page of the values of one facet of a search.
  extends: SearchCriteria CountedFacet
  fields:
    prefix: string | null

Browse:
  about: A way to browse. A hierarchical one has a vocabulary and a facet, and the others have sorts.
  fields:
    type: enum(browse)
    id: string
    browseType: enum(flatBrowse, valueList, hierarchicalBrowse)
    metadata: list(string | null) -- The fields that it is made from.
    dataType?: enum(date, title, text)
    sortOptions?: list(BrowseSort)
    order?: enum(ASC)
    facetType?: string | null
    vocabulary?: string
  links: self entries items vocabulary?

BrowseSort:
  about: A sort that a browse offers.
  fields:
    name: string
    metadata: string

BrowseEntry:
  about: A value to browse by, and how many items have it.
  fields:
    type: enum(browseEntry)
    value: string
    valueLang: null
    authority: string | null
    count: integer
  links: items
