//! Functions that look into a class, a module or a callable, such as `reveal_mro` and `has_member`.

use crate::checker::prelude::*;
use crate::checker::types::Tag;

impl Infer<'_> {
    /// The result of a valid call of `known`, given the types of its first two arguments.
    pub(super) fn introspect(
        &mut self,
        known: KnownFunction,
        call: &ast::ExprCall,
        first: Type,
        second: Option<Type>,
    ) -> Option<Type> {
        let db = self.db;
        match known {
            KnownFunction::HasMember => Some(Type::of_bool(db.has_member(first, db.as_str(second?)?))),
            KnownFunction::AllMembers => {
                Some(db.tuple_of(db.member_names(first).iter().map(|name| db.str_literal(name))))
            }
            KnownFunction::GetattrStatic => {
                let default = call.arguments.find_argument_value("default", 2);
                let default = || default.map(|default| Symbol::inferred(self.quietly().expression(default)));
                let found = Symbol::or_else(db, db.static_member(first, db.as_str(second?)?), default);
                Some(found.map_or(Type::NEVER, |found| found.ty))
            }
            KnownFunction::Final if db.class_of_class_object(first).is_some() => {
                self.report(
                    Rule::IneffectiveFinal,
                    call,
                    format_args!("`final` only has an effect on checking as a decorator"),
                );
                None
            }
            KnownFunction::IntoCallable | KnownFunction::IntoRegularCallable => db.as_callable(first),
            KnownFunction::GenericContext => Some(db.map_union(first, |member| generic_context(db, member))),
            KnownFunction::DunderAllNames => {
                let Kind::Module { module, .. } = db.kind(first) else { return Some(Type::NONE) };
                let Some(names) = db.dunder_all(*module) else { return Some(Type::NONE) };
                let mut names: Vec<_> = names.iter().collect();
                names.sort();
                Some(db.tuple_of(names.into_iter().map(|name| db.str_literal(name))))
            }
            KnownFunction::EnumMembers => {
                let class = db.class_of_class_object(first).filter(|&class| !db.enum_has_unknown_aliases(class));
                let members = class.and_then(|class| db.enum_members(class));
                Some(
                    members
                        .map_or(Type::UNKNOWN, |members| db.tuple_of(members.iter().map(|name| db.str_literal(name)))),
                )
            }
            KnownFunction::RevealMro => {
                self.reveal_mro(first, call.arguments.iter_source_order().next()?.value());
                None
            }
            _ => self.introspect_protocol(known, call, first),
        }
    }

    fn reveal_mro(&mut self, classes: Type, at: &Expr) {
        let db = self.db;
        let order = |&class: &Type| {
            let ancestors = db.ancestors(db.instance_of_class_object(class).unwrap_or(Type::UNKNOWN));
            ancestors
                .into_iter()
                .map(|entry| db.class_of(entry).map_or(entry, |_| db.exact_class_object(entry)))
                .collect::<Vec<_>>()
        };
        let orders: Vec<_> = db.union_members(&classes).iter().map(order).collect();
        let all = orders.concat();
        let show = |&entry: &Type| match db.kind(entry) {
            Kind::Form(form) => form.qualified_name(db),
            _ => db.show_among(entry, &all).to_string(),
        };
        let as_tuple = |order: &Vec<Type>| {
            let entries: Vec<_> = order.iter().map(show).collect();
            format!("({}{})", entries.join(", "), if entries.len() == 1 { "," } else { "" })
        };
        let orders: Vec<_> = orders.iter().map(as_tuple).collect();
        self.report(Rule::RevealedType, at, format_args!("{}", orders.join(" | ")));
    }
}

fn generic_context(db: &Db, ty: Type) -> Type {
    let params = match db.kind(ty) {
        Kind::Class(class) => db.class_type_params(*class).to_vec(),
        Kind::Special(Special::Alias(def)) => db.alias_type_params(*def).to_vec(),
        Kind::BoundMethod { function, .. } => return generic_context(db, *function),
        Kind::Function(_) | Kind::Callable(_) => {
            db.unbound_signatures(ty).first().map(|signature| signature.type_params.clone()).unwrap_or_default()
        }
        _ => Vec::new(),
    };
    if params.is_empty() {
        return Type::NONE;
    }
    db.tagged(
        Tag::GenericContext,
        db.known_instance(KnownClass::GenericContext),
        params.into_iter().map(|var| db.type_var(var)).collect::<Vec<_>>(),
    )
}
