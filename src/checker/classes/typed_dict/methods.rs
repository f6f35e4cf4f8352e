//! The attributes of a `TypedDict` and of its class, most of which depend on its items.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use super::declare::is_typed_dict_from;
use super::items::{check_item_removal, show_item, unknown_key};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::{ParameterKind, is_name};
use crate::checker::types::{
    CallableKind, ClassId, Item, Kind, Parameter, Qualifiers, Schema, Signature, Symbol, Type, TypeVar,
};
use crate::checker::{call, members, relate};

/// The body declares keys and no attributes. The class has those of a mapping, and a constructor.
pub(crate) fn typed_dict_member(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    if name == "__init__" {
        return Some(Symbol::declared(typed_dict_initializer(db, db.identity_instance(class))?));
    }
    let inherited = members::class_member(db, db.known_instance(KnownClass::TypedDictFallback), name)?;
    let is_own = !db.is_known(inherited.owner?, KnownClass::Object);
    (is_own && !inherited.symbol.qualifiers.contains(Qualifiers::CLASS_VAR)).then_some(inherited.symbol)
}

pub(crate) fn typed_dict_attribute(db: &Db, ty: Type, name: &str) -> Option<Type> {
    if let Some(class) = db.class_of_class_object(ty) {
        return typed_dict_class_attribute(db, class, name);
    }
    let schema = db.schema(ty)?;
    match synthesized_method(db, ty, &schema, name) {
        Some(signatures) => Some(db.callable(signatures, CallableKind::Plain)),
        None => {
            let fallback = db.known_instance(KnownClass::TypedDictFallback);
            let member = members::member_for(db, fallback, name, fallback)?;
            (!member.qualifiers.contains(Qualifiers::CLASS_VAR)).then_some(member.ty)
        }
    }
}

/// `__total__` and its like, which the class has and its values do not.
fn typed_dict_class_attribute(db: &Db, class: ClassId, name: &str) -> Option<Type> {
    if !name.starts_with("__") || !db.is_typed_dict(class) {
        return None;
    }
    let backport = || db.instance_of_class_object(db.standard_symbol("typing_extensions", "_TypedDict")?.ty);
    let template = is_typed_dict_from(db, class, "typing_extensions").then(backport).flatten();
    let symbol =
        members::class_member(db, template.unwrap_or_else(|| db.known_instance(KnownClass::TypedDictFallback)), name)?
            .symbol;
    symbol.qualifiers.contains(Qualifiers::CLASS_VAR).then_some(symbol.ty)
}

fn typed_dict_initializer(db: &Db, ty: Type) -> Option<Type> {
    let schema = db.schema(ty)?;
    let signature = |leading: &[&str], schema: &Schema| {
        let leading = leading.iter().map(|&name| Parameter::positional(name, ty));
        Signature::new(leading.chain(keywords(schema)).collect(), Type::NONE)
    };
    let overrides = schema.map(|item| Item::readable(item.ty));
    Some(db.callable([signature(&["self", "map"], &overrides), signature(&["self"], &schema)], CallableKind::Function))
}

