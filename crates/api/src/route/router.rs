//! Finds the route for a request.

use std::cell::RefCell;

use http::Method;
use model::{Error, Result};

use super::Route;

/// For each path, its routes.
type Router = matchit::Router<Vec<&'static Route>>;

/// The name and the value of each parameter in a path.
pub(crate) type PathParameters = Vec<(String, String)>;

thread_local! {
    /// The routers that this instance has built, each with its table.
    static ROUTERS: RefCell<Vec<(&'static [Route], Router)>> = const { RefCell::new(Vec::new()) };
}

pub(super) fn build(routes: &'static [Route]) -> Result<Router, matchit::InsertError> {
    let mut router = Router::new();
    for (index, route) in routes.iter().enumerate() {
        let has_its_path = |other: &&Route| other.path == route.path;
        if !routes[..index].iter().any(|earlier| has_its_path(&earlier)) {
            router.insert(route.path, routes.iter().filter(has_its_path).collect())?;
        }
    }
    Ok(router)
}

/// The route for a method and a path. The error is 404 for an unknown path, and 405 for an unknown method.
pub(crate) fn find(routes: &'static [Route], method: &Method, path: &str) -> Result<(&'static Route, PathParameters)> {
    ROUTERS.with_borrow_mut(|routers| {
        if let Some((_, router)) = routers.iter().find(|(table, _)| std::ptr::eq(*table, routes)) {
            return find_in(router, method, path);
        }
        let (_, router) = routers.push_mut((routes, build(routes)?));
        find_in(router, method, path)
    })
}

fn find_in(router: &Router, method: &Method, path: &str) -> Result<(&'static Route, PathParameters)> {
    let Ok(found) = router.at(path) else { return Err(Error::not_found("endpoint at", path)) };
    let wanted = if method == Method::HEAD { "GET" } else { method.as_str() };
    let Some(route) = found.value.iter().find(|route| route.method == Some(wanted)) else {
        return Err(Error::MethodNotAllowed { allow: allowed_methods(found.value) });
    };
    let parameters = found.params.iter().map(|(name, value)| (name.to_owned(), value.to_owned())).collect();
    Ok((*route, parameters))
}

/// The value of the header `Allow`.
fn allowed_methods(routes: &[&Route]) -> String {
    let mut methods = Vec::new();
    for method in routes.iter().filter_map(|route| route.method) {
        methods.push(method);
        if method == "GET" {
            methods.push("HEAD");
        }
    }
    methods.join(", ")
}

/// The names of the searches below a list's path.
pub(crate) fn searches<'a>(routes: &'static [Route], list: &'a str) -> impl Iterator<Item = &'static str> + use<'a> {
    routes.iter().filter_map(move |route| route.path.strip_prefix(list)?.strip_prefix("/search/"))
}

/// Whether the path is the index of a list's searches, which no table spells out.
pub(crate) fn is_search_index(routes: &'static [Route], path: &str) -> bool {
    let Some(list) = path.strip_suffix("/search") else { return false };
    let has_searches = searches(routes, list).next().is_some();
    has_searches && !routes.iter().any(|route| route.path == path)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::{Context, Reply};

    fn handler(_: &Context) -> Result<Reply> {
        Ok(Reply::no_content())
    }

    const ROUTES: &[Route] = &[
        Route::unsupported("/things"),
        Route::get("/things/search/byName", handler),
        Route::get("/things/{id}", handler),
        Route::delete("/things/{id}", handler),
    ];

    fn find(method: Method, path: &str) -> Result<(&'static Route, PathParameters)> {
        find_in(&build(ROUTES).unwrap(), &method, path)
    }

    #[test]
    fn head_finds_the_get_route_and_its_parameters() {
        let (route, parameters) = find(Method::HEAD, "/things/7").unwrap();
        assert_eq!(route.method, Some("GET"));
        assert_eq!(parameters, [("id".to_owned(), "7".to_owned())]);
    }

    #[test]
    fn an_unknown_method_is_told_which_are_allowed() {
        for (path, expected) in [("/things/7", "GET, HEAD, DELETE"), ("/things", "")] {
            let Err(Error::MethodNotAllowed { allow }) = find(Method::PUT, path) else { panic!("{path} gave no 405") };
            assert_eq!(allow, expected);
        }
        assert!(matches!(find(Method::GET, "/others"), Err(Error::NotFound(_))));
    }

    #[test]
    fn only_a_list_with_searches_has_an_index_of_them() {
        assert!(is_search_index(ROUTES, "/things/search"));
        assert!(!is_search_index(ROUTES, "/others/search"));
    }
}
