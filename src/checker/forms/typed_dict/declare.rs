//! Reading a `TypedDict`'s items from the `class` statement or the call that makes it.

use crate::checker::infer::Declaration;
use crate::checker::prelude::*;
use crate::checker::types::{Item, Schema};

impl Db {
    pub(in crate::checker::forms) fn functional_typed_dict_bases(&self, class: ClassId) -> Option<Vec<Type>> {
        let call = self.call_node(class.0)?;
        Some(vec![self.typed_dict_base(self.infer_at(class.0).expression(&call.func))?])
    }

    pub(in crate::checker::forms) fn typed_dict_base(&self, base: Type) -> Option<Type> {
        (*self.kind(base) == Kind::Form(SpecialForm::TypedDict)).then_some(base)
    }

    /// The items of `class`, in terms of its own type parameters.
    pub(super) fn class_schema(&self, class: ClassId) -> Rc<Schema> {
        static SCHEMAS: Query<ClassId, Rc<Schema>> = Query::new();
        self.query(&SCHEMAS, class, Rc::default, || {
            let mut schema = Schema::default();
            for (_, base) in self.base_schemas(class).iter().rev() {
                base.items.iter().for_each(|(key, item)| schema.insert(key.clone(), *item));
                schema.extra = base.extra.or(schema.extra);
            }
            let is_total = self.header_flag(class, "total").unwrap_or(true);
            for (key, declaration, _) in self.own_keys(class) {
                schema.insert(key, self.declared_item(class, declaration, is_total));
            }
            schema.extra = self.own_extra(class).or(schema.extra);
            Rc::new(schema)
        })
    }

    pub(super) fn base_schemas(&self, class: ClassId) -> Vec<(Type, Rc<Schema>)> {
        if self.mro(class).error.is_some() {
            return Vec::new();
        }
        let bases = self.bases(class);
        let instances = bases.iter().filter_map(|&base| self.instance_of_class_object(base));
        instances.filter_map(|base| Some((base, self.schema(base)?))).collect()
    }

    /// The keys that `class` declares itself, each with its annotation and the place where it stands.
    pub(super) fn own_keys(&self, class: ClassId) -> Vec<(Name, Declaration, TextRange)> {
        let Some(scope) = self.class_scope(class) else {
            let mut infer = self.infer_in_arguments(class);
            let display = self.header(class).and_then(|header| header.args.get(1)?.as_dict_expr());
            let field = |item: &ast::DictItem| {
                let key = self.as_str(infer.expression(item.key.as_ref()?))?;
                Some((Name::new(key), infer.declaration(&item.value), item.range()))
            };
            return display.iter().flat_map(|display| &display.items).filter_map(field).collect();
        };
        let module = self.module(class.0.module);
        let is_field = |&def: &DefId| self.is_annotation(def) && self.is_statically_reachable(def);
        let symbols = module.index().scope(scope).symbols();
        symbols
            .filter_map(|(name, symbol)| {
                let def = symbol.definitions.iter().map(|&index| module.def(index)).rfind(is_field)?;
                Some((name.clone(), self.declaration(def)?, self.definition(def).range))
            })
            .collect()
    }

    /// What the header of `class` says of the keys that are not declared by name.
    pub(super) fn own_extra(&self, class: ClassId) -> Option<Item> {
        let Some(keyword) = self.header(class)?.find_keyword("extra_items") else {
            return self.header_flag(class, "closed")?.then_some(Item::readable(Type::NEVER));
        };
        let item = self.declared_item(class, self.infer_in_arguments(class).declaration(&keyword.value), false);
        Some(if item.ty.is_never() { Item::readable(Type::NEVER) } else { Item { is_required: false, ..item } })
    }

    fn declared_item(&self, class: ClassId, declaration: Declaration, is_total: bool) -> Item {
        let has = |qualifier| declaration.qualifiers.contains(qualifier);
        let ty = declaration.ty.map_or(Type::ERROR, |ty| self.bind_self_type(ty, class, self.identity_instance(class)));
        Item {
            ty: if self.resolve(ty).is_never() { Type::NEVER } else { ty },
            is_required: has(Qualifiers::REQUIRED) || is_total && !has(Qualifiers::NOT_REQUIRED),
            is_read_only: has(Qualifiers::READ_ONLY),
        }
    }

    /// The arguments of the `class` statement or of the call.
    pub(super) fn header(&self, class: ClassId) -> Option<&ast::Arguments> {
        match self.definition(class.0).kind {
            DefinitionKind::Class(node) => node.arguments.as_deref(),
            DefinitionKind::Call(call) => Some(&call.arguments),
            _ => None,
        }
    }

    pub(super) fn header_flag(&self, class: ClassId, name: &str) -> Option<bool> {
        let value = self.infer_in_arguments(class).expression(&self.header(class)?.find_keyword(name)?.value);
        self.truthiness(value).decided()
    }

    fn infer_in_arguments(&self, class: ClassId) -> Infer<'_> {
        if self.class_node(class).is_some() { self.infer_in_header(class.0) } else { self.infer_at(class.0) }
    }

    /// Whether the `TypedDict` that `class` comes from is known to be that of `module`.
    pub(super) fn is_typed_dict_from(&self, class: ClassId, module: &str) -> bool {
        self.mro(class).classes(self).any(|class| {
            let makers = match self.definition(class.0).kind {
                DefinitionKind::Call(call) => std::slice::from_ref(&*call.func),
                DefinitionKind::Class(node) => node.bases(),
                _ => &[],
            };
            let infer = self.infer_in_arguments(class);
            let mut definitions = makers.iter().filter_map(|maker| infer.referenced_definition(maker));
            definitions.any(|def| self.is_standard(def, module, "TypedDict"))
        })
    }
}
