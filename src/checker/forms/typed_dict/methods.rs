//! The attributes of a `TypedDict` and of its class, most of which depend on its items.

use super::keyword_parameter;
use crate::checker::prelude::*;
use crate::checker::syntax::is_name;
use crate::checker::types::{Item, Schema};

impl Db {
    /// The body declares keys and no attributes. The class has those of a mapping, and a constructor.
    pub(in crate::checker::forms) fn typed_dict_member(&self, class: ClassId, name: &str) -> Option<Symbol> {
        if name == "__init__" {
            return Some(Symbol::declared(self.typed_dict_initializer(self.identity_instance(class))?));
        }
        let inherited = self.class_member(self.known_instance(KnownClass::TypedDictFallback), name)?;
        let is_own = !self.is_known(inherited.owner?, KnownClass::Object);
        (is_own && !inherited.symbol.qualifiers.contains(Qualifiers::CLASS_VAR)).then_some(inherited.symbol)
    }

    pub(in crate::checker::forms) fn typed_dict_attribute(&self, ty: Type, name: &str) -> Option<Type> {
        if let Some(class) = self.class_of_class_object(ty) {
            return self.typed_dict_class_attribute(class, name);
        }
        let schema = self.schema(ty)?;
        match self.synthesized_method(ty, &schema, name) {
            Some(signatures) => Some(self.callable(signatures, Flavor::Plain)),
            None => {
                let fallback = self.known_instance(KnownClass::TypedDictFallback);
                let member = self.member_for(fallback, name, fallback)?;
                (!member.qualifiers.contains(Qualifiers::CLASS_VAR)).then_some(member.ty)
            }
        }
    }

    /// `__total__` and its like, which the class has and its values do not.
    fn typed_dict_class_attribute(&self, class: ClassId, name: &str) -> Option<Type> {
        if !name.starts_with("__") || !self.is_typed_dict(class) {
            return None;
        }
        let backport = || self.instance_of_class_object(self.standard_symbol("typing_extensions", "_TypedDict")?.ty);
        let template = self.is_typed_dict_from(class, "typing_extensions").then(backport).flatten();
        let symbol = self
            .class_member(template.unwrap_or_else(|| self.known_instance(KnownClass::TypedDictFallback)), name)?
            .symbol;
        symbol.qualifiers.contains(Qualifiers::CLASS_VAR).then_some(symbol.ty)
    }

    fn typed_dict_initializer(&self, ty: Type) -> Option<Type> {
        let schema = self.schema(ty)?;
        let signature = |leading: &[&str], schema: &Schema| {
            let leading = leading.iter().map(|&name| Parameter::positional(name, ty));
            Signature::new(leading.chain(keywords(schema)).collect(), Type::NONE)
        };
        let overrides = schema.map(|item| Item::readable(item.ty));
        Some(self.callable([signature(&["self", "map"], &overrides), signature(&["self"], &schema)], Flavor::Function))
    }

    fn synthesized_method(&self, ty: Type, schema: &Schema, name: &str) -> Option<Vec<Signature>> {
        let returning = |returns| Some(vec![Signature::new(Vec::new(), returns)]);
        let taking = |operand, returns| Signature::new(vec![Parameter::positional("value", operand)], returns);
        match name {
            "__getitem__" | "__setitem__" | "__delitem__" | "__contains__" | "get" | "pop" | "setdefault" => {
                let named = schema.items.iter().map(|(key, item)| (self.str_literal(key), *item));
                let keyed = named.chain(self.item_of_any_key(schema, name).map(|item| (self.str(), item)));
                let mut signatures: Vec<_> = keyed.flat_map(|(key, item)| self.keyed_method(name, key, item)).collect();
                if name == "__contains__" {
                    signatures.push(Signature::new(vec![Parameter::positional("key", Type::OBJECT)], self.bool()));
                }
                (!signatures.is_empty()).then_some(signatures)
            }
            "__bool__" if schema.items.iter().any(|(_, item)| item.is_required) => returning(Type::TRUE),
            "__bool__" if schema.value_type(self).is_never() => returning(Type::FALSE),
            "__iter__" => returning(self.known_generic(KnownClass::Iterator, &[schema.key_type(self)])),
            "keys" | "values" | "items" => {
                let dict = self.known_generic(KnownClass::Dict, &[schema.key_type(self), schema.value_type(self)]);
                returning(self.call_dunder(dict, name, &[]).ok()?)
            }
            "copy" => returning(ty),
            "clear" if schema.is_clearable() => returning(Type::NONE),
            "popitem" if schema.is_clearable() => returning(self.tuple_of([self.str(), schema.value_type(self)])),
            "update" => Some(vec![self.update_signature(schema)]),
            "__ior__" => Some(vec![taking(self.patch(schema, true), ty)]),
            // A display that was read as a patch leaves the result to the other operand.
            "__or__" | "__ror__" if self.class_of(ty).is_some() => {
                let dict = |value| self.known_generic(KnownClass::Dict, &[self.str(), value]);
                Some(vec![taking(self.patch(schema, false), ty), taking(dict(Type::ANY), dict(Type::OBJECT))])
            }
            _ => None,
        }
    }

    /// The item that the method `name` acts on when its key could be any string, if that is safe.
    fn item_of_any_key(&self, schema: &Schema, name: &str) -> Option<Item> {
        let mutable = |ty| Item { is_read_only: false, ..Item::readable(ty) };
        match name {
            "get" if schema.extra.is_none() => Some(Item::readable(Type::UNKNOWN)),
            "get" | "__getitem__" => Some(Item::readable(schema.value_type(self))),
            "pop" | "__delitem__" => schema.is_clearable().then(|| mutable(schema.value_type(self))),
            "__setitem__" => schema.storable_anywhere(self).map(mutable),
            "setdefault" => schema
                .storable_anywhere(self)
                .filter(|&ty| self.is_equivalent(ty, schema.value_type(self)))
                .map(mutable),
            _ => None,
        }
    }

