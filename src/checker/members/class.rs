//! What a class's header says: its bases, type parameters, decorators and metaclass.

use crate::checker::prelude::*;

impl Db {
    /// The `class` statement, unless the class was made by a call.
    pub(crate) fn class_node(&self, class: ClassId) -> Option<&ast::StmtClassDef> {
        match self.definition(class.0).kind {
            DefinitionKind::Class(node) => Some(node),
            _ => None,
        }
    }

    pub(crate) fn class_scope(&self, class: ClassId) -> Option<ScopeId> {
        self.module(class.0.module).index().scope_of(self.class_node(class)?)
    }

    /// The values of the base expressions, with `*bases` spread.
    pub(crate) fn bases(&self, class: ClassId) -> Rc<[Type]> {
        static BASES: Query<ClassId, Rc<[Type]>> = Query::new();
        self.query(&BASES, class, Rc::default, || match self.class_node(class) {
            Some(node) => self.infer_in_header(class.0).bases(node).into_iter().map(|(_, base)| base).collect(),
            None => self.functional_bases(class).into(),
        })
    }

    pub(crate) fn class_type_params(&self, class: ClassId) -> Rc<[TypeVar]> {
        static PARAMS: Query<ClassId, Rc<[TypeVar]>> = Query::new();
        self.query(&PARAMS, class, Rc::default, || {
            let Some(node) = self.class_node(class) else { return Rc::default() };
            if let Some(params) = &node.type_params {
                return self.listed_type_params(class.0, params).into();
            }
            // The bases are not evaluated here: they may mention the class, which takes these to make sense of.
            let mut infer = self.infer_in_header(class.0);
            let subscripts = || node.bases().iter().filter_map(Expr::as_subscript_expr);
            let listing = subscripts().find(|base| {
                matches!(
                    self.kind(infer.expression(&base.value)),
                    Kind::Form(SpecialForm::Generic | SpecialForm::Protocol)
                )
            });
            let mut params = Vec::new();
            listing
                .into_iter()
                .chain(subscripts())
                .for_each(|base| infer.mentioned_type_vars(&base.slice, &mut params));
            params.into()
        })
    }

    /// The types of the decorators, outermost first.
    pub(crate) fn class_decorators(&self, class: ClassId) -> Rc<[Type]> {
        static DECORATORS: Query<ClassId, Rc<[Type]>> = Query::new();
        self.query(&DECORATORS, class, Rc::default, || {
            let decorators = self.class_node(class).map_or(&[][..], |node| &node.decorator_list);
            decorators.iter().map(|decorator| self.infer_at(class.0).expression(&decorator.expression)).collect()
        })
    }

    pub(crate) fn has_class_decorator(&self, class: ClassId, known: KnownFunction) -> bool {
        self.class_decorators(class).iter().any(|&decorator| self.known_function(decorator) == Some(known))
    }

    /// The type of the keyword argument `name` in the class's header.
    pub(crate) fn class_keyword(&self, class: ClassId, name: &str) -> Option<Type> {
        let keyword = self.class_node(class)?.arguments.as_ref()?.find_keyword(name)?;
        Some(self.infer_in_header(class.0).expression(&keyword.value))
    }

    pub(crate) fn is_final_class(&self, class: ClassId) -> bool {
        static FINAL: Query<ClassId, bool> = Query::new();
        self.query(
            &FINAL,
            class,
            || false,
            || {
                self.has_class_decorator(class, KnownFunction::Final)
                    || self.enum_members(class).is_some_and(|members| !members.is_empty())
            },
        )
    }

    pub(crate) fn is_metaclass(&self, class: ClassId) -> bool {
        self.inherits_known(class, KnownClass::Type)
    }

    pub(crate) fn inherits_known(&self, class: ClassId, known: KnownClass) -> bool {
        self.mro(class).classes(self).any(|base| self.is_known(base, known))
    }

    /// The instance type of the metaclass of `class`. It is unknown where those of the bases conflict.
    pub(crate) fn metaclass(&self, class: ClassId) -> Type {
        self.try_metaclass(class).unwrap_or(Type::UNKNOWN)
    }

    pub(crate) fn try_metaclass(&self, class: ClassId) -> Option<Type> {
        static METACLASS: Query<ClassId, Option<Type>> = Query::new();
        self.query(
            &METACLASS,
            class,
            || Some(self.known_instance(KnownClass::Type)),
            || {
                let written = self.class_keyword(class, "metaclass").map(|value| match self.kind(value) {
                    Kind::Class(_) | Kind::GenericAlias(_) => {
                        self.instance_of_class_object(value).unwrap_or(Type::UNKNOWN)
                    }
                    _ => Type::UNKNOWN,
                });
                let bases = self.bases(class);
                let inherited = bases.iter().filter_map(|&base| match self.kind(base) {
                    Kind::Form(SpecialForm::Protocol)
                    | Kind::Special(Special::Base { form: SpecialForm::Protocol, .. }) => {
                        (!self.resolved(class.0.module).is_standard).then(|| self.protocol_metaclass()).flatten()
                    }
                    _ => self.class_of_class_object(base).map(|base| self.metaclass(base)),
                });
                written.into_iter().chain(inherited).try_fold(
                    self.known_instance(KnownClass::Type),
                    |best, candidate| match (self.class_of(best), self.class_of(candidate)) {
                        (Some(one), Some(other)) if self.is_subclass(one, other) => Some(best),
                        (Some(one), Some(other)) => {
                            (self.is_subclass(other, one) || self.is_known(one, KnownClass::Type)).then_some(candidate)
                        }
                        _ => Some(Type::UNKNOWN),
                    },
                )
            },
        )
    }

    fn protocol_metaclass(&self) -> Option<Type> {
        self.instance_of_class_object(self.global_symbol(self.standard_module("typing")?, "_ProtocolMeta")?.ty)
    }

    /// The nearest class in the MRO with an instance layout of its own. Two unrelated ones have no common subclass.
    pub(crate) fn disjoint_base(&self, class: ClassId) -> Option<ClassId> {
        static DISJOINT_BASE: Query<ClassId, Option<ClassId>> = Query::new();
        self.query(
            &DISJOINT_BASE,
            class,
            || None,
            || {
                self.mro(class).classes(self).find(|&base| {
                    let has_slots = self.own_member(base, "__slots__").is_some_and(|slots| {
                        let value = slots
                            .def
                            .filter(|&def| self.definition(def).kind.value().is_some())
                            .map_or(slots.ty, |def| self.binding_type(def));
                        slots.is_certain
                            && (self.as_str(value).is_some()
                                || self.as_tuple(value).is_some_and(|names| names.min_len() > 0))
                    });
                    has_slots || self.has_class_decorator(base, KnownFunction::DisjointBase)
                })
            },
        )
    }
}