fn synthesized_method(db: &Db, ty: Type, schema: &Schema, name: &str) -> Option<Vec<Signature>> {
    let returning = |returns| Some(vec![Signature::new(Vec::new(), returns)]);
    let taking = |operand, returns| Signature::new(vec![Parameter::positional("value", operand)], returns);
    match name {
        "__getitem__" | "__setitem__" | "__delitem__" | "__contains__" | "get" | "pop" | "setdefault" => {
            let named = schema.items.iter().map(|(key, item)| (db.str_literal(key), *item));
            let keyed = named.chain(item_of_any_key(db, schema, name).map(|item| (db.str(), item)));
            let mut signatures: Vec<_> = keyed.flat_map(|(key, item)| keyed_method(db, name, key, item)).collect();
            if name == "__contains__" {
                signatures.push(Signature::new(vec![Parameter::positional("key", Type::OBJECT)], db.bool()));
            }
            (!signatures.is_empty()).then_some(signatures)
        }
        "__bool__" if schema.items.iter().any(|(_, item)| item.is_required) => returning(Type::TRUE),
        "__bool__" if schema.value_type(db).is_never() => returning(Type::FALSE),
        "__iter__" => returning(db.known_generic(KnownClass::Iterator, &[schema.key_type(db)])),
        "keys" | "values" | "items" => {
            let dict = db.known_generic(KnownClass::Dict, &[schema.key_type(db), schema.value_type(db)]);
            returning(call::call_dunder(db, dict, name, &[]).ok()?)
        }
        "copy" => returning(ty),
        "clear" if schema.is_clearable() => returning(Type::NONE),
        "popitem" if schema.is_clearable() => returning(db.tuple_of([db.str(), schema.value_type(db)])),
        "update" => Some(vec![update_signature(db, schema)]),
        "__ior__" => Some(vec![taking(patch(db, schema, true), ty)]),
        // A display that was read as a patch leaves the result to the other operand.
        "__or__" | "__ror__" if db.class_of(ty).is_some() => {
            let dict = |value| db.known_generic(KnownClass::Dict, &[db.str(), value]);
            Some(vec![taking(patch(db, schema, false), ty), taking(dict(Type::ANY), dict(Type::OBJECT))])
        }
        _ => None,
    }
}

/// The item that the method `name` acts on when its key could be any string, if that is safe.
fn item_of_any_key(db: &Db, schema: &Schema, name: &str) -> Option<Item> {
    let mutable = |ty| Item { is_read_only: false, ..Item::readable(ty) };
    match name {
        "get" if schema.extra.is_none() => Some(Item::readable(Type::UNKNOWN)),
        "get" | "__getitem__" => Some(Item::readable(schema.value_type(db))),
        "pop" | "__delitem__" => schema.is_clearable().then(|| mutable(schema.value_type(db))),
        "__setitem__" => schema.storable_anywhere(db).map(mutable),
        "setdefault" => {
            schema.storable_anywhere(db).filter(|&ty| relate::is_equivalent(db, ty, schema.value_type(db))).map(mutable)
        }
        _ => None,
    }
}

/// The overloads of the method `name` for one key. There are none if its item does not allow the operation.
fn keyed_method(db: &Db, name: &str, key: Type, item: Item) -> Vec<Signature> {
    let key = Parameter::positional("key", key);
    let alone = |returns| Signature::new(vec![key.clone()], returns);
    let with =
        |second: &str, ty, returns| Signature::new(vec![key.clone(), Parameter::positional(second, ty)], returns);
    let with_defaults = |plain: Type| {
        let mut signatures = vec![alone(plain), with("default", item.ty, item.ty)];
        signatures.extend(default_type_var(db).map(|var| {
            let default = db.type_var(var);
            Signature { type_params: vec![var], ..with("default", default, db.union([item.ty, default])) }
        }));
        signatures
    };
    match name {
        "__getitem__" => vec![alone(item.ty)],
        "__contains__" if item.is_required => vec![alone(Type::TRUE)],
        "__setitem__" if !item.is_read_only => vec![with("value", item.ty, Type::NONE)],
        "__delitem__" if item.is_removable() => vec![alone(Type::NONE)],
        "get" if item.is_required => vec![alone(item.ty), with("default", Type::OBJECT, item.ty)],
        "get" if item.ty == Type::UNKNOWN => {
            let mut signatures = with_defaults(db.union([item.ty, Type::NONE]));
            signatures.remove(1);
            signatures
        }
        "get" => with_defaults(db.union([item.ty, Type::NONE])),
        "pop" if item.is_removable() => with_defaults(item.ty),
        "setdefault" if !item.is_read_only => vec![with("default", item.ty, item.ty)],
        _ => Vec::new(),
    }
}

/// The variable that the stubs use for the default of `pop`.
fn default_type_var(db: &Db) -> Option<TypeVar> {
    let pop = members::class_member(db, db.known_instance(KnownClass::TypedDictFallback), "pop")?.symbol.ty;
    infer::function_signatures(db, pop).first()?.type_params.iter().copied().find(|var| !var.is_self())
}

