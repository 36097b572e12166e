//! Facets and their values.

use api::{Context, Reply, hal::Resource};
use model::{
    Error, Result,
    config::search::Filter,
    paging::{Page, PageRequest},
};
use serde_json::json;
use store::search::{
    Hits,
    facets::{Counts, FacetValue, Values, Wanted, periods},
};

use crate::request::{Request, encoded};

fn described(resource: Resource, filter: &Filter) -> Resource {
    resource
        .field("name", &filter.name)
        .field("facetType", filter.kind)
        .field("facetLimit", filter.facet_size)
        .field("openByDefault", filter.open)
}

fn list_json(entries: impl Iterator<Item = Result<String>>) -> Result<String> {
    Ok(format!("[{}]", entries.collect::<Result<Vec<_>>>()?.join(",")))
}

pub fn list(cx: &Context) -> Result<Reply> {
    let request = Request::of(cx)?;
    let mut reply = crate::resource(cx.own_url())
        .field("scope", cx.parameter("scope"))
        .field("configuration", cx.parameter("configuration"));
    let facet = |filter: &Filter| {
        Ok(described(Resource::at(cx.url(format_args!("discover/facets/{}", filter.name.get_ref()))), filter)
            .into_json())
    };
    reply.embed("facets", &list_json(request.search.filters_named(&request.configuration().facets).map(facet))?);
    Ok(Reply::hal(reply.into_json()))
}

/// The first values of each of the configuration's facets.
pub fn all(request: &Request, counts: &Counts) -> Result<String> {
    let filters: Vec<_> = request.search.filters_named(&request.configuration().facets).collect();
    let facet = |(filter, values): (&&Filter, Values)| {
        let href = request.link(&format!("facets/{}", filter.name.get_ref()), &format!("size={}", filter.facet_size));
        with_page(Resource::at(href), request, values, filter, Wanted::Commonest(None), &filter.first_page())
    };
    list_json(filters.iter().zip(counts.first_pages(&filters)?).map(facet))
}

pub fn with_values(cx: &Context) -> Result<Reply> {
    let request = Request::of(cx)?;
    let criteria = request.criteria()?;
    let filters = request.search.filters_named(&request.configuration().facets).collect::<Vec<_>>();
    let position = json!({"number": 0, "size": filters.len().max(1), "totalPages": 1, "totalElements": filters.len()});
    let mut reply = request.echo(&criteria)?.field("page", position);
    reply.embed("facets", &all(&request, &Hits::of(&cx.db, &cx.actor, &criteria)?.tally(&filters)?)?);
    Ok(Reply::hal(reply.into_json()))
}

pub fn one(cx: &Context) -> Result<Reply> {
    let request = Request::of(cx)?;
    let page = cx.page()?;
    let name = cx.path_parameter("id");
    let prefix = cx.parameter("prefix");
    let filter =
        request.search.filters_named(&request.configuration().facets).find(|filter| filter.name.get_ref() == name);
    let filter = filter.ok_or_else(|| Error::bad_request(format!("This search has no facet {name}")))?;
    let criteria = request.criteria()?;
    let wanted = if page.sort.as_ref().is_some_and(|sort| sort.field == "index") {
        Wanted::Alphabetical(prefix)
    } else {
        Wanted::Commonest(prefix)
    };
    let hits = Hits::of(&cx.db, &cx.actor, &criteria)?;
    let resource = request.echo(&criteria)?.field("prefix", prefix);
    let values = hits.tally(&[filter])?.values(filter, wanted, &page)?;
    Ok(Reply::hal(with_page(resource, &request, values, filter, wanted, &page)?))
}

fn with_page(
    mut resource: Resource,
    request: &Request,
    values: Values,
    filter: &Filter,
    wanted: Wanted,
    page: &PageRequest,
) -> Result<String> {
    let name = filter.name.get_ref();
    let Page { entries, total } = match values {
        Values::Years(years) => {
            resource = resource
                .optional_field("minValue", years.keys().next())
                .optional_field("maxValue", years.keys().next_back());
            page.cut(periods(&years))
        }
        Values::Page(found) => found,
    };
    let value = |value: FacetValue| {
        let FacetValue { label, authority, count } = &value;
        let choice = value.choice(filter);
        let search = json!({"href": request.link("search/objects", &format!("f.{name}={}", encoded(&choice)))});
        let entry = json!({
            "label": label,
            "count": count,
            "authorityKey": authority,
            "type": "discover",
            "_links": {"search": search},
        });
        Ok(entry.to_string())
    };
    resource.embed("values", &list_json(entries.into_iter().map(value))?);
    let mut neighbours = Vec::new();
    if page.number > 0 {
        neighbours.push(("prev", page.number - 1));
    }
    if (page.number + 1) * page.size < total {
        neighbours.push(("next", page.number + 1));
    }
    for (link, number) in neighbours {
        let asked = match wanted {
            Wanted::Commonest(Some(prefix)) => format!("&prefix={}", encoded(prefix)),
            Wanted::Alphabetical(prefix) => format!("&sort=index&prefix={}", encoded(prefix.unwrap_or_default())),
            _ => String::new(),
        };
        resource = resource
            .link(link, &request.link(&format!("facets/{name}"), &format!("page={number}&size={}{asked}", page.size)));
    }
    Ok(described(resource, filter).field("page", json!({"number": page.number, "size": page.size})).into_json())
}
