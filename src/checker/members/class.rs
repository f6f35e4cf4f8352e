//! What a class's header says: its bases, type parameters, decorators and keywords.

use crate::checker::bind::PlaceInfo;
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

    /// The classes among the [bases](Self::bases).
    pub(crate) fn base_classes(&self, class: ClassId) -> impl Iterator<Item = ClassId> {
        let bases = self.bases(class);
        (0..bases.len()).filter_map(move |position| self.class_of_class_object(bases[position]))
    }

    pub(crate) fn class_type_params(&self, class: ClassId) -> Rc<[TypeVar]> {
        static PARAMS: Query<ClassId, Rc<[TypeVar]>> = Query::new();
        self.query(&PARAMS, class, Rc::default, || {
            let Some(node) = self.class_node(class) else { return self.record_type_params(class).into() };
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
            let decorators = self.definition(class.0).kind.decorators();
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

    pub(crate) fn inherits_dynamic(&self, class: ClassId) -> bool {
        self.mro(class).dynamic_base().is_some()
    }

    /// The name `name` in the body of `class`.
    pub(crate) fn body_place(&self, class: ClassId, name: &str) -> Option<&PlaceInfo> {
        self.module(class.0.module).index().scope(self.class_scope(class)?).symbol(name)
    }
}

impl Infer<'_> {
    /// The values of the bases of `class`, each with where it is written.
    pub(crate) fn bases(&mut self, class: &ast::StmtClassDef) -> Vec<(TextRange, Type)> {
        let mut bases = Vec::new();
        for base in class.bases() {
            let Expr::Starred(starred) = base else {
                bases.push((base.range(), self.expression(base)));
                continue;
            };
            let value = self.expression(&starred.value);
            let spread = self.db.tuple_shape(value).and_then(Tuple::as_fixed).unwrap_or(&[Type::UNKNOWN]);
            bases.extend(spread.iter().map(|&ty| (base.range(), ty)));
        }
        bases
    }
}
