//! Mapping patterns, such as `{"id": number, **rest}`.

use ruff_python_ast::PatternMatchMapping;

use super::{Goal, Matched};
use crate::checker::infer::narrow::class_info::Arguments;
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn matched_mapping(&mut self, ty: Type, pattern: &PatternMatchMapping, goal: Goal) -> Matched {
        let db = self.db;
        let keys: Vec<_> = pattern.keys.iter().map(|key| self.expression(key)).collect();
        let mappings = db.instances_among(ty, db.any_mapping(), Arguments::Widest);
        let each = db.union_members(&mappings).iter().filter_map(|&mapping| {
            let values: Vec<_> = keys.iter().map(|&key| self.value_under(mapping, key)).collect();
            let (_, mut captured) = self.matched_parts(pattern.patterns.iter().zip(values), goal)?;
            if goal.captures(pattern.rest.as_ref()) {
                captured = db.map_union(db.runtime_type(mapping), |case| {
                    db.known_generic(KnownClass::Dict, &db.entry_types(case))
                });
            }
            Some(Matched { ty: mapping, captured })
        });
        Matched::any(db, each)
    }

    pub(super) fn unmatched_mapping(&mut self, ty: Type, pattern: &PatternMatchMapping) -> Type {
        let db = self.db;
        if pattern.keys.is_empty() {
            return db.without_instances(ty, db.any_mapping());
        }
        db.filter_union(ty, |member| {
            !pattern.keys.iter().zip(&pattern.patterns).all(|(key, inner)| {
                let key = self.expression(key);
                let is_required =
                    db.as_str(key).and_then(|key| db.narrow_by_key(member, key, false)) == Some(Type::NEVER);
                is_required && {
                    let value = self.value_under(member, key);
                    self.unmatched(value, inner).is_never()
                }
            })
        })
    }

    /// What `mapping` can have under `key`. Python asks its `get`, with an object of its own as the default.
    fn value_under(&mut self, mapping: Type, key: Type) -> Type {
        let db = self.db;
        db.map_union(db.runtime_type(mapping), |case| {
            if db.is_typed_dict_value(case) {
                return match db.as_str(key).and_then(|key| db.narrow_by_key(case, key, true)) {
                    Some(with_key) => self.item_type(with_key, key, TextRange::default()),
                    None if db.equality(ast::CmpOp::Eq).decide(key, db.str()).may_be(true) => Type::OBJECT,
                    None => Type::NEVER,
                };
            }
            match db.member(case, "get").filter(|get| get.is_custom()) {
                Some(custom) => db.call_with(custom.ty, &[key, Type::OBJECT]).unwrap_or(Type::OBJECT),
                None => db.entry_types(case)[1],
            }
        })
    }
}

impl Db {
    fn any_mapping(&self) -> Type {
        self.known_class(KnownClass::Mapping).map_or(Type::UNKNOWN, |class| self.unknown_instance(class))
    }

    /// The types of the keys and values of `mapping`, which is no union.
    fn entry_types(&self, mapping: Type) -> [Type; 2] {
        if self.is_typed_dict_value(mapping) {
            return [self.str(), Type::OBJECT];
        }
        let argument = |part: Type, position: usize| {
            let base = || self.upcast(part, self.known_class(KnownClass::Mapping)?);
            match self.kind(base().unwrap_or(part)) {
                Kind::Dynamic(_) => part,
                Kind::Instance(base) if self.is_known(base.class, KnownClass::Mapping) => {
                    let ty = base.args[position];
                    base.extreme.map_or(ty, |extreme| self.materialize(ty, extreme))
                }
                _ => Type::OBJECT,
            }
        };
        [0, 1].map(|position| self.intersection(self.conjuncts(&mapping).iter().map(|&part| argument(part, position))))
    }
}
