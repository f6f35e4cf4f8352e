//! Type aliases in all their spellings.

mod recursion;

use crate::checker::prelude::*;
use crate::checker::syntax::is_dotted_name;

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

    /// Whether `def` says that it is an alias: by `type`, by `TypeAlias` or as a call of `TypeAliasType`.
    pub(super) fn is_explicit_alias(&self, def: DefId) -> bool {
        match self.definition(def).kind {
            DefinitionKind::TypeAlias(_) => true,
            DefinitionKind::Annotated(_) => self.is_assigned_alias(def),
            DefinitionKind::Call(_) => {
                self.called_class(def).is_some_and(|class| self.is_known(class, KnownClass::TypeAliasType))
            }
            _ => false,
        }
    }

    pub(crate) fn alias_expression(&self, def: DefId) -> Option<&Expr> {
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
        Infer { binder: Some(def), is_deferred: infer.is_never_run(self.definition(def).range), ..infer }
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
            params.into()
        })
    }

    /// What the alias `def` denotes without type arguments.
    pub(super) fn bare_alias(&self, def: DefId) -> Type {
        self.apply_alias(def, self.complete_arguments(&self.alias_type_params(def), &[]))
    }

    /// The alias `def` with `args`. Only one that has a name at run time, or is recursive, stays an alias.
    pub(super) fn apply_alias(&self, def: DefId, args: Vec<Type>) -> Type {
        if self.definition(def).kind.value().is_none() || self.is_recursive_alias(def) {
            return self.intern(Kind::Alias { def, args: args.into() });
        }
        self.applied_alias_value(def, &args)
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
                    || is_dotted_name(&subscript.value) && db.takes_type_arguments(self.expression(&subscript.value))
            }
            Expr::Name(_) | Expr::Attribute(_) => {
                self.referenced_alias(expr).is_some() || db.is_type_object(self.expression(expr))
            }
            _ => false,
        }
    }

    /// `NewType(name, base)` or `TypeAliasType(name, value)`. With other arguments, the call is an ordinary one.
    pub(super) fn alias_call(&mut self, call: &ast::ExprCall, callee: Type) -> Option<Type> {
        let (db, arguments) = (self.db, &call.arguments);
        let def = self.module.def_of(call)?;
        let is_new_type = db.known_class_object(callee) == Some(KnownClass::NewType);
        let name = arguments.find_argument_value("name", 0);
        let value = arguments.find_argument_value(if is_new_type { "tp" } else { "value" }, 1);
        let count = 2 + usize::from(!is_new_type && arguments.find_keyword("type_params").is_some());
        let Some((name, value)) = name.zip(value).filter(|_| arguments.len() == count) else {
            // Keywords and stars are left to the binder, which can say more about them.
            if !arguments.keywords.is_empty() || arguments.args.iter().any(Expr::is_starred_expr) {
                return None;
            }
            let rule = if is_new_type { Rule::InvalidNewtype } else { Rule::InvalidTypeAliasType };
            self.visit_arguments(arguments);
            self.report(
                rule,
                call,
                format_args!("This takes 2 arguments, a name and a type, but has {}", arguments.len()),
            );
            return Some(Type::ERROR);
        };
        match (self.is_reporting(), is_new_type) {
            (true, true) => self.check_new_type(def, name, value),
            (true, false) => self.check_alias_call(def, name),
            (false, _) => {}
        }
        Some(db.special(if is_new_type { Special::NewType(def) } else { Special::Alias(def) }))
    }
}
