//! Type aliases in all their spellings, and `NewType`.

use crate::checker::prelude::*;

impl Db {
    /// Whether `def` is `X: TypeAlias = …`, or an assignment whose value reads as a type expression.
    pub(crate) fn is_assigned_alias(&self, def: DefId) -> bool {
        static IS_ALIAS: Query<DefId, bool> = Query::new();
        let definition = self.definition(def);
        match (definition.kind, definition.kind.value()) {
            _ if definition.known.is_some() => false,
            (DefinitionKind::Annotated(_), Some(_)) => {
                self.declaration(def).is_some_and(|declaration| declaration.is_alias)
            }
            (_, Some(value @ (Expr::Subscript(_) | Expr::BinOp(_)))) => self.query(
                &IS_ALIAS,
                def,
                || true,
                || self.declared_for(def).is_none() && self.infer_at(def).reads_as_type(value),
            ),
            _ => false,
        }
    }

    fn alias_expression(&self, def: DefId) -> Option<&Expr> {
        match self.definition(def).kind {
            DefinitionKind::TypeAlias(alias) => Some(&alias.value),
            DefinitionKind::Call(call) => call.arguments.find_argument_value("value", 1),
            kind => kind.value(),
        }
    }

    /// Where the value of the alias `def` is evaluated.
    pub(crate) fn infer_in_alias(&self, def: DefId) -> Infer<'_> {
        let mut infer = self.infer_at(def);
        if let DefinitionKind::TypeAlias(alias) = self.definition(def).kind {
            infer.scope = infer.index().scope_of(alias).unwrap_or(infer.scope);
        }
        Infer { binder: Some(def), is_deferred: infer.module.is_stub(), ..infer }
    }

    /// What the alias `def` stands for, in terms of its own type parameters.
    pub(crate) fn alias_value(&self, def: DefId) -> Type {
        static VALUES: Query<DefId, Type> = Query::new();
        self.query(
            &VALUES,
            def,
            || Type::DIVERGENT,
            || self.alias_expression(def).map_or(Type::ERROR, |value| self.infer_in_alias(def).type_expression(value)),
        )
    }

    pub(crate) fn alias_type_params(&self, def: DefId) -> Rc<[TypeVar]> {
        static PARAMS: Query<DefId, Rc<[TypeVar]>> = Query::new();
        self.query(&PARAMS, def, Rc::default, || {
            let mentions = match self.definition(def).kind {
                DefinitionKind::TypeAlias(alias) => {
                    return alias
                        .type_params
                        .as_ref()
                        .map(|params| self.listed_type_params(def, params))
                        .unwrap_or_default()
                        .into();
                }
                DefinitionKind::Call(_) => self.declaring_keyword(def, "type_params"),
                kind => kind.value(),
            };
            let mut params = Vec::new();
            mentions.into_iter().for_each(|expr| self.infer_in_alias(def).mentioned_type_vars(expr, &mut params));
            params.into_iter().filter(|var| var.owner == Some(def)).collect()
        })
    }

    /// The alias `def` with `args`. Only one that has a name at run time, or is recursive, stays an alias.
    pub(super) fn apply_alias(&self, def: DefId, args: Vec<Type>) -> Type {
        if self.definition(def).kind.value().is_none() || self.is_recursive_alias(def) {
            return self.intern(Kind::Alias { def, args: args.into() });
        }
        self.substitute(self.alias_value(def), &Substitution::zip(&self.alias_type_params(def), &args))
    }

    /// Decided from the names that are mentioned, so that it does not matter which alias of a cycle is asked first.
    fn is_recursive_alias(&self, def: DefId) -> bool {
        static RECURSIVE: Query<DefId, bool> = Query::new();
        self.query(
            &RECURSIVE,
            def,
            || true,
            || {
                let (mut pending, mut seen) = (vec![def], FxHashSet::default());
                while let Some(current) = pending.pop() {
                    pending.extend(self.mentioned_aliases(current).iter().filter(|&&alias| seen.insert(alias)));
                }
                seen.contains(&def)
            },
        )
    }

    fn mentioned_aliases(&self, def: DefId) -> Rc<[DefId]> {
        static MENTIONED: Query<DefId, Rc<[DefId]>> = Query::new();
        self.query(&MENTIONED, def, Rc::default, || {
            let mut found = Vec::new();
            if let Some(value) = self.alias_expression(def) {
                self.infer_in_alias(def)
                    .each_reference(value, &mut |infer, reference| found.extend(infer.referenced_alias(reference)));
            }
            found.into()
        })
    }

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
                    .map(|base| self.resolve(self.infer_at(def).deferred(|infer| infer.type_expression(base))));
                let leads_back = |base| {
                    let mut chain = std::iter::successors(Some(base), |&ty| {
                        if let Kind::NewType(other) = self.kind(ty) { Some(self.new_type_base(*other)) } else { None }
                    });
                    chain.any(|ty| *self.kind(ty) == Kind::NewType(def))
                };
                base.filter(|&base| !leads_back(base) && self.as_type_var(base).is_none()).unwrap_or(Type::ERROR)
            },
        )
    }
}

