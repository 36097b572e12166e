//! People and groups, their logins and API tokens, and the groups that have a role.

pub mod api_tokens;
pub mod groups;
pub mod people;
pub mod registrations;
pub mod roles;
pub mod sessions;

#[cfg(test)]
mod tests;
