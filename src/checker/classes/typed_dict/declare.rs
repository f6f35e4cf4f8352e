//! Reading a `TypedDict`'s items from the `class` statement or the call that makes it.

use std::rc::Rc;

use ruff_python_ast as ast;
use ruff_python_ast::name::Name;
use ruff_text_size::{Ranged, TextRange};

use crate::checker::bind::{DefinitionKind, SpecialForm};
use crate::checker::classes::header::bases;
use crate::checker::classes::mro::mro;
use crate::checker::db::{Db, DefId, Query};
use crate::checker::infer::{self, Declaration, Infer};
use crate::checker::types::{ClassId, Item, Kind, Qualifiers, Schema, Type};

pub(crate) fn functional_typed_dict_bases(db: &Db, class: ClassId) -> Option<Vec<Type>> {
    let call = db.call_node(class.0)?;
    Some(vec![typed_dict_base(db, infer::infer_at(db, class.0).expression(&call.func))?])
}

pub(crate) fn typed_dict_base(db: &Db, base: Type) -> Option<Type> {
    (*db.kind(base) == Kind::Form(SpecialForm::TypedDict)).then_some(base)
}

/// The items of `class`, in terms of its own type parameters.
pub(crate) fn class_schema(db: &Db, class: ClassId) -> Rc<Schema> {
    static SCHEMAS: Query<ClassId, Rc<Schema>> = Query::new();
    db.query(&SCHEMAS, class, Rc::default, || {
        let mut schema = Schema::default();
        for (_, base) in base_schemas(db, class).iter().rev() {
            base.items.iter().for_each(|(key, item)| schema.insert(key.clone(), *item));
            schema.extra = base.extra.or(schema.extra);
        }
        let is_total = header_flag(db, class, "total").unwrap_or(true);
        for (key, declaration, _) in own_keys(db, class) {
            schema.insert(key, declared_item(db, class, declaration, is_total));
        }
        schema.extra = own_extra(db, class).or(schema.extra);
        Rc::new(schema)
    })
}

pub(super) fn base_schemas(db: &Db, class: ClassId) -> Vec<(Type, Rc<Schema>)> {
    if mro(db, class).error.is_some() {
        return Vec::new();
    }
    let bases = self::bases(db, class);
    let instances = bases.iter().filter_map(|&base| db.instance_of_class_object(base));
    instances.filter_map(|base| Some((base, db.schema(base)?))).collect()
}

/// The keys that `class` declares itself, each with its annotation and the place where it stands.
pub(super) fn own_keys(db: &Db, class: ClassId) -> Vec<(Name, Declaration, TextRange)> {
    let Some(scope) = db.class_scope(class) else {
        let mut infer = infer_in_arguments(db, class);
        let display = self::header(db, class).and_then(|header| header.args.get(1)?.as_dict_expr());
        let field = |item: &ast::DictItem| {
            let key = db.as_str(infer.expression(item.key.as_ref()?))?;
            Some((Name::new(key), infer.declaration(&item.value), item.range()))
        };
        return display.iter().flat_map(|display| &display.items).filter_map(field).collect();
    };
    let module = db.module(class.0.module);
    let is_field = |&def: &DefId| db.is_annotation(def) && infer::is_statically_reachable(db, def);
    let symbols = module.index().scope(scope).symbols();
    symbols
        .filter_map(|(name, symbol)| {
            let def = symbol.definitions.iter().map(|&index| module.def(index)).rfind(is_field)?;
            Some((name.clone(), infer::declaration(db, def)?, db.definition(def).range))
        })
        .collect()
}

/// What the header of `class` says of the keys that are not declared by name.
fn own_extra(db: &Db, class: ClassId) -> Option<Item> {
    let Some(keyword) = header(db, class)?.find_keyword("extra_items") else {
        return header_flag(db, class, "closed")?.then_some(Item::readable(Type::NEVER));
    };
    let item = declared_item(db, class, infer_in_arguments(db, class).declaration(&keyword.value), false);
    Some(if item.ty.is_never() { Item::readable(Type::NEVER) } else { Item { is_required: false, ..item } })
}

fn declared_item(db: &Db, class: ClassId, declaration: Declaration, is_total: bool) -> Item {
    let has = |qualifier| declaration.qualifiers.contains(qualifier);
    let ty = declaration.ty.map_or(Type::ERROR, |ty| db.bind_self_type(ty, class, db.identity_instance(class)));
    Item {
        ty: if db.resolve(ty).is_never() { Type::NEVER } else { ty },
        is_required: has(Qualifiers::REQUIRED) || is_total && !has(Qualifiers::NOT_REQUIRED),
        is_read_only: has(Qualifiers::READ_ONLY),
    }
}

/// The arguments of the `class` statement or of the call.
fn header(db: &Db, class: ClassId) -> Option<&ast::Arguments> {
    match db.definition(class.0).kind {
        DefinitionKind::Class(node) => node.arguments.as_deref(),
        DefinitionKind::Call(call) => Some(&call.arguments),
        _ => None,
    }
}

pub(super) fn header_flag(db: &Db, class: ClassId, name: &str) -> Option<bool> {
    let value = infer_in_arguments(db, class).expression(&header(db, class)?.find_keyword(name)?.value);
    db.truthiness(value).decided()
}

fn infer_in_arguments(db: &Db, class: ClassId) -> Infer<'_> {
    if db.class_node(class).is_some() { infer::infer_in_header(db, class.0) } else { infer::infer_at(db, class.0) }
}

/// Whether the `TypedDict` that `class` comes from is known to be that of `module`.
pub(super) fn is_typed_dict_from(db: &Db, class: ClassId, module: &str) -> bool {
    mro(db, class).classes(db).any(|class| {
        let makers = match db.definition(class.0).kind {
            DefinitionKind::Call(call) => std::slice::from_ref(&*call.func),
            DefinitionKind::Class(node) => node.bases(),
            _ => &[],
        };
        let infer = infer_in_arguments(db, class);
        let mut definitions = makers.iter().filter_map(|maker| infer.referenced_definition(maker));
        definitions.any(|def| db.is_standard(def, module, "TypedDict"))
    })
}
