//! Functions that look into a class, a module or a callable, such as `reveal_mro` and `has_member`.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use super::predicates::static_assert;
use crate::checker::bind::{KnownClass, KnownFunction};
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{Kind, Special, Symbol, Tag, Type};
use crate::checker::{call, classes, members};

/// The result of a valid call of `known`, given the types of its first two arguments.
pub(crate) fn introspect(
    infer: &mut Infer,
    known: KnownFunction,
    call: &ast::ExprCall,
    first: Type,
    second: Option<Type>,
) -> Option<Type> {
    let db = infer.db;
    match known {
        KnownFunction::StaticAssert => {
            static_assert(infer, first, second.and_then(|message| db.as_str(message)), call.range());
            None
        }
        KnownFunction::HasMember => Some(Type::of_bool(members::has_member(db, first, db.as_str(second?)?))),
        KnownFunction::AllMembers => {
            Some(db.tuple_of(members::member_names(db, first).iter().map(|name| db.str_literal(name))))
        }
        KnownFunction::GetattrStatic => {
            let default = call.arguments.find_argument_value("default", 2);
            let default = || default.map(|default| Symbol::inferred(infer.quietly().expression(default)));
            let found = Symbol::or_else(db, members::static_member(db, first, db.as_str(second?)?), default);
            Some(found.map_or(Type::NEVER, |found| found.ty))
        }
        KnownFunction::Final if db.class_of_class_object(first).is_some() => {
            infer.report(
                Rule::IneffectiveFinal,
                call,
                format_args!("`final` only has an effect on checking as a decorator"),
            );
            None
        }
        KnownFunction::IntoCallable | KnownFunction::IntoRegularCallable => call::as_callable(db, first),
        KnownFunction::GenericContext => Some(db.map_union(first, |member| generic_context(db, member))),
        KnownFunction::DunderAllNames => {
            let Kind::Module { module, .. } = db.kind(first) else { return Some(Type::NONE) };
            let Some(names) = infer::dunder_all(db, *module) else { return Some(Type::NONE) };
            let mut names: Vec<_> = names.iter().collect();
            names.sort();
            Some(db.tuple_of(names.into_iter().map(|name| db.str_literal(name))))
        }
        KnownFunction::EnumMembers => {
            let class = db.class_of_class_object(first).filter(|&class| !classes::enum_has_unknown_aliases(db, class));
            let members = class.and_then(|class| classes::enum_members(db, class));
            Some(members.map_or(Type::UNKNOWN, |members| db.tuple_of(members.iter().map(|name| db.str_literal(name)))))
        }
        KnownFunction::RevealMro => {
            reveal_mro(infer, first, call.arguments.iter_source_order().next()?.value());
            None
        }
        _ => classes::introspect_protocol(infer, known, call, first),
    }
}

fn reveal_mro(infer: &mut Infer, classes: Type, at: &Expr) {
    let db = infer.db;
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
        Kind::Form(form) => db.special_form_name(*form),
        _ => db.show_among(entry, &all).to_string(),
    };
    let as_tuple = |order: &Vec<Type>| {
        let entries: Vec<_> = order.iter().map(show).collect();
        format!("({}{})", entries.join(", "), if entries.len() == 1 { "," } else { "" })
    };
    let orders: Vec<_> = orders.iter().map(as_tuple).collect();
    infer.report(Rule::RevealedType, at, format_args!("{}", orders.join(" | ")));
}

fn generic_context(db: &Db, ty: Type) -> Type {
    let params = match db.kind(ty) {
        Kind::Class(class) => classes::class_type_params(db, *class).to_vec(),
        Kind::Special(Special::Alias(def)) => infer::alias_type_params(db, *def).to_vec(),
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
