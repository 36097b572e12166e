//! The parameters that all searches share.

use std::rc::Rc;

use api::{Context, hal::Resource};
use model::{
    Error, Kind, Result,
    config::search::{Configuration, Search},
};
use percent_encoding::{AsciiSet, NON_ALPHANUMERIC, utf8_percent_encode};
use serde_json::json;
use store::{
    Object,
    search::{Choice, Criteria},
    settings::config,
};

const ESCAPED: &AsciiSet = &NON_ALPHANUMERIC.remove(b'.').remove(b'-').remove(b'_').remove(b',').remove(b':');

pub fn encoded(text: &str) -> impl std::fmt::Display {
    utf8_percent_encode(text, ESCAPED)
}

pub struct Request<'a> {
    cx: &'a Context<'a>,
    pub search: Rc<Search>,
    scope: Option<Object>,
}

impl<'a> Request<'a> {
    pub fn of(cx: &'a Context<'a>) -> Result<Self> {
        Ok(Self { cx, search: config::load()?, scope: api::objects::scope(cx)? })
    }

    pub fn configuration(&self) -> &Configuration {
        self.search.configuration(self.cx.parameter("configuration"))
    }

    /// Every item in the scope that a public search can find.
    pub fn browsed(&self) -> Criteria<'_> {
        Criteria::of_items(&self.search, self.scope.as_ref())
    }

    pub fn criteria(&self) -> Result<Criteria<'_>> {
        let configuration = self.configuration();
        let text = self.cx.parameter("query").unwrap_or_default();
        let choice = |(name, text)| Choice::parse(self.search.offered(configuration, name)?, text);
        let choices = self.cx.parameters_starting("f.").map(choice).collect::<Result<Vec<_>>>()?;
        let kind = |name: &&str| {
            let kind = Kind::from_name(&name.to_lowercase()).filter(|kind| kind.is_container() || *kind == Kind::Item);
            kind.ok_or_else(|| {
                Error::bad_request(format!("The dsoType must be item, collection or community, not {name}"))
            })
        };
        let names = self.cx.parameters("dsoType");
        let kinds = if names.contains(&"all") { Vec::new() } else { names.iter().map(kind).collect::<Result<_>>()? };
        Ok(Criteria { configuration, text, kinds, choices, ..self.browsed() })
    }

    /// The start of a reply, which says again what was asked.
    pub fn echo(&self, criteria: &Criteria) -> Result<Resource> {
        let mut applied = Vec::new();
        for Choice { filter, operator, value } in &criteria.choices {
            applied.push(json!({"filter": filter.name, "operator": operator, "value": value, "label": value}));
        }
        let sort = self
            .cx
            .page()?
            .sort
            .map(|sort| json!({"by": sort.field, "order": if sort.descending { "DESC" } else { "ASC" }}));
        Ok(crate::resource(self.cx.own_url())
            .field("scope", self.cx.parameter("scope"))
            .field("query", self.cx.parameter("query"))
            .field("appliedFilters", (!applied.is_empty()).then_some(applied))
            .field("sort", sort)
            .field("configuration", self.cx.parameter("configuration")))
    }

    /// A path below `discover` with this search's criteria, and one more parameter.
    pub fn link(&self, path: &str, more: &str) -> String {
        let kept = self.cx.own_parameters(&["page", "size", "sort", "prefix"]);
        self.cx.url(format_args!("discover/{path}?{}", [&kept[..], &[more]].concat().join("&")))
    }
}
