//! Who is logged in.

use api::{
    Context, Reply,
    hal::{self, Resource},
    tokens::CHALLENGE,
};
use http::header;
use model::{Kind, Result, paging::Page};
use store::{Need, Object, objects};

/// The links for logging in and out.
pub fn index(cx: &Context) -> Result<Reply> {
    let mut index = Resource::of_type("authn", cx.url("authn")).field("id", ());
    for name in ["login", "logout", "status"] {
        index.link_below(name);
    }
    Ok(Reply::hal(index.into_json()))
}

/// Says whether the request has a login. If not, the reply names the ways of logging in.
pub fn read(cx: &Context) -> Result<Reply> {
    let person = cx.actor.uuid().and_then(api::parse_uuid);
    let mut status = Resource::of_type("status", cx.url("authn/status"))
        .field("id", ())
        .field("okay", true)
        .field("authenticated", person.is_some())
        .field("authenticationMethod", person.map(|_| "password"));
    status.link_below("specialGroups");
    let Some(uuid) = person else {
        status.link_below("eperson");
        return Reply::hal(status.into_json()).with_header(header::WWW_AUTHENTICATE, CHALLENGE);
    };
    status = status.link("eperson", &cx.url(format_args!("{}/{uuid}", Kind::Person.endpoint())));
    if let Some(embeds) = cx.embeds_below("eperson") {
        let rendered = hal::render(cx, logged_in_person(cx)?.as_slice(), &embeds)?;
        status.embed("eperson", &rendered.concat());
    }
    Ok(Reply::hal(status.into_json()))
}

/// The caller's own account, unless the caller is anonymous.
pub fn logged_in_person(cx: &Context) -> Result<Option<Object>> {
    let Some(uuid) = cx.actor.uuid().and_then(api::parse_uuid) else { return Ok(None) };
    Ok(Some(objects::load(&cx.db, &cx.actor, Kind::Person, uuid, Need::View)?))
}

/// Special groups come with a way of logging in, such as by address. A password brings none.
pub fn special_groups(cx: &Context) -> Result<Reply> {
    cx.linked_page("specialGroups", &Page::default())
}
