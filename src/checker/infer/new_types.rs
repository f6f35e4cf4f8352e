//! Calls that make a type of their own: `NewType` and `Sentinel`.

use ruff_python_ast as ast;
use rustc_hash::FxHashSet;

use super::Infer;
use super::aliases::infer_in_alias;
use super::type_vars::called_class;
use crate::checker::bind::DefinitionKind;
use crate::checker::db::{Db, DefId, Query};
use crate::checker::types::{Kind, Tag, Type};

/// The type that the `NewType` made by the call `def` is distinct from.
pub(crate) fn new_type_base(db: &Db, def: DefId) -> Type {
    static BASES: Query<DefId, Type> = Query::new();
    db.query(
        &BASES,
        def,
        || Type::UNKNOWN,
        || {
            let DefinitionKind::Call(call) = db.definition(def).kind else { return Type::UNKNOWN };
            let base = call
                .arguments
                .find_argument_value("tp", 1)
                .map(|base| db.resolve(infer_in_alias(db, def).type_expression(base)));
            let is_circular = |base| {
                let (mut pending, mut seen) = (vec![base], FxHashSet::default());
                while let Some(ty) = pending.pop() {
                    match db.kind(ty) {
                        Kind::NewType(other) if *other == def => return true,
                        Kind::NewType(other) if seen.insert(*other) => pending.push(new_type_base(db, *other)),
                        Kind::Union(members) => pending.extend(members),
                        _ => {}
                    }
                }
                false
            };
            base.filter(|&base| !is_circular(base) && db.as_type_var(base).is_none()).unwrap_or(Type::ERROR)
        },
    )
}

impl Infer<'_> {
    /// `Sentinel("NAME")`, if it is assigned to a name outside any function and its arguments are plain strings.
    pub(super) fn sentinel_call(&mut self, call: &ast::ExprCall, callee: Type) -> Option<Type> {
        let db = self.db;
        let def = self.module.def_of(call).filter(|&def| !db.definition(def).name.is_empty())?;
        let arguments = &call.arguments;
        let is_plain = arguments.iter_source_order().all(|argument| argument.value().is_string_literal_expr())
            && arguments.keywords.iter().all(|keyword| keyword.arg.as_ref().is_some_and(|name| name == "repr"));
        let is_valid = is_plain && !arguments.args.is_empty() && arguments.len() <= 2;
        let instance = db.instance_of_class_object(callee)?;
        // A sentinel is known by its name, so defining it again makes no other type.
        let (index, definition) = (self.index(), db.definition(def));
        let first =
            index.scope(definition.scope).symbol(&definition.name)?.definitions.iter().find_map(|&earlier| {
                let earlier = self.module.def_of(index.definition(earlier).kind.value()?.as_call_expr()?)?;
                (called_class(db, earlier) == called_class(db, def)).then_some(earlier)
            })?;
        (is_valid && self.current_function().is_none()).then(|| db.tagged(Tag::Sentinel(first), instance, []))
    }
}