impl Infer<'_> {
    /// The assigned alias that the dotted name `expr` refers to.
    pub(super) fn referenced_alias(&self, expr: &Expr) -> Option<DefId> {
        self.referenced_definition(expr).filter(|&def| self.db.is_assigned_alias(def))
    }

    fn reads_as_type(&mut self, expr: &Expr) -> bool {
        let db = self.db;
        match expr {
            Expr::BinOp(union) => {
                union.op.is_bit_or() && self.reads_as_type(&union.left) && self.reads_as_type(&union.right)
            }
            Expr::NoneLiteral(_) | Expr::StringLiteral(_) => true,
            Expr::Subscript(subscript) => {
                self.referenced_alias(&subscript.value).is_some()
                    || subscript.value.is_name_expr() | subscript.value.is_attribute_expr()
                        && db.takes_type_arguments(self.expression(&subscript.value))
            }
            Expr::Name(_) | Expr::Attribute(_) => {
                self.referenced_alias(expr).is_some() || db.is_type_object(self.expression(expr))
            }
            _ => false,
        }
    }

    /// Visits each dotted name in the type expression `expr`, those in strings too.
    pub(super) fn each_reference(&mut self, expr: &Expr, visit: &mut dyn FnMut(&mut Self, &Expr)) {
        match expr {
            Expr::Name(_) | Expr::Attribute(_) => visit(self, expr),
            Expr::StringLiteral(string) => {
                if let Some(inner) = self.module.unquote(string) {
                    self.deferred(|infer| infer.each_reference(inner, visit));
                }
            }
            Expr::Subscript(subscript) => {
                self.each_reference(&subscript.value, visit);
                let form = self.referenced_definition(&subscript.value).and_then(|def| self.db.definition(def).known);
                match (form, &*subscript.slice) {
                    (Some(Known::Form(SpecialForm::Literal)), _) => {}
                    (Some(Known::Form(SpecialForm::Annotated)), Expr::Tuple(parts)) => {
                        parts.iter().take(1).for_each(|part| self.each_reference(part, visit))
                    }
                    (_, slice) => self.each_reference(slice, visit),
                }
            }
            Expr::BinOp(union) => {
                [&union.left, &union.right].into_iter().for_each(|side| self.each_reference(side, visit))
            }
            Expr::Starred(starred) => self.each_reference(&starred.value, visit),
            Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
                elts.iter().for_each(|element| self.each_reference(element, visit))
            }
            _ => {}
        }
    }

    pub(super) fn sentinel_call(&mut self, call: &ast::ExprCall, callee: Type) -> Option<Type> {
        let def = self.module.def_of(call).filter(|&def| !self.db.definition(def).name.is_empty())?;
        let instance = self.bind_call(call, callee, None).0.returns;
        Some(self.db.tagged(crate::checker::types::Tag::Sentinel(def), instance, []))
    }

    /// `NewType(name, base)` or `TypeAliasType(name, value)`.
    pub(super) fn alias_call(&mut self, call: &ast::ExprCall, callee: Type) -> Option<Type> {
        let db = self.db;
        let def = self.module.def_of(call)?;
        let is_new_type = db.known_class_object(callee) == Some(KnownClass::NewType);
        let value = call
            .arguments
            .find_argument_value(if is_new_type { "tp" } else { "value" }, 1)
            .filter(|_| !is_new_type || call.arguments.len() == 2)?;
        if self.is_reporting() {
            self.with_binder(Some(def), |infer| infer.deferred(|infer| infer.type_expression(value)));
        }
        Some(db.special(if is_new_type { Special::NewType(def) } else { Special::Alias(def) }))
    }
}
