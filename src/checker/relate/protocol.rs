//! Structural typing: whether a value has the members that a protocol asks for.

use super::{Mode, Relation};
use crate::checker::forms::{ProtocolMember, Requirement};
use crate::checker::prelude::*;

impl Relation<'_> {
    pub(super) fn implements(&mut self, source: Type, target: Type) -> bool {
        static IMPLEMENTS: Query<(Type, Type, Mode), bool> = Query::new();
        let (db, mode) = (self.db, self.mode);
        if !db.is_protocol_instance(target) {
            return false;
        }
        // An answer that rests on an assumption or gathers constraints cannot be reused.
        if self.assumed.is_empty() && !self.mentions_inferable(source) && !self.mentions_inferable(target) {
            return db.query(
                &IMPLEMENTS,
                (source, target, mode),
                || true,
                || Relation::new(db, mode).has_members(source, target),
            );
        }
        self.attempt(|this| this.has_members(source, target))
    }

    fn has_members(&mut self, source: Type, target: Type) -> bool {
        let db = self.db;
        let Some(members) = db.class_of(target).map(|class| db.protocol_members(class)) else { return false };
        // Most candidates lack a member outright, which is much cheaper to see than a wrong signature.
        members.iter().all(|member| offered(db, source, member).is_some())
            && self
                .assuming(source, target, |this| members.iter().all(|member| this.has_member(source, target, member)))
    }

    fn has_member(&mut self, source: Type, protocol: Type, member: &ProtocolMember) -> bool {
        let db = self.db;
        let Some(actual) = offered(db, source, member) else { return false };
        let Some(expected) = db.member_for(protocol, &member.name, source) else { return false };
        match member.requirement {
            Requirement::Method => {
                let as_callable = match db.kind(expected.ty) {
                    Kind::BoundMethod { function, receiver } => {
                        db.callable(db.promised_signatures(*function, *receiver), Flavor::Plain)
                    }
                    _ => db.as_callable(expected.ty).unwrap_or(expected.ty),
                };
                self.holds(actual.ty, as_callable)
            }
            Requirement::Readable => self.holds(actual.ty, expected.ty),
            Requirement::Writable => {
                let is_class_var = |symbol: &Symbol| symbol.qualifiers.contains(Qualifiers::CLASS_VAR);
                let is_class_object = db.class_of_class_object(source).is_some();
                if is_class_var(&actual) && !is_class_var(&expected) && !is_class_object
                    || is_class_var(&expected) && db.dunder(source, &member.name).is_none()
                {
                    return false;
                }
                let (Some(accepted), Some(written)) =
                    (db.writable_type(source, &member.name), db.writable_type(protocol, &member.name))
                else {
                    return false;
                };
                let written = db.class_of(protocol).map_or(written, |class| db.bind_self_type(written, class, source));
                if accepted == actual.ty && written == expected.ty {
                    return self.holds_both_ways(accepted, written);
                }
                self.holds(actual.ty, expected.ty) && self.holds(written, accepted)
            }
        }
    }
}

/// The member of `source` that would meet `member`. Python looks special methods up on the class.
fn offered(db: &Db, source: Type, member: &ProtocolMember) -> Option<Symbol> {
    let is_special =
        member.requirement == Requirement::Method && member.name.starts_with("__") && member.name.ends_with("__");
    let symbol = match db.kind(source) {
        _ if member.name == "__call__" && is_special => db.as_callable(source).map(Symbol::inferred),
        Kind::Module { .. } => db.member(source, &member.name),
        _ if is_special => db.dunder(source, &member.name),
        _ => db.member(source, &member.name),
    };
    symbol.filter(|symbol| symbol.is_certain)
}
