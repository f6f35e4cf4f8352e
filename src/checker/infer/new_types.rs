//! Calls that make a type of their own: `NewType` and `Sentinel`.

use crate::checker::prelude::*;
use crate::checker::types::Tag;

impl Db {
    /// The type that the `NewType` made by the call `def` is distinct from.
    pub(crate) fn new_type_base(&self, def: DefId) -> Type {
        static BASES: Query<DefId, Type> = Query::new();
        self.query(
            &BASES,
            def,
            || Type::UNKNOWN,
            || {
                let DefinitionKind::Call(call) = self.definition(def).kind else { return Type::UNKNOWN };
                let base = call
                    .arguments
                    .find_argument_value("tp", 1)
                    .map(|base| self.resolve(self.infer_in_alias(def).type_expression(base)));
                let is_circular = |base| {
                    let (mut pending, mut seen) = (vec![base], FxHashSet::default());
                    while let Some(ty) = pending.pop() {
                        match self.kind(ty) {
                            Kind::NewType(other) if *other == def => return true,
                            Kind::NewType(other) if seen.insert(*other) => pending.push(self.new_type_base(*other)),
                            Kind::Union(members) => pending.extend(members),
                            _ => {}
                        }
                    }
                    false
                };
                base.filter(|&base| !is_circular(base) && self.as_type_var(base).is_none()).unwrap_or(Type::ERROR)
            },
        )
    }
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
                (db.called_class(earlier) == db.called_class(def)).then_some(earlier)
            })?;
        (is_valid && self.current_function().is_none()).then(|| db.tagged(Tag::Sentinel(first), instance, []))
    }
}