    /// The overloads of the method `name` for one key. There are none if its item does not allow the operation.
    fn keyed_method(&self, name: &str, key: Type, item: Item) -> Vec<Signature> {
        let key = Parameter::positional("key", key);
        let alone = |returns| Signature::new(vec![key.clone()], returns);
        let with =
            |second: &str, ty, returns| Signature::new(vec![key.clone(), Parameter::positional(second, ty)], returns);
        let with_defaults = |plain: Type| {
            let mut signatures = vec![alone(plain), with("default", item.ty, item.ty)];
            signatures.extend(self.default_type_var().map(|var| {
                let default = self.type_var(var);
                Signature { type_params: vec![var], ..with("default", default, self.union([item.ty, default])) }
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
                let mut signatures = with_defaults(self.union([item.ty, Type::NONE]));
                signatures.remove(1);
                signatures
            }
            "get" => with_defaults(self.union([item.ty, Type::NONE])),
            "pop" if item.is_removable() => with_defaults(item.ty),
            "setdefault" if !item.is_read_only => vec![with("default", item.ty, item.ty)],
            _ => Vec::new(),
        }
    }

    /// The variable that the stubs use for the default of `pop`.
    fn default_type_var(&self) -> Option<TypeVar> {
        let pop = self.class_member(self.known_instance(KnownClass::TypedDictFallback), "pop")?.symbol.ty;
        self.function_signatures(pop).first()?.type_params.iter().copied().find(|var| !var.is_self())
    }

    /// The type of what can be merged into `schema`: any of its items, but none that is read-only if `in_place`.
    fn patch(&self, schema: &Schema, in_place: bool) -> Type {
        let optional = |item: Item| Item::readable(if in_place && item.is_read_only { Type::NEVER } else { item.ty });
        self.intern(Kind::Schema(Schema { is_update: in_place, ..schema.map(optional) }))
    }

    fn update_signature(&self, schema: &Schema) -> Signature {
        let uniform = schema.storable_anywhere(self).into_iter().flat_map(|value| {
            let pairs = self.known_generic(KnownClass::Iterable, &[self.tuple_of([self.str(), value])]);
            [self.known_generic(KnownClass::Mapping, &[self.str(), value]), pairs]
        });
        let source = self.union([self.patch(schema, true)].into_iter().chain(uniform));
        let mut parameters = vec![Parameter::positional("value", source).with_default(Some(Type::UNKNOWN))];
        let writable = schema.items.iter().filter(|(_, item)| !item.is_read_only);
        parameters.extend(writable.map(|(key, item)| keyword_parameter(key, Item::readable(item.ty))));
        let extra = schema.extra_items().filter(|extra| !extra.is_read_only);
        parameters.extend(extra.map(|extra| Parameter::new("kwargs", ParameterKind::Keywords, extra.ty)));
        Signature::new(parameters, Type::NONE)
    }
}

impl Infer<'_> {
    /// `get`, `pop` or `setdefault` with a literal key, which may be an extra item that no overload could list.
    pub(super) fn keyed_call(&mut self, call: &ast::ExprCall, expected: Option<Type>) -> Option<Type> {
        let db = self.db;
        let method = call.func.as_attribute_expr().filter(|it| matches!(&*it.attr.id, "get" | "pop" | "setdefault"))?;
        let owner = self.quietly().expression(&method.value);
        let (schema, written) = (db.schema(owner)?, call.arguments.args.first()?);
        let key = self.quietly().expression(written);
        let name = db.as_str(key)?;
        let signatures = schema.item(name).map(|item| db.keyed_method(&method.attr, key, item)).unwrap_or_default();
        if !signatures.is_empty() {
            return Some(self.bind_call(call, db.callable(signatures, Flavor::Plain), expected).0.returns);
        }
        match (method.attr.as_str(), schema.item(name)) {
            ("get", _) => return None,
            ("pop", _) => _ = self.check_item_removal(owner, &schema, key, written.range()),
            (_, None) => _ = self.unknown_key(owner, name, written.range()),
            (_, Some(_)) => self.report(
                Rule::InvalidArgumentType,
                written,
                format_args!("{} is read-only", db.show_item(owner, key)),
            ),
        }
        self.visit_arguments(&call.arguments);
        Some(Type::ERROR)
    }

    /// What to expect of `display` as the operand of `|` or `|=`, if the `other` operand is a `TypedDict`.
    pub(crate) fn merge_context(&self, other: Type, display: &Expr, in_place: bool) -> Option<Option<Type>> {
        let db = self.db;
        let patch = db.patch(&*db.readable_schema(other)?, in_place);
        Some((self.quietly().expression_with(display, Some(patch)) == patch).then_some(patch))
    }
}

/// The parameters that give the items of `schema` by keyword. Keys that are no identifiers can only come by `**`.
fn keywords(schema: &Schema) -> impl Iterator<Item = Parameter> {
    let (named, others): (Vec<_>, Vec<_>) = schema.items.iter().partition(|(key, _)| is_name(key));
    let rest = |ty| Parameter::new("kwargs", ParameterKind::Keywords, ty);
    let rest = match schema.extra_items() {
        _ if !others.is_empty() => Some(Parameter { implicit: true, ..rest(Type::UNANNOTATED) }),
        extra => extra.map(|extra| rest(extra.ty)),
    };
    named.into_iter().map(|(key, item)| keyword_parameter(key, *item)).chain(rest)
}
