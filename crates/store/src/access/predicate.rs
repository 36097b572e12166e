//! Who may do what: the SQL predicate behind every read, list, total and write.
//!
//! Each function gives a condition on a row of `objects`. The parameter `o` is that row's alias in the statement.

use model::{Action, Kind, ids::ObjectId};
use sql::{Literal, Sql, literal, sql};

use super::public;
use crate::{
    Actor, Need,
    db::{
        dialect,
        fragments::{all, boolean},
    },
};

/// The usual alias of the object that is checked.
pub(crate) const O: Literal = literal!("o");

/// The object is not inside a deleted container, waiting to be purged.
pub(crate) fn present(o: Literal) -> Sql {
    sql!("NOT EXISTS (SELECT 1 FROM deleted_containers gone WHERE gone.id = {o}.container_id)")
}

/// The permissions of one actor today, as conditions. Use one for a whole statement, so that its values are bound once.
pub(crate) struct Permissions<'a> {
    pub actor: &'a Actor,
    today: Sql,
    principals: Sql,
}

impl<'a> Permissions<'a> {
    pub fn of(actor: &'a Actor) -> Self {
        let principals = match actor.id() {
            Some(person) => principals_of(person),
            None => public::groups(),
        };
        Self { actor, today: Sql::value(crate::today()), principals }
    }

    /// Today's date, as a bound value.
    pub fn today(&self) -> &Sql {
        &self.today
    }

    /// A subquery for the ids of the actor and of every group that they are in, however deeply.
    pub fn principals(&self) -> &Sql {
        &self.principals
    }

    /// The actor may do `need` to the object, whose kind is `kind`.
    pub fn permits(&self, o: Literal, kind: Kind, need: Need) -> Sql {
        let granted = self.grants(o, kind, need);
        match kind {
            Kind::Site | Kind::Person => granted,
            _ => sql!("({granted} AND {})", present(o)),
        }
    }

    /// As `permits`, for a row that is known to be present.
    pub fn grants(&self, o: Literal, kind: Kind, need: Need) -> Sql {
        if self.actor.is_site_admin() {
            return boolean(true);
        }
        let reads = matches!(need, Need::View | Need::Read);
        let person = self.actor.id();
        if person.is_none() && (!reads || matches!(kind, Kind::Person | Kind::Group)) {
            return boolean(false);
        }
        match (kind, need) {
            (Kind::Site, _) => boolean(reads),
            (Kind::Person, _) if reads => sql!("({o}.id = {person} OR {})", self.manages_accounts()),
            (Kind::Person, Need::Write) => sql!("{o}.id = {person}"),
            (Kind::Group, _) if reads => sql!("({o}.id IN {} OR {})", self.principals, self.manages_accounts()),
            // Only a role's group has a container.
            (Kind::Group, Need::Write) => self.administers_container(o),
            (Kind::Person | Kind::Group, _) => boolean(false),
            (Kind::Template, _) if reads => self.holds_on_parent(o, &[Action::Read]),
            (Kind::Template, _) => self.holds_on_parent(o, &[Action::Write]),
            (Kind::Bitstream, Need::Read) => self.reads_bytes(o),
            // An embargoed file's record shows wherever its bundle and item do.
            (Kind::Bitstream, Need::View) => sql!(
                "({} OR ({o}.source_id IS NULL AND {} AND {}))",
                self.reads_bytes(o),
                self.has_policy(sql!("{o}.parent_id"), Action::Read),
                self.has_policy(sql!("{o}.item_id"), Action::Read),
            ),
            (Kind::Bundle, Need::Add) => {
                let actions = [Action::Add, Action::Write];
                sql!("({} AND {})", self.holds(o, &actions), self.holds_on_item(o, &actions))
            }
            _ => self.grants_on_content(o, need),
        }
    }

    /// The rules that communities, collections, items, bundles and files share.
    fn grants_on_content(&self, o: Literal, need: Need) -> Sql {
        let on_itself = |actions: &[Action]| self.holds(o, actions);
        let on_parent = |actions: &[Action]| self.holds_on_parent(o, actions);
        match need {
            Need::View | Need::Read => on_itself(&[Action::Read]),
            Need::Write => on_itself(&[Action::Write]),
            Need::Add => on_itself(&[Action::Add]),
            Need::Remove => on_itself(&[Action::Remove]),
            Need::Delete => sql!(
                "({} AND ({o}.parent_id IS NULL OR {}))",
                on_itself(&[Action::Delete]),
                on_parent(&[Action::Remove]),
            ),
            Need::Admin => on_itself(&[]),
            Need::AdminAbove => on_parent(&[]),
            Need::Withdraw => sql!("({} AND {})", on_itself(&[Action::Write]), on_parent(&[Action::Remove])),
            Need::Reinstate => sql!("({} AND {})", on_itself(&[Action::Write]), on_parent(&[Action::Add])),
            // Without READ, a file could be taken to where the actor administers it.
            Need::Detach => sql!(
                "({} AND {} AND {})",
                on_itself(&[Action::Read, Action::Write]),
                on_parent(&[Action::Write, Action::Remove]),
                self.holds_on_item(o, &[Action::Write]),
            ),
        }
    }

