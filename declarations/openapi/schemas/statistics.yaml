# Usage statistics.

StatisticsIndex:
  about: The links to which a UI reports events.
  fields:
    type: enum(statistics)
    id: null
  links: self searchevents viewevents

ViewEvent:
  about: A view that was reported.
  fields:
    type: enum(viewevent)
    targetId: string
    targetType: string
    referrer: string | null
  links: self

SearchEvent:
  about: A search that was reported. Carrel does not read these values. Each is as it was sent, or null.
  fields:
    type: enum(searchevent)
    id: null
    query: any
    scope: any
    configuration: any
    dsoType: any
    clickedObject: any
    appliedFilters: any
    sort: any
    page: any
  links: self

UsageReport:
  about: Counts of an object's views or downloads.
  fields:
    type: enum(usagereport)
    id: string
    report-type: enum(TotalVisits, TotalVisitsPerMonth, TotalDownloads, TotalSearches, TopCountries, TopCities)
    points: list(UsagePoint)
  links: self

UsagePoint:
  about: The count for one object or one month.
  fields:
    type: ObjectType | enum(date)
    id: string
    label: string | null
    values:
      views: integer
