//! What is kept of a request after its handler has returned, to render the rest of a streamed reply.

use std::{
    cell::{Cell, OnceCell, RefCell},
    rc::Rc,
};

use http::request::Parts;
use model::Result;
use store::Actor;

use super::Context;
use crate::{Route, hal::Embeds, settings::Settings};

/// A request that borrows nothing.
pub(crate) struct Detached {
    head: Parts,
    routes: &'static [Route],
    query: Vec<(String, String)>,
    settings: Rc<Settings>,
    actor: Actor,
    server_url: String,
    rendered: u64,
}

impl Context<'_> {
    pub(crate) fn detach(&self) -> Detached {
        Detached {
            head: self.head.clone(),
            routes: self.routes,
            query: self.query.clone(),
            settings: self.settings.clone(),
            actor: self.actor.clone(),
            server_url: self.server_url.clone(),
            rendered: self.rendered.get(),
        }
    }
}

impl Detached {
    /// Runs one step of rendering. Each step has the whole room for records again.
    pub fn resume<T>(&mut self, step: impl FnOnce(&Context) -> Result<T>) -> Result<T> {
        let cx = Context {
            head: &self.head,
            routes: self.routes,
            query: self.query.clone(),
            path_parameters: Vec::new(),
            body: OnceCell::new(),
            instance: Cell::default(),
            embeds: Embeds::default(),
            rendered: Cell::new(self.rendered),
            later_parts: RefCell::default(),
            db: store::open()?,
            settings: self.settings.clone(),
            actor: self.actor.clone(),
            session: None,
            api_token: None,
            server_url: self.server_url.clone(),
        };
        let outcome = step(&cx);
        self.rendered = cx.rendered.get();
        outcome
    }
}
