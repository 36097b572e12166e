//! Searching, and what a search offers.

use api::{Context, Reply};
use model::{Result, config::search::SCORE, paging::Page};
use serde_json::json;
use store::search::{Hits, Order};

use crate::{facets, hits, request::Request};

const OPERATORS: [&str; 7] = ["equals", "notequals", "authority", "notauthority", "contains", "notcontains", "query"];

pub fn options(cx: &Context) -> Result<Reply> {
    let request = Request::of(cx)?;
    let search = &request.search;
    let configuration = request.configuration();
    let filters =
        search.filters_named(&configuration.filters).chain(search.filters_named(&configuration.facets)).map(|filter| {
            json!({
                "filter": filter.name,
                "hasFacets": configuration.facets.contains(&filter.name),
                "type": filter.kind,
                "operators": OPERATORS.map(|operator| json!({"operator": operator})),
                "pageSize": filter.facet_size,
                "openByDefault": filter.open,
            })
        });
    let sorts = configuration.sorts.iter().map(|name| search.usual_sort(name.get_ref()));
    let sorts: Vec<_> = sorts
        .map(|sort| json!({"name": sort.field, "sortOrder": if sort.descending { "desc" } else { "asc" }}))
        .collect();
    let options = crate::resource(cx.own_url())
        .field("filters", filters.collect::<Vec<_>>())
        .field("defaultSortOption", sorts.first().filter(|first| first["name"] != SCORE))
        .field("sortOptions", sorts)
        .link("objects", &cx.url("discover/search/objects"))
        .link("facets", &cx.url("discover/search/facets"));
    Ok(Reply::hal(options.into_json()))
}

pub fn objects(cx: &Context) -> Result<Reply> {
    let request = Request::of(cx)?;
    let page = cx.page()?;
    let search = &request.search;
    let criteria = request.criteria()?;
    let first = search.usual_sort(criteria.configuration.sorts.first().map_or(SCORE, |name| name.get_ref()));
    let sort = page.sort.clone().unwrap_or(first.clone());
    let order = Order::named(search, if sort.field == "default" { &first.field } else { &sort.field })?;
    let found = Hits::of(&cx.db, &cx.actor, &criteria)?;
    let counts = found.tally(&search.filters_named(&criteria.configuration.facets).collect::<Vec<_>>())?;
    let entries = hits::render(cx, &criteria, &found, found.objects(order, sort.descending, &page, counts.total)?)?;
    let mut reply = request.echo(&criteria)?;
    reply.embed("searchResult", &cx.page_json("objects", &page, &Page { entries, total: counts.total }));
    reply.embed("facets", &facets::all(&request, &counts)?);
    Ok(Reply::hal(reply.into_json()))
}
