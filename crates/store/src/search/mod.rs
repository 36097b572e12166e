//! Search and browse. Run one request's calls in a [`Db::snapshot`](crate::Db::snapshot), so that its totals and
//! pages agree.
//!
//! Each community, collection and item has an index entry: a row of `listings`, which statements call `l`.
//! Entries that have the same class, containers and policies form a cohort, so permission is checked once for all.
//! A term is one value of a filter, such as an author. Statements call its row `t`.

mod choice;
pub(crate) mod cohorts;
mod conditions;
mod criteria;
mod facet_values;
pub mod facets;
mod hits;
mod in_files;
pub mod index;
mod item_counts;
pub(crate) mod item_facts;
mod keys;
pub mod known_words;
mod order;
mod pass;
mod passages;
mod periods;
mod phrases;
mod ranking_by_parts;
mod remainder;
mod sitemap;
mod span;
mod suggestion;
mod terms;
mod tested_entry;
#[cfg(test)]
mod tests;
mod understanding;
mod vocabulary;

pub use self::{
    choice::{Choice, Operator},
    criteria::Criteria,
    hits::Hits,
    item_counts::count_items,
    order::Order,
    sitemap::SitemapEntry,
    span::Span,
    suggestion::suggest,
};
