//! Days of the calendar, as policies and embargoes have them.

/// A day in UTC, written as `YYYY-MM-DD`.
pub type Day = String;
