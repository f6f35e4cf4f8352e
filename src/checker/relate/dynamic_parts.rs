//! Looking for dynamic types behind names: in aliases, the members of protocols and the items of `TypedDict`s.

use super::interface::interface;
use super::promise::promised_read;
use crate::checker::db::Db;
use crate::checker::limits::MAX_DYNAMIC_SEARCH_UNFOLDINGS;
use crate::checker::types::{Kind, Type};

/// Whether nothing that can be reached from `ty` is dynamic, not even through a protocol or a `TypedDict`.
pub(crate) fn is_static_throughout(db: &Db, ty: Type) -> bool {
    !leads_to(db, ty, Type::is_dynamic, &mut Vec::new())
}

/// Whether something unknown can be reached from `ty`, also through a protocol or a `TypedDict`.
pub(crate) fn reaches_unknown(db: &Db, ty: Type) -> bool {
    leads_to(db, ty, Type::is_unknown, &mut Vec::new())
}

/// A type that expands for ever is taken to reach anything.
fn leads_to(db: &Db, ty: Type, test: fn(Type) -> bool, seen: &mut Vec<Type>) -> bool {
    let origin = |ty| db.origin(ty);
    if seen.contains(&ty) || db.materialization_of(ty).is_some() {
        return false;
    }
    let mut parts = Vec::new();
    if let Kind::Alias { .. } = db.kind(ty) {
        parts.push(db.resolve(ty));
    } else if let Some(schema) = db.schema(ty) {
        parts.extend(schema.all_items().map(|item| item.ty));
    } else if let Some(members) = interface(db, ty)
        && origin(ty).is_some_and(|def| !db.resolved(def.module).is_standard)
    {
        parts.extend(members.iter().map(|member| promised_read(db, ty, member, ty)));
    }
    if !parts.is_empty() {
        if seen.iter().filter(|&&other| origin(other) == origin(ty) && db.depth(other) < db.depth(ty)).count()
            > MAX_DYNAMIC_SEARCH_UNFOLDINGS
        {
            return true;
        }
        seen.push(ty);
    }
    db.kind(ty).for_each_child(&mut |part| parts.push(part));
    test(ty) || parts.into_iter().any(|part| leads_to(db, part, test, seen))
}
