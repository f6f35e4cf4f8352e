//! Mapping patterns, such as `{"id": number, **rest}`.

use ruff_python_ast::{self as ast, PatternMatchMapping};
use ruff_text_size::TextRange;

use super::{Goal, Matched, matched_parts, unmatched};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::narrow::class_info::{Arguments, instances_among, without_instances};
use crate::checker::types::{Kind, Type};
use crate::checker::{call, members, relate};

pub(super) fn matched_mapping(infer: &mut Infer, ty: Type, pattern: &PatternMatchMapping, goal: Goal) -> Matched {
    let db = infer.db;
    let keys: Vec<_> = pattern.keys.iter().map(|key| infer.expression(key)).collect();
    let mappings = instances_among(db, ty, any_mapping(db), Arguments::Widest);
    let each = db.union_members(&mappings).iter().filter_map(|&mapping| {
        let values: Vec<_> = keys.iter().map(|&key| value_under(infer, mapping, key)).collect();
        let (_, mut captured) = matched_parts(infer, pattern.patterns.iter().zip(values), goal)?;
        if goal.captures(pattern.rest.as_ref()) {
            captured = db.map_union(infer::runtime_type(db, mapping), |case| {
                db.known_generic(KnownClass::Dict, &entry_types(db, case))
            });
        }
        Some(Matched { ty: mapping, captured })
    });
    Matched::any(db, each)
}

pub(super) fn unmatched_mapping(infer: &mut Infer, ty: Type, pattern: &PatternMatchMapping) -> Type {
    let db = infer.db;
    if pattern.keys.is_empty() {
        return without_instances(db, ty, any_mapping(db));
    }
    db.filter_union(ty, |member| {
        !pattern.keys.iter().zip(&pattern.patterns).all(|(key, inner)| {
            let key = infer.expression(key);
            let is_required =
                db.as_str(key).and_then(|key| relate::narrow_by_key(db, member, key, false)) == Some(Type::NEVER);
            is_required && {
                let value = value_under(infer, member, key);
                unmatched(infer, value, inner).is_never()
            }
        })
    })
}

/// What `mapping` can have under `key`. Python asks its `get`, with an object of its own as the default.
fn value_under(infer: &mut Infer, mapping: Type, key: Type) -> Type {
    let db = infer.db;
    db.map_union(infer::runtime_type(db, mapping), |case| {
        if infer::is_typed_dict_value(db, case) {
            return match db.as_str(key).and_then(|key| relate::narrow_by_key(db, case, key, true)) {
                Some(with_key) => infer.item_type(with_key, key, TextRange::default()),
                None if infer::equality(db, ast::CmpOp::Eq).decide(key, db.str()).may_be(true) => Type::OBJECT,
                None => Type::NEVER,
            };
        }
        match members::member(db, case, "get").filter(|get| get.is_custom()) {
            Some(custom) => call::call_with(db, custom.ty, &[key, Type::OBJECT]).unwrap_or(Type::OBJECT),
            None => entry_types(db, case)[1],
        }
    })
}

fn any_mapping(db: &Db) -> Type {
    db.known_class(KnownClass::Mapping).map_or(Type::UNKNOWN, |class| db.unknown_instance(class))
}

/// The types of the keys and values of `mapping`, which is no union.
fn entry_types(db: &Db, mapping: Type) -> [Type; 2] {
    if infer::is_typed_dict_value(db, mapping) {
        return [db.str(), Type::OBJECT];
    }
    let argument = |part: Type, position: usize| {
        let base = || db.upcast(part, db.known_class(KnownClass::Mapping)?);
        match db.kind(base().unwrap_or(part)) {
            Kind::Dynamic(_) => part,
            Kind::Instance(base) if db.is_known(base.class, KnownClass::Mapping) => {
                let ty = base.args[position];
                base.materialization.map_or(ty, |materialization| db.materialize(ty, materialization))
            }
            _ => Type::OBJECT,
        }
    };
    [0, 1].map(|position| db.intersection(db.conjuncts(&mapping).iter().map(|&part| argument(part, position))))
}
