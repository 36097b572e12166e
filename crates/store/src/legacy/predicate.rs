//! Who may do what: the one SQL predicate behind every read, list, total and write.

use model::{Action, Kind};

use crate::{
    ANONYMOUS, Need,
    legacy::{dialect, query::Query},
};

/// A condition on the row `o` of `objects`: it is not waiting to be purged.
pub(crate) fn present(o: &str) -> String {
    format!("NOT EXISTS (SELECT 1 FROM deleted_containers gone WHERE gone.id = {o}.container_id)")
}

impl Query<'_> {
    /// A condition on the row `o` of `objects`, whose kind is `kind`.
    pub fn permits(&self, o: &str, kind: Kind, need: Need) -> String {
        match kind {
            Kind::Site | Kind::Person => self.grants(o, kind, need),
            _ => format!("({} AND {})", self.grants(o, kind, need), present(o)),
        }
    }

    /// As `permits`, for a row that is known to be present.
    pub fn grants(&self, o: &str, kind: Kind, need: Need) -> String {
        if self.actor.is_site_admin() {
            return "TRUE".into();
        }
        let reads = matches!(need, Need::View | Need::Read);
        let person = self.actor.id();
        if person.is_none() && (!reads || matches!(kind, Kind::Person | Kind::Group)) {
            return "FALSE".into();
        }
        let own = |actions: &[Action]| self.holds(o, actions);
        let of = |column, actions: &[Action]| {
            format!("EXISTS (SELECT 1 FROM objects up WHERE up.id = {o}.{column} AND {})", self.holds("up", actions))
        };
        let all = |conditions: &[String]| format!("({})", conditions.join(" AND "));
        match (kind, need) {
            (Kind::Site, _) if reads => "TRUE".into(),
            (Kind::Person, _) if reads => format!("({o}.id = {} OR {})", self.bind(person), self.manages_accounts()),
            (Kind::Person, Need::Write) => format!("{o}.id = {}", self.bind(person)),
            (Kind::Group, _) if reads => format!("({o}.id IN {} OR {})", self.principals(), self.manages_accounts()),
            // Only a role group has a container.
            (Kind::Group, Need::Write) => self.administers_container(o),
            (Kind::Site | Kind::Person | Kind::Group, _) => "FALSE".into(),
            (Kind::Template, _) => of("parent_id", &[if reads { Action::Read } else { Action::Write }]),
            // A thumbnail has the readers of the file that it was made from.
            (Kind::Bitstream, Need::Read) => format!(
                "EXISTS (SELECT 1 FROM objects origin WHERE origin.id = coalesce({o}.source_id, {o}.id) AND {})",
                self.holds("origin", &[Action::Read])
            ),
            // An embargoed file's record shows wherever its bundle and item do.
            (Kind::Bitstream, Need::View) => format!(
                "({} OR ({o}.source_id IS NULL AND {} AND {}))",
                self.grants(o, kind, Need::Read),
                self.has_policy(&format!("{o}.parent_id"), Action::Read),
                self.has_policy(&format!("{o}.item_id"), Action::Read),
            ),
            (_, Need::View | Need::Read) => own(&[Action::Read]),
            (_, Need::Write) => own(&[Action::Write]),
            (Kind::Bundle, Need::Add) => {
                all(&[own(&[Action::Add, Action::Write]), of("item_id", &[Action::Add, Action::Write])])
            }
            (_, Need::Add) => own(&[Action::Add]),
            (_, Need::Remove) => own(&[Action::Remove]),
            (_, Need::Delete) => all(&[
                own(&[Action::Delete]),
                format!("({o}.parent_id IS NULL OR {})", of("parent_id", &[Action::Remove])),
            ]),
            (_, Need::Admin) => own(&[]),
            (_, Need::AdminAbove) => of("parent_id", &[]),
            (_, Need::Withdraw) => all(&[own(&[Action::Write]), of("parent_id", &[Action::Remove])]),
            (_, Need::Reinstate) => all(&[own(&[Action::Write]), of("parent_id", &[Action::Add])]),
            // Without READ, a file could be taken to where the actor administers it.
            (_, Need::Detach) => all(&[
                own(&[Action::Read, Action::Write]),
                of("parent_id", &[Action::Write, Action::Remove]),
                of("item_id", &[Action::Write]),
            ]),
        }
    }

    /// Whether the actor may do so to any object of the kind, found from the actor's own policies.
    pub fn permits_any(&self, kind: Kind, need: Need) -> String {
        match self.actor.id() {
            None => "FALSE".into(),
            Some(_) if self.actor.is_site_admin() => "TRUE".into(),
            Some(_) => format!(
                "EXISTS (SELECT 1 FROM objects one WHERE {} AND +one.kind = '{kind}' AND {})",
                self.candidates("one", kind),
                self.permits("one", kind, need)
            ),
        }
    }

    /// A quick condition that every object meets which the actor may do more to than read.
    /// It spares a test of each of a million items.
    pub fn candidates(&self, o: &str, kind: Kind) -> String {
        if self.actor.is_site_admin() {
            return "TRUE".into();
        }
        let (principals, containers) = (self.principals(), self.administered_containers());
        let named = format!(
            "SELECT object_id FROM policies WHERE principal_id IN {principals} AND action IN ('WRITE', 'ADD', 'ADMIN')"
        );
        match kind.is_container() {
            true => format!("{o}.id IN ({named} UNION ALL {containers})"),
            false => format!("({o}.id IN ({named}) OR {o}.parent_id IN ({containers}))"),
        }
    }

    /// A policy for each action, or else ADMIN. With no actions, ADMIN alone will do.
    fn holds(&self, o: &str, actions: &[Action]) -> String {
        let policies: Vec<_> = actions.iter().map(|action| self.has_policy(&format!("{o}.id"), *action)).collect();
        match (self.actor.id(), policies.join(" AND ")) {
            (_, none) if none.is_empty() => self.administers(o),
            (None, policies) => policies,
            (Some(_), policies) => format!("({policies} OR {})", self.administers(o)),
        }
    }

    /// Public objects pass on the first test, before the actor's groups are worked out.
    /// The unary plus keeps SQLite from starting at the principal, who may have millions of policies.
    pub fn has_policy(&self, object_id: &str, action: Action) -> String {
        dialect::exists(&format!(
            "SELECT 1 FROM policies p WHERE p.object_id = {object_id} AND p.action = '{action}' AND {} \
             AND (+p.principal_id = {ANONYMOUS} OR +p.principal_id IN {})",
            self.in_force(),
            self.principals(),
        ))
    }

    /// ADMIN on the object or on anything above it.
    fn administers(&self, o: &str) -> String {
        format!(
            "({} OR EXISTS (SELECT 1 FROM policies p INDEXED BY policies_by_object \
             WHERE p.object_id IN ({o}.id, {o}.parent_id, {o}.item_id) AND {}))",
            self.administers_container(o),
            self.my_admin_policy(),
        )
    }

    fn administers_container(&self, o: &str) -> String {
        format!("({o}.container_id IS NOT NULL AND {o}.container_id IN ({}))", self.administered_containers())
    }

    pub fn administered_containers(&self) -> String {
        format!(
            "SELECT t.descendant_id FROM policies p CROSS JOIN container_tree t ON t.ancestor_id = p.object_id WHERE {}",
            self.my_admin_policy()
        )
    }

    /// Administrators of any community or collection may look up people and groups, to fill their roles.
    pub fn manages_accounts(&self) -> String {
        if self.actor.is_site_admin() { "TRUE".into() } else { format!("EXISTS ({})", self.administered_containers()) }
    }

    fn my_admin_policy(&self) -> String {
        format!("p.action = 'ADMIN' AND p.principal_id IN {} AND {}", self.principals(), self.in_force())
    }

    fn in_force(&self) -> String {
        let today = self.today();
        format!("(p.start_date IS NULL OR p.start_date <= {today}) AND (p.end_date IS NULL OR p.end_date >= {today})")
    }
}
