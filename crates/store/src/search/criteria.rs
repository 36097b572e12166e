//! What a search asks for.

use model::{
    Kind,
    config::search::{Configuration, Search},
};

use super::{choice::Choice, span::Span};
use crate::Object;

/// What a search or a browse asks for. A hit meets all of it.
#[derive(Clone)]
pub struct Criteria<'a> {
    /// The site's search settings.
    pub search: &'a Search,
    /// The one of their configurations that was asked for.
    pub configuration: &'a Configuration,
    /// The query, as the user typed it.
    pub text: &'a str,
    /// The community or collection to search in, or `None` for the whole site.
    pub scope: Option<&'a Object>,
    /// The kinds of object to find. An empty list means all kinds.
    pub kinds: Vec<Kind>,
    /// The filters that were applied.
    pub choices: Vec<Choice<'a>>,
    /// The stretch of a sorted list that a browse shows.
    pub span: Option<Span<'a>>,
}

impl<'a> Criteria<'a> {
    /// Every item in the scope that a public search can find.
    pub fn of_items(search: &'a Search, scope: Option<&'a Object>) -> Self {
        let configuration = search.configuration(None);
        Self { search, configuration, text: "", scope, kinds: vec![Kind::Item], choices: Vec::new(), span: None }
    }
}
