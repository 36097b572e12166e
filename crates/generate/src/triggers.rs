//! Works out Spin's HTTP triggers, which send each path to a component, from the route tables.

use anyhow::{Result, ensure};

use crate::{
    declarations::Declarations,
    routes::{BASE_PATH, Route},
};

/// Ends a trigger's route that also matches every path below it.
const WILDCARD: &str = "/...";

/// A route of `spin.toml`, in which `:name` matches any one segment.
#[derive(Debug, PartialEq)]
pub struct Trigger {
    pub route: String,
    pub component: String,
}

/// How a segment of a trigger's route matches. Spin prefers the earlier kinds, comparing from the left.
#[derive(PartialEq, Eq, PartialOrd, Ord)]
pub enum Segment {
    Literal,
    Parameter,
    Wildcard,
}

impl Trigger {
    /// Its route without a wildcard.
    pub fn prefix(&self) -> &str {
        self.route.strip_suffix(WILDCARD).unwrap_or(&self.route)
    }

    /// How each of its segments matches. Of the triggers that match a path, the one with the least of these wins.
    pub fn precedence(&self) -> Vec<Segment> {
        let kind = |segment: &str| match segment {
            "..." => Segment::Wildcard,
            _ if segment.starts_with(':') => Segment::Parameter,
            _ => Segment::Literal,
        };
        self.route.split('/').map(kind).collect()
    }

    fn matches(&self, path: &str) -> bool {
        let mut rest = path.split('/');
        for expected in self.prefix().split('/') {
            if !rest.next().is_some_and(|actual| expected.starts_with(':') || expected == actual) {
                return false;
            }
        }
        self.route.ends_with(WILDCARD) || rest.next().is_none()
    }
}

/// The triggers that `components.toml` lists, and those that the routes need besides.
pub fn of(declarations: &Declarations, routes: &[Route]) -> Result<Vec<Trigger>> {
    let mut listed = Vec::new();
    for component in &declarations.components {
        for route in &component.triggers {
            listed.push(Trigger { route: route.clone(), component: component.name.clone() });
        }
    }
    complete(listed, routes)
}

/// Adds triggers until each route reaches its component.
fn complete(mut triggers: Vec<Trigger>, routes: &[Route]) -> Result<Vec<Trigger>> {
    // A whole family goes to the component that has most of its routes.
    for route in routes {
        if let Some(family) = family(route)
            && has_most_of_its_family(route, routes)
            && !reaches_its_component(route, &triggers)
        {
            add(&mut triggers, format!("{BASE_PATH}{family}{WILDCARD}"), route)?;
        }
    }
    // A route among those of another component gets a trigger of its own.
    for route in routes {
        if !reaches_its_component(route, &triggers) {
            add(&mut triggers, route.full_path().replace('{', ":").replace('}', ""), route)?;
        }
    }
    for route in routes {
        ensure!(reaches_its_component(route, &triggers), "{} does not reach `{}`", route.path, route.component);
    }
    Ok(triggers)
}

fn add(triggers: &mut Vec<Trigger>, pattern: String, route: &Route) -> Result<()> {
    let Route { path, component, .. } = route;
    let is_taken = triggers.iter().any(|trigger| trigger.route == pattern);
    ensure!(!is_taken, "{path} cannot reach `{component}`, because another component has {pattern}");
    ensure!(!pattern.contains('*'), "{path} needs a trigger for `{component}` in components.toml");
    triggers.push(Trigger { route: pattern, component: component.clone() });
    Ok(())
}

/// The first three segments of a path of the API, such as `/api/core/items`, if none of them is a parameter.
fn family(route: &Route) -> Option<String> {
    let mut segments = route.path.strip_prefix("/api/")?.split('/');
    let family = format!("/api/{}/{}", segments.next()?, segments.next()?);
    if family.contains('{') { None } else { Some(family) }
}

/// Whether the route's component has more routes of its family than any other component has.
fn has_most_of_its_family(route: &Route, routes: &[Route]) -> bool {
    let own_family = family(route);
    let relatives: Vec<&Route> = routes.iter().filter(|other| family(other) == own_family).collect();
    let count = |component: &str| relatives.iter().filter(|other| other.component == component).count();
    relatives
        .iter()
        .all(|other| other.component == route.component || count(&other.component) < count(&route.component))
}

fn reaches_its_component(route: &Route, triggers: &[Trigger]) -> bool {
    component_for(&route.full_path(), triggers) == Some(&route.component)
}

/// The component that Spin sends the path to.
fn component_for<'a>(path: &str, triggers: &'a [Trigger]) -> Option<&'a str> {
    let best = triggers.iter().filter(|trigger| trigger.matches(path)).min_by_key(|trigger| trigger.precedence())?;
    Some(&best.component)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn trigger(route: &str, component: &str) -> Trigger {
        Trigger { route: route.into(), component: component.into() }
    }

    #[test]
    fn the_most_specific_trigger_wins() {
        let triggers = [trigger("/...", "web"), trigger("/a/...", "all"), trigger("/a/:id/logo", "logo")];
        let cases = [("/", "web"), ("/ab", "web"), ("/a", "all"), ("/a/1/logo", "logo"), ("/a/1/logo/x", "all")];
        for (path, component) in cases {
            assert_eq!(component_for(path, &triggers), Some(component), "{path}");
        }
    }

    #[test]
    fn a_family_gets_a_wildcard_and_a_route_among_others_gets_its_own_trigger() {
        let routes = [
            Route::get("files", "/api/core/things/{id}/logo"),
            Route::get("things", "/api/core/things"),
            Route::get("things", "/api/core/things/{id}"),
            Route::get("root", "/api/core/sites"),
        ];
        let expected = [
            trigger("/server/...", "root"),
            trigger("/server/api/core/things/...", "things"),
            trigger("/server/api/core/things/:id/logo", "files"),
        ];
        assert_eq!(complete(vec![trigger("/server/...", "root")], &routes).unwrap(), expected);
    }

    #[test]
    fn one_path_cannot_be_in_two_components() {
        let routes = [Route::get("one", "/api/core/things"), Route::get("other", "/api/core/things")];
        let error = complete(Vec::new(), &routes).unwrap_err().to_string();
        assert!(error.contains("another component has /server/api/core/things"), "{error}");
    }
}
