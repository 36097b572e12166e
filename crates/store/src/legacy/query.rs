//! Builds a statement from parts, numbering its parameters.

use std::cell::{OnceCell, RefCell};

use model::{
    Error, Result,
    paging::{Page, PageRequest},
};
use platform::sql::{FromSql, Row, ToSql, Value};

use crate::{ANONYMOUS, Actor, Db};

/// Every part that a `Query` hands out must appear in the statement that it runs.
pub(crate) struct Query<'a> {
    pub actor: &'a Actor,
    parameters: RefCell<Vec<Value>>,
    person: OnceCell<String>,
    today: OnceCell<String>,
}

impl<'a> Query<'a> {
    pub fn by(actor: &'a Actor) -> Self {
        Self { actor, parameters: RefCell::default(), person: OnceCell::new(), today: OnceCell::new() }
    }

    /// The placeholder for `value`.
    pub fn bind(&self, value: impl ToSql) -> String {
        let mut parameters = self.parameters.borrow_mut();
        parameters.push(value.to_sql());
        format!("?{}", parameters.len())
    }

    /// A table with each id in the column `value`. The statement's text does not depend on their number.
    pub fn each(&self, ids: &[i64]) -> String {
        format!("json_each({})", self.bind(serde_json::Value::from(ids).to_string()))
    }

    pub fn today(&self) -> &str {
        self.today.get_or_init(|| self.bind(crate::today()))
    }

    /// A subquery for the actor, and every group that they are in, however deeply.
    pub fn principals(&self) -> &'static str {
        self.person.get_or_init(|| self.bind(self.actor.id().unwrap_or(ANONYMOUS)));
        "(SELECT id FROM principals)"
    }

    pub fn limit(&self, page: &PageRequest) -> String {
        // A bare parameter in LIMIT makes SQLite plan the statement anew at each run.
        format!("LIMIT {} + 0 OFFSET {} + 0", self.bind(page.size), self.bind(page.offset()))
    }

    /// The one value that a statement such as a count gives.
    pub fn value<T: FromSql>(&self, db: &Db, sql: &str) -> Result<T> {
        Ok(self.row(db, sql)?.take()?)
    }

    pub fn row(&self, db: &Db, sql: &str) -> Result<Row> {
        Ok(self.run(db, sql)?.into_iter().next().ok_or_else(|| anyhow::anyhow!("no row from: {sql}"))?)
    }

    pub fn run(&self, db: &Db, sql: &str) -> Result<Vec<Row>> {
        let parameters = self.parameters.borrow();
        let Some(person) = self.person.get() else { return db.rows(sql, &parameters) };
        let sql = format!(
            "WITH RECURSIVE principals (id) AS (SELECT {ANONYMOUS} UNION SELECT {person} \
             UNION SELECT m.group_id FROM members m JOIN principals ON m.member_id = principals.id) {sql}"
        );
        db.rows(&sql, &parameters)
    }
}

/// Reads one page of `from`, and counts the rest only when the page does not tell the total.
/// `select` gives the columns and the order.
pub(crate) fn paged<T>(
    db: &Db,
    actor: &Actor,
    page: &PageRequest,
    from: impl Fn(&Query) -> String,
    select: impl FnOnce(&Query) -> Result<(String, String)>,
    read: impl Fn(&mut Row) -> Result<T>,
) -> Result<Page<T>> {
    let query = Query::by(actor);
    let (columns, order) = select(&query)?;
    let sql = format!("SELECT {columns} FROM {} ORDER BY {order} {}", from(&query), query.limit(page));
    let entries = query.run(db, &sql)?.iter_mut().map(read).collect::<Result<Vec<_>>>()?;
    let total = match page.implied_total(entries.len()) {
        Some(total) => total,
        None => {
            let query = Query::by(actor);
            query.value(db, &format!("SELECT count(*) FROM {}", from(&query)))?
        }
    };
    Ok(Page { entries, total })
}

/// The order for a page, from the fields that a list sorts by and their columns. `id` breaks ties.
pub(crate) fn order(page: &PageRequest, fields: &[(&str, &str)], default: &str, id: &str) -> Result<String> {
    let Some(sort) = &page.sort else { return Ok(default.to_owned()) };
    let Some((_, column)) = fields.iter().find(|(name, _)| *name == sort.field) else {
        let known = fields.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ");
        return Err(Error::bad_request(format!("Cannot sort by `{}`. This list sorts by: {known}", sort.field)));
    };
    let direction = if sort.descending { "DESC" } else { "ASC" };
    Ok(format!("{column} {direction}, {id} {direction}"))
}

/// A `LIKE ... ESCAPE '\'` operand in which the user's text stays text.
pub(crate) fn like_literal(text: &str) -> String {
    text.replace('\\', "\\\\").replace('%', "\\%").replace('_', "\\_")
}

/// Reads a column that holds the name of an enum's variant.
pub(crate) fn variant<T>(row: &mut Row, from_name: fn(&str) -> Option<T>) -> Result<T> {
    let name: String = row.take()?;
    Ok(from_name(&name).ok_or_else(|| anyhow::anyhow!("unknown name in the database: {name}"))?)
}

/// A page ends once its records weigh about this many bytes.
const PAGE_WEIGHT: i64 = 2 << 20;

/// The first rows that make a page. Each starts with its weight.
pub(crate) fn light_enough(rows: Vec<Row>) -> Result<Vec<Row>> {
    let (mut page, mut weight) = (Vec::new(), 0);
    for mut row in rows {
        if weight > PAGE_WEIGHT {
            break;
        }
        weight += row.take::<i64>()?;
        page.push(row);
    }
    Ok(page)
}