/// The type of what can be merged into `schema`: any of its items, but none that is read-only if `in_place`.
fn patch(db: &Db, schema: &Schema, in_place: bool) -> Type {
    let optional = |item: Item| Item::readable(if in_place && item.is_read_only { Type::NEVER } else { item.ty });
    db.intern(Kind::Schema(Schema { is_update: in_place, ..schema.map(optional) }))
}

fn update_signature(db: &Db, schema: &Schema) -> Signature {
    let uniform = schema.storable_anywhere(db).into_iter().flat_map(|value| {
        let pairs = db.known_generic(KnownClass::Iterable, &[db.tuple_of([db.str(), value])]);
        [db.known_generic(KnownClass::Mapping, &[db.str(), value]), pairs]
    });
    let source = db.union([patch(db, schema, true)].into_iter().chain(uniform));
    let mut parameters = vec![Parameter::positional("value", source).with_default(Some(Type::UNKNOWN))];
    let writable = schema.items.iter().filter(|(_, item)| !item.is_read_only);
    parameters.extend(writable.map(|(key, item)| call::keyword_parameter(key, Item::readable(item.ty))));
    let extra = schema.extra_items().filter(|extra| !extra.is_read_only);
    parameters.extend(extra.map(|extra| Parameter::new("kwargs", ParameterKind::Keywords, extra.ty)));
    Signature::new(parameters, Type::NONE)
}

/// `get`, `pop` or `setdefault` with a literal key, which may be an extra item that no overload could list.
pub(super) fn keyed_call(infer: &mut Infer, call: &ast::ExprCall, expected: Option<Type>) -> Option<Type> {
    let db = infer.db;
    let method = call.func.as_attribute_expr().filter(|it| matches!(&*it.attr.id, "get" | "pop" | "setdefault"))?;
    let owner = infer.quietly().expression(&method.value);
    let (schema, written) = (db.schema(owner)?, call.arguments.args.first()?);
    let key = infer.quietly().expression(written);
    let name = db.as_str(key)?;
    let signatures = schema.item(name).map(|item| keyed_method(db, &method.attr, key, item)).unwrap_or_default();
    if !signatures.is_empty() {
        return Some(infer.bind_call(call, db.callable(signatures, CallableKind::Plain), expected).0.returns);
    }
    match (method.attr.as_str(), schema.item(name)) {
        ("get", _) => return None,
        ("pop", _) => _ = check_item_removal(infer, owner, &schema, key, written.range()),
        (_, None) => _ = unknown_key(infer, owner, name, written.range()),
        (_, Some(_)) => {
            infer.report(Rule::InvalidArgumentType, written, format_args!("{} is read-only", show_item(db, owner, key)))
        }
    }
    infer.visit_arguments(&call.arguments);
    Some(Type::ERROR)
}

/// What to expect of `display` as the operand of `|` or `|=`, if the `other` operand is a `TypedDict`.
pub(crate) fn merge_context(infer: &Infer, other: Type, display: &Expr, in_place: bool) -> Option<Option<Type>> {
    let db = infer.db;
    let patch = self::patch(db, &*relate::readable_schema(db, other)?, in_place);
    Some((infer.quietly().expression_with(display, Some(patch)) == patch).then_some(patch))
}

/// The parameters that give the items of `schema` by keyword. Keys that are no identifiers can only come by `**`.
fn keywords(schema: &Schema) -> impl Iterator<Item = Parameter> {
    let (named, others): (Vec<_>, Vec<_>) = schema.items.iter().partition(|(key, _)| is_name(key));
    let rest = |ty| Parameter::new("kwargs", ParameterKind::Keywords, ty);
    let rest = match schema.extra_items() {
        _ if !others.is_empty() => Some(Parameter { implicit: true, ..rest(Type::UNANNOTATED) }),
        extra => extra.map(|extra| rest(extra.ty)),
    };
    named.into_iter().map(|(key, item)| call::keyword_parameter(key, *item)).chain(rest)
}
