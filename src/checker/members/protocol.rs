//! Attributes of `type[P]` and of a materialized `P`, for a protocol `P`.

use super::lookup::defined_member;
use super::write::Write;
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::relate::{self, Requirement};
use crate::checker::types::{Kind, Symbol, Type};

/// `name` on a value of type `type[protocol]`, which may be any class that satisfies the protocol. The outer
/// `None` means that the ordinary rules apply.
pub(super) fn member_of_protocol_class(db: &Db, protocol: Type, name: &str) -> Option<Option<Symbol>> {
    let members = relate::interface(db, protocol)?;
    let member = members.iter().find(|member| member.name == name)?;
    match relate::promised_on_class(db, protocol, member, protocol) {
        Some(ty) => Some(Some(Symbol::declared(ty))),
        None => Some(defined_member(db, db.known_instance(KnownClass::Type), name)),
    }
}

/// What assigning to `name` does, where `ty` is a `type[…]` of a protocol or a materialized protocol.
pub(super) fn protocol_write(db: &Db, ty: Type, name: &str) -> Option<Write> {
    let (protocol, is_class) = match db.kind(ty) {
        Kind::SubclassOf(instance) => (*instance, true),
        _ => (db.materialization_of(ty).map(|_| ty)?, false),
    };
    let members = relate::interface(db, protocol)?;
    let member = members.iter().find(|member| member.name == name && member.requirement == Requirement::Writable)?;
    match (member.is_of_class, is_class) {
        (false, true) => Some(Write::ReadOnly),
        (true, false) => None,
        _ => Some(Write::Store(Symbol::declared(relate::promised_write(db, protocol, member, protocol)?))),
    }
}
