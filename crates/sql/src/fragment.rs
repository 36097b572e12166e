//! The [`Sql`] type, and what can be put into one.

use std::rc::Rc;

use crate::{ToSql, Value, lists::ListKind, macro_support::Part};

/// A statement, or a part of one. Make it with [`sql!`](crate::sql).
///
/// A clone shares the bound values of its original, so a statement that holds both binds each value once.
#[derive(Clone, Debug)]
#[must_use]
pub struct Sql(pub(crate) Piece);

/// Pieces form a tree, and share their branches. So splicing a fragment costs the same however long it is.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Piece {
    Text(&'static str),
    Number(i64),
    Constant(&'static str),
    NumberArray(Rc<[i64]>),
    Bound(Rc<Value>),
    /// The name of the function that makes a table of a JSON list.
    ListFunction(ListKind),
    /// The name of a common table expression, which rendering must also define.
    Table(Rc<Table>),
    /// A `sql!` template, and what fills its placeholders.
    Filled {
        template: &'static [Part],
        arguments: Rc<[Piece]>,
    },
    /// Pieces that stand end to end.
    Sequence(Rc<Vec<Piece>>),
}

impl Piece {
    fn is_empty(&self) -> bool {
        match self {
            Self::Text(text) => text.is_empty(),
            Self::Filled { template, arguments } => template.iter().all(|part| match *part {
                Part::Text(text) => text.is_empty(),
                Part::Argument(index) => arguments[index].is_empty(),
            }),
            Self::Sequence(pieces) => pieces.iter().all(Self::is_empty),
            _ => false,
        }
    }
}

#[derive(Debug, PartialEq)]
pub(crate) struct Table {
    pub name: Literal,
    pub columns: Literal,
    pub definition: Piece,
}

/// SQL text that is fixed at compile time, such as a table's alias or a list of columns.
/// Make it with [`literal!`](crate::literal).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Literal(pub(crate) &'static str);

impl Literal {
    /// The text as it stands in a statement.
    pub const fn as_str(self) -> &'static str {
        self.0
    }
}

impl Sql {
    /// A fragment with no text, for a clause that is left out or is yet to be built with [`push`](Self::push).
    pub const fn empty() -> Self {
        Self(Piece::Text(""))
    }

    /// A bound value. However often the fragment is used in a statement, it is one parameter.
    pub fn value(value: impl ToSql) -> Self {
        Self(Piece::Bound(Rc::new(value.into_sql())))
    }

    /// An integer that is written into the text. Each different number makes another statement to prepare.
    pub fn number(number: i64) -> Self {
        Self(Piece::Number(number))
    }

    /// A text constant that is written into the statement in quotes, as a partial index needs in order to be used.
    pub fn constant(text: &'static str) -> Self {
        Self(Piece::Constant(text))
    }

    /// A PostgreSQL array constant such as `'{1,2}'`, for `= ANY (…)` where the planner must see the numbers.
    pub fn number_array(numbers: impl IntoIterator<Item: Into<i64>>) -> Self {
        Self(Piece::NumberArray(numbers.into_iter().map(Into::into).collect()))
    }

    /// A fragment that reads as `name`, and has its statement start with `WITH RECURSIVE name (columns) AS (…)`.
    ///
    /// The table is defined once, however often it is used. The definition refers to itself by its plain name.
    ///
    /// ```
    /// use sql::{Dialect, Sql, literal, sql};
    ///
    /// let definition = sql!("SELECT {} UNION SELECT parent_id FROM objects JOIN above USING (id)", 7_i64);
    /// let above = Sql::recursive_table(literal!("above"), literal!("id"), definition);
    /// assert_eq!(
    ///     sql!("SELECT id FROM {above}").render(Dialect::Sqlite)?.text,
    ///     "WITH RECURSIVE above (id) AS (SELECT ?1 UNION SELECT parent_id FROM objects JOIN above USING (id)) \
    ///      SELECT id FROM above"
    /// );
    /// # Ok::<(), sql::RenderError>(())
    /// ```
    pub fn recursive_table(name: Literal, columns: Literal, definition: Sql) -> Self {
        Self(Piece::Table(Rc::new(Table { name, columns, definition: definition.0 })))
    }

    /// The parts in order, with `separator` between each two. No parts give an empty fragment.
    pub fn join(parts: impl IntoIterator<Item: Fragment>, separator: Literal) -> Self {
        let mut joined = Self::empty();
        for (index, part) in parts.into_iter().enumerate() {
            if index > 0 {
                joined.push(separator);
            }
            joined.push(part);
        }
        joined
    }

    /// Appends a fragment or a bound value. No space is put before it.
    pub fn push(&mut self, fragment: impl Fragment) {
        let Self(next) = fragment.to_fragment();
        match &mut self.0 {
            Piece::Sequence(pieces) => Rc::make_mut(pieces).push(next),
            Piece::Text("") => self.0 = Piece::Sequence(Rc::new(vec![next])),
            first => self.0 = Piece::Sequence(Rc::new(vec![first.clone(), next])),
        }
    }

    /// Whether nothing has been written into the fragment.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }
}

impl Default for Sql {
    fn default() -> Self {
        Self::empty()
    }
}

impl From<Literal> for Sql {
    fn from(literal: Literal) -> Self {
        Self(Piece::Text(literal.0))
    }
}

/// Puts fragments end to end, with nothing between them.
impl FromIterator<Sql> for Sql {
    fn from_iter<I: IntoIterator<Item = Sql>>(parts: I) -> Self {
        Self(Piece::Sequence(Rc::new(parts.into_iter().map(|part| part.0).collect())))
    }
}

/// What can fill a placeholder: an [`Sql`] or a [`Literal`], which is spliced in, or a [`ToSql`] value, which is bound.
#[diagnostic::on_unimplemented(note = "a placeholder takes an `Sql`, a `Literal` or a value that implements `ToSql`")]
pub trait Fragment {
    /// This as a part of a statement.
    fn to_fragment(&self) -> Sql;
}

impl<T: ToSql + ?Sized> Fragment for T {
    fn to_fragment(&self) -> Sql {
        Sql(Piece::Bound(Rc::new(self.to_sql())))
    }
}

impl Fragment for Sql {
    fn to_fragment(&self) -> Sql {
        self.clone()
    }
}

impl Fragment for &Sql {
    fn to_fragment(&self) -> Sql {
        Sql::clone(self)
    }
}

impl Fragment for Literal {
    fn to_fragment(&self) -> Sql {
        Sql::from(*self)
    }
}

impl Fragment for &Literal {
    fn to_fragment(&self) -> Sql {
        Sql::from(**self)
    }
}