    /// The actor may do `need` to some object of the kind. It is found from the actor's own policies.
    pub fn permits_any(&self, kind: Kind, need: Need) -> Sql {
        if self.actor.id().is_none() {
            return boolean(false);
        }
        if self.actor.is_site_admin() {
            return boolean(true);
        }
        let one = literal!("one");
        sql!(
            "EXISTS (SELECT 1 FROM objects one WHERE {} AND +one.kind = {} AND {})",
            self.candidates(one, kind),
            kind.constant(),
            self.permits(one, kind, need),
        )
    }

    /// A quick first test, which every object passes that the actor may do more to than read.
    ///
    /// It spares a full check of each of a million items.
    pub fn candidates(&self, o: Literal, kind: Kind) -> Sql {
        if self.actor.is_site_admin() {
            return boolean(true);
        }
        let containers = self.administered_containers();
        let named = sql!(
            "SELECT object_id FROM policies WHERE principal_id IN {} AND action IN ('WRITE', 'ADD', 'ADMIN')",
            self.principals,
        );
        if kind.is_container() {
            sql!("{o}.id IN ({named} UNION ALL {containers})")
        } else {
            sql!("({o}.id IN ({named}) OR {o}.parent_id IN ({containers}))")
        }
    }

    /// A policy in force gives the actor this action on the object with this id.
    pub fn has_policy(&self, object_id: Sql, action: Action) -> Sql {
        dialect::exists(sql!(
            "SELECT 1 FROM policies p
             WHERE p.object_id = {object_id} AND p.action = {} AND {} AND {}",
            action.constant(),
            public::is_in_force(&self.today),
            public::names_anonymous_or(&self.principals),
        ))
    }

    /// A query for the ids of the containers that the actor administers, and of all below them.
    pub fn administered_containers(&self) -> Sql {
        sql!(
            "SELECT t.descendant_id
             FROM policies p CROSS JOIN container_tree t ON t.ancestor_id = p.object_id
             WHERE {}",
            self.is_my_admin_policy(),
        )
    }

    /// Administrators of any community or collection may look up people and groups, to fill their roles.
    pub fn manages_accounts(&self) -> Sql {
        if self.actor.is_site_admin() { boolean(true) } else { sql!("EXISTS ({})", self.administered_containers()) }
    }

    /// A thumbnail has the readers of the file that it was made from.
    fn reads_bytes(&self, o: Literal) -> Sql {
        sql!(
            "EXISTS (SELECT 1 FROM objects origin WHERE origin.id = coalesce({o}.source_id, {o}.id) AND {})",
            self.holds(literal!("origin"), &[Action::Read]),
        )
    }

    /// The actor has a policy for each action, or else administers the object.
    /// With no actions, only the second will do.
    fn holds(&self, o: Literal, actions: &[Action]) -> Sql {
        if actions.is_empty() {
            return self.administers(o);
        }
        let policies = all(actions.iter().map(|action| self.has_policy(sql!("{o}.id"), *action)));
        if self.actor.id().is_none() { policies } else { sql!("({policies} OR {})", self.administers(o)) }
    }

    fn holds_on_parent(&self, o: Literal, actions: &[Action]) -> Sql {
        self.holds_on_other(sql!("{o}.parent_id"), actions)
    }

    fn holds_on_item(&self, o: Literal, actions: &[Action]) -> Sql {
        self.holds_on_other(sql!("{o}.item_id"), actions)
    }

    fn holds_on_other(&self, id: Sql, actions: &[Action]) -> Sql {
        sql!("EXISTS (SELECT 1 FROM objects up WHERE up.id = {id} AND {})", self.holds(literal!("up"), actions))
    }

    /// The actor has ADMIN on the object, or on anything above it.
    fn administers(&self, o: Literal) -> Sql {
        sql!(
            "({} OR EXISTS (
                 SELECT 1 FROM policies p INDEXED BY policies_by_object
                 WHERE p.object_id IN ({o}.id, {o}.parent_id, {o}.item_id) AND {}
             ))",
            self.administers_container(o),
            self.is_my_admin_policy(),
        )
    }

    fn administers_container(&self, o: Literal) -> Sql {
        sql!("({o}.container_id IS NOT NULL AND {o}.container_id IN ({}))", self.administered_containers())
    }

    fn is_my_admin_policy(&self) -> Sql {
        sql!("p.action = 'ADMIN' AND p.principal_id IN {} AND {}", self.principals, public::is_in_force(&self.today))
    }
}

/// Everyone is in the group Anonymous, logged in or not.
fn principals_of(person: ObjectId) -> Sql {
    let definition = sql!(
        "SELECT {} UNION SELECT {person}
         UNION SELECT m.group_id FROM members m JOIN principals ON m.member_id = principals.id",
        public::anonymous(),
    );
    sql!("(SELECT id FROM {})", Sql::recursive_table(literal!("principals"), literal!("id"), definition))
}
