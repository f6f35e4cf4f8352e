//! Type aliases in all their spellings.

pub(super) mod recursion;

use std::rc::Rc;

use ruff_python_ast::{self as ast, Expr};

use self::recursion::is_recursive_alias;
use super::annotation::objects::{is_type_object, takes_type_arguments};
use super::definitions::{declaration, declared_for};
use super::type_vars::{called_class, declaring_keyword, listed_type_params};
use super::{Infer, infer_at};
use crate::checker::bind::{DefinitionKind, KnownClass};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::queries;
use crate::checker::registry::Rule;
use crate::checker::syntax::is_dotted_name;
use crate::checker::types::{Kind, Special, Type, TypeVar};

/// Whether `def` is `X: TypeAlias = …`, or an assignment whose value reads as a type expression.
pub(super) fn is_assigned_alias(db: &Db, def: DefId) -> bool {
    static IS_ALIAS: Query<DefId, bool> = Query::new();
    let definition = db.definition(def);
    match (definition.kind, definition.kind.value()) {
        _ if definition.known.is_some() => false,
        (DefinitionKind::Annotated(_), Some(_)) => {
            self::declaration(db, def).is_some_and(|declaration| declaration.is_alias)
        }
        (_, Some(value @ (Expr::Subscript(_) | Expr::BinOp(_)))) => db.query(
            &IS_ALIAS,
            def,
            || true,
            || declared_for(db, def).is_none() && infer_at(db, def).reads_as_type(value),
        ),
        _ => false,
    }
}

/// Whether `def` says that it is an alias: by `type`, by `TypeAlias` or as a call of `TypeAliasType`.
pub(super) fn is_explicit_alias(db: &Db, def: DefId) -> bool {
    match db.definition(def).kind {
        DefinitionKind::TypeAlias(_) => true,
        DefinitionKind::Annotated(_) => is_assigned_alias(db, def),
        DefinitionKind::Call(_) => {
            called_class(db, def).is_some_and(|class| db.is_known(class, KnownClass::TypeAliasType))
        }
        _ => false,
    }
}

pub(crate) fn alias_expression(db: &Db, def: DefId) -> Option<&Expr> {
    match db.definition(def).kind {
        DefinitionKind::TypeAlias(alias) => Some(&alias.value),
        DefinitionKind::Call(call) => call.arguments.find_argument_value("value", 1),
        kind => kind.value(),
    }
}

/// Where the value of the alias `def` is evaluated.
pub(crate) fn infer_in_alias(db: &Db, def: DefId) -> Infer<'_> {
    let mut infer = infer_at(db, def);
    if let DefinitionKind::TypeAlias(alias) = db.definition(def).kind {
        infer.scope = infer.index().scope_of(alias).unwrap_or(infer.scope);
    }
    Infer { type_var_owner: Some(def), is_deferred: infer.is_never_run(db.definition(def).range), ..infer }
}

/// What the alias `def` stands for, in terms of its own type parameters.
pub(crate) fn alias_value(db: &Db, def: DefId) -> Type {
    static VALUES: Query<DefId, Type> = Query::new();
    db.query(
        &VALUES,
        def,
        || Type::DIVERGENT,
        || alias_expression(db, def).map_or(Type::ERROR, |value| infer_in_alias(db, def).type_expression(value)),
    )
}

pub(crate) fn alias_type_params(db: &Db, def: DefId) -> Rc<[TypeVar]> {
    static PARAMS: Query<DefId, Rc<[TypeVar]>> = Query::new();
    db.query(&PARAMS, def, Rc::default, || {
        let mentions = match db.definition(def).kind {
            DefinitionKind::TypeAlias(alias) => {
                return alias
                    .type_params
                    .as_ref()
                    .map(|params| listed_type_params(db, def, params))
                    .unwrap_or_default()
                    .into();
            }
            DefinitionKind::Call(_) => declaring_keyword(db, def, "type_params"),
            kind => kind.value(),
        };
        let mut params = Vec::new();
        mentions.into_iter().for_each(|expr| infer_in_alias(db, def).mentioned_type_vars(expr, &mut params));
        params.into()
    })
}

/// What the alias `def` denotes without type arguments.
pub(super) fn bare_alias(db: &Db, def: DefId) -> Type {
    apply_alias(db, def, db.complete_arguments(&alias_type_params(db, def), &[]))
}

/// The alias `def` with `args`. Only one that has a name at run time, or is recursive, stays an alias.
pub(super) fn apply_alias(db: &Db, def: DefId, args: Vec<Type>) -> Type {
    if db.definition(def).kind.value().is_none() || is_recursive_alias(db, def) {
        return db.intern(Kind::Alias { def, args: args.into() });
    }
    db.applied_alias_value(def, &args)
}

impl Infer<'_> {
    /// The assigned alias that the dotted name `expr` refers to.
    pub(super) fn referenced_alias(&self, expr: &Expr) -> Option<DefId> {
        self.referenced_definition(expr).filter(|&def| is_assigned_alias(self.db, def))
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
                    || is_dotted_name(&subscript.value) && takes_type_arguments(db, self.expression(&subscript.value))
            }
            Expr::Name(_) | Expr::Attribute(_) => {
                self.referenced_alias(expr).is_some() || is_type_object(db, self.expression(expr))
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
        let (Some(name), Some(value), true) = (name, value, arguments.len() == count) else {
            // Keywords and stars are left to the call checker, which can say more about them.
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
            (true, true) => queries::check_new_type(self, def, name, value),
            (true, false) => queries::check_alias_call(self, def, name),
            (false, _) => {}
        }
        Some(db.special(if is_new_type { Special::NewType(def) } else { Special::Alias(def) }))
    }
}
