//! The log, in which each line names its request.

use std::{cell::RefCell, fmt::Arguments, rc::Rc};

thread_local! {
    pub(crate) static REQUEST: RefCell<Option<Rc<str>>> = const { RefCell::new(None) };
}

pub fn request_id() -> Option<Rc<str>> {
    REQUEST.with_borrow(Clone::clone)
}

pub fn line(text: Arguments) {
    // In one write, so that the lines of instances do not mix.
    let line = REQUEST.with_borrow(|id| format!("{text} id={}\n", id.as_deref().unwrap_or("-")));
    eprint!("{line}");
}

#[macro_export]
macro_rules! log {
    ($($argument:tt)*) => { $crate::log::line(format_args!($($argument)*)) };
}
