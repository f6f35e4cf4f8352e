//! Declarations of type variables in either syntax, and which function or class each use belongs to.

use std::rc::Rc;

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};
use smallvec::SmallVec;

use super::functions::signature_of;
use super::{Infer, infer_at};
use crate::checker::bind::{DefinitionKind, KnownClass, ScopeKind};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::registry::Rule;
use crate::checker::types::{
    BoundOrConstraints, ClassId, Contents, Kind, MaterializationKind, Special, Truthiness, Tuple, Type, TypeVar,
    TypeVarKind, Variance,
};
use crate::checker::{members, queries};

/// The class that the call `def` calls.
pub(crate) fn called_class(db: &Db, def: DefId) -> Option<ClassId> {
    static CALLED: Query<DefId, Option<ClassId>> = Query::new();
    let call = db.call_node(def)?;
    db.query(&CALLED, def, || None, || db.class_of_class_object(infer_at(db, def).expression(&call.func)))
}

pub(crate) fn type_var_kind(db: &Db, def: DefId) -> TypeVarKind {
    match db.definition(def).kind {
        DefinitionKind::TypeParam(ast::TypeParam::ParamSpec(_)) => TypeVarKind::ParamSpec,
        DefinitionKind::TypeParam(ast::TypeParam::TypeVarTuple(_)) => TypeVarKind::Tuple,
        DefinitionKind::Call(_) => match called_class(db, def).and_then(|class| db.known_of(class)) {
            Some(KnownClass::ParamSpec) => TypeVarKind::ParamSpec,
            Some(KnownClass::TypeVarTuple) => TypeVarKind::Tuple,
            _ => TypeVarKind::Type,
        },
        _ => TypeVarKind::Type,
    }
}

pub(crate) fn owned_type_var(db: &Db, def: DefId, owner: Option<DefId>) -> TypeVar {
    TypeVar { def, owner, kind: type_var_kind(db, def), generation: 0 }
}

/// The variables that `owner[…]` declares.
pub(crate) fn listed_type_params(db: &Db, owner: DefId, params: &ast::TypeParams) -> Vec<TypeVar> {
    let module = db.module(owner.module);
    params.iter().filter_map(|param| Some(owned_type_var(db, module.def_of(param)?, Some(owner)))).collect()
}

/// The type parameters of the function or class `owner`.
pub(crate) fn own_type_params(db: &Db, owner: DefId) -> SmallVec<[TypeVar; 4]> {
    match db.definition(owner).kind {
        DefinitionKind::Function(_) => SmallVec::from_slice(&signature_of(db, owner).type_params),
        _ => SmallVec::from_slice(&queries::class_type_params(db, ClassId(owner))),
    }
}

/// Whether `ty` mentions the variable that `declaration` declares, whatever it is bound by.
pub(crate) fn mentions_declared(db: &Db, ty: Type, declaration: DefId) -> bool {
    db.any_part(ty, Contents::TYPE_VAR, &mut |part| db.as_type_var(part).is_some_and(|var| var.def == declaration))
}

fn is_generic_over(db: &Db, owner: DefId, declaration: DefId) -> bool {
    own_type_params(db, owner).iter().any(|var| var.def == declaration)
}

/// The keyword argument `name` of the call that declares `def`.
pub(crate) fn declaring_keyword<'db>(db: &'db Db, def: DefId, name: &str) -> Option<&'db Expr> {
    let call = db.call_node(def)?;
    Some(&call.arguments.find_keyword(name)?.value)
}

pub(crate) fn bound_or_constraints(db: &Db, var: TypeVar) -> BoundOrConstraints {
    static LIMITS: Query<DefId, BoundOrConstraints> = Query::new();
    match var.kind {
        TypeVarKind::SelfType => BoundOrConstraints::Bound(db.identity_instance(ClassId(var.def))),
        TypeVarKind::Args => BoundOrConstraints::Bound(db.tuple(Tuple::homogeneous(Type::OBJECT))),
        TypeVarKind::Kwargs => BoundOrConstraints::Bound(
            db.materialize(db.known_generic(KnownClass::Dict, &[db.str(), Type::ANY]), MaterializationKind::Top),
        ),
        TypeVarKind::Tuple | TypeVarKind::ParamSpec => BoundOrConstraints::Bound(Type::OBJECT),
        TypeVarKind::Type => db.query(
            &LIMITS,
            var.def,
            || BoundOrConstraints::Bound(Type::OBJECT),
            || infer_at(db, var.def).declared_limit(var.def),
        ),
    }
}

pub(crate) fn type_var_default(db: &Db, var: TypeVar) -> Option<Type> {
    static DEFAULTS: Query<DefId, Option<Type>> = Query::new();
    (!var.is_self()).then(|| {
        db.query(&DEFAULTS, var.def, || Some(Type::UNKNOWN), || infer_at(db, var.def).declared_default(var.def))
    })?
}

/// `None` if it is to be inferred.
pub(crate) fn declared_variance(db: &Db, var: TypeVar) -> Option<Variance> {
    let is_set = |name| {
        declaring_keyword(db, var.def, name)
            .is_some_and(|value| db.truthiness(infer_at(db, var.def).expression(value)) == Truthiness::True)
    };
    match db.definition(var.def).kind {
        DefinitionKind::TypeParam(_) => None,
        _ if is_set("infer_variance") => None,
        _ if is_set("covariant") => Some(Variance::Covariant),
        _ if is_set("contravariant") => Some(Variance::Contravariant),
        _ => Some(Variance::Invariant),
    }
}

/// The bound and the constraints that are written in the declaration `def`.
pub(crate) fn written_limit(db: &Db, def: DefId) -> (Option<&Expr>, Option<&[Expr]>) {
    match db.definition(def).kind {
        DefinitionKind::TypeParam(ast::TypeParam::TypeVar(param)) => match param.bound.as_deref() {
            Some(Expr::Tuple(constraints)) => (None, Some(&constraints.elts)),
            bound => (bound, None),
        },
        DefinitionKind::Call(call) => (
            declaring_keyword(db, def, "bound").filter(|bound| !bound.is_none_literal_expr()),
            call.arguments.args.get(1..).filter(|constraints| !constraints.is_empty()),
        ),
        _ => (None, None),
    }
}

pub(crate) fn written_default(db: &Db, def: DefId) -> Option<&Expr> {
    match db.definition(def).kind {
        DefinitionKind::TypeParam(param) => param.default(),
        _ => declaring_keyword(db, def, "default"),
    }
}

/// What the declaration says of an attribute of a type variable or alias, where the stubs say less.
pub(crate) fn declared_attribute(db: &Db, object: Type, name: &str) -> Option<Type> {
    let def = match (db.kind(object), name) {
        (Kind::Special(Special::TypeVar(def) | Special::Alias(def)), "__name__") => {
            return Some(db.str_literal(&db.definition(*def).name));
        }
        (Kind::Special(Special::TypeVar(def)), _) => *def,
        _ => return None,
    };
    let var = infer_at(db, def).bound_type_var(def);
    match (var.kind, name) {
        (TypeVarKind::Type, "__bound__") if written_limit(db, def).0.is_none() => Some(Type::NONE),
        (TypeVarKind::Type, "__bound__") => Some(db.bound_of(var)),
        (TypeVarKind::Type, "__constraints__") => {
            Some(db.tuple_of(db.constraints(var).unwrap_or_default().iter().copied()))
        }
        (TypeVarKind::Type, "__default__") if members::member(db, db.fallback(object), name).is_some() => {
            let no_default = || db.standard_symbol("typing_extensions", "NoDefault");
            type_var_default(db, var).or_else(|| Some(no_default()?.ty))
        }
        (TypeVarKind::ParamSpec, "args" | "kwargs") if called_class(db, def).is_none() => {
            Some(db.type_var(var.with_kind(if name == "args" { TypeVarKind::Args } else { TypeVarKind::Kwargs })))
        }
        _ => None,
    }
}

impl Infer<'_> {
    fn declared_limit(&mut self, def: DefId) -> BoundOrConstraints {
        let db = self.db;
        let (bound, constraints) = written_limit(db, def);
        // A bound that mentions a type variable is an error, and could lead back to the variable itself.
        let mut concrete = |expr| {
            let ty = self.in_declaration(def, |infer| infer.type_expression(expr));
            db.erase(ty, db.free_type_vars(ty), Type::ERROR)
        };
        let bound = bound.map(&mut concrete);
        let constraints: Rc<[Type]> = constraints.unwrap_or_default().iter().map(concrete).collect();
        if constraints.len() > 1 {
            BoundOrConstraints::Constraints(constraints)
        } else {
            BoundOrConstraints::Bound(bound.unwrap_or(Type::OBJECT))
        }
    }

    pub(crate) fn declared_default(&mut self, def: DefId) -> Option<Type> {
        let db = self.db;
        let default = written_default(db, def)?;
        Some(self.in_declaration(def, |infer| match type_var_kind(db, def) {
            TypeVarKind::ParamSpec => infer.parameter_list_argument(default, Rule::InvalidParamspec),
            TypeVarKind::Tuple => db.tuple(infer.unpacked(default).unwrap_or_else(|| {
                let message = format_args!("The default of a `TypeVarTuple` must be unpacked");
                infer.report(Rule::InvalidLegacyTypeVariable, default, message);
                infer.type_expression(default);
                Tuple::homogeneous(Type::ERROR)
            })),
            _ => infer.type_expression(default),
        }))
    }

    /// Runs `infer` as the bound or default of `def` is evaluated: late, unless it is the argument of a call that runs.
    pub(crate) fn in_declaration<R>(&mut self, def: DefId, infer: impl FnOnce(&mut Self) -> R) -> R {
        let definition = self.db.definition(def);
        let is_late = self.is_never_run(definition.range) || !matches!(definition.kind, DefinitionKind::Call(_));
        self.with_type_var_owner(Some(def), |this| if is_late { this.deferred(infer) } else { infer(this) })
    }

    /// `TypeVar(…)`, `ParamSpec(…)` or `TypeVarTuple(…)`.
    pub(super) fn type_var_call(&mut self, call: &ast::ExprCall) -> Option<Type> {
        let def = self.module.def_of(call)?;
        if self.is_reporting() {
            queries::check_type_var_call(self, def, call);
        }
        Some(self.db.special(Special::TypeVar(def)))
    }

    /// The variable that `def` declares, as it is bound here.
    pub(crate) fn bound_type_var(&self, def: DefId) -> TypeVar {
        let db = self.db;
        let module = db.module(def.module);
        if let (DefinitionKind::TypeParam(_), ScopeKind::TypeParams(owner)) =
            (db.definition(def).kind, module.index().scope(db.definition(def).scope).kind)
        {
            return owned_type_var(db, def, module.index().definition_at(owner).map(|index| module.def(index)));
        }
        let owner = self.generics_around().find(|&owner| is_generic_over(db, owner, def)).or_else(|| {
            match self.type_var_owner.map(|type_var_owner| db.definition(type_var_owner).kind) {
                Some(DefinitionKind::Function(_) | DefinitionKind::Class(_)) => self.type_var_owner,
                // A `type` statement lists all the variables that it is generic over.
                Some(DefinitionKind::TypeAlias(_)) => None,
                _ => self.factory_over(def).or(self.type_var_owner),
            }
        });
        owned_type_var(db, def, owner)
    }

    /// The function around here whose return type mentions the variable that `declaration` declares.
    pub(crate) fn factory_over(&self, declaration: DefId) -> Option<DefId> {
        let db = self.db;
        self.current_function()
            .filter(|&function| mentions_declared(db, signature_of(db, function).returns, declaration))
    }

    /// The functions and classes whose type variables can be used here, innermost first.
    pub(crate) fn generics_around(&self) -> impl Iterator<Item = DefId> {
        let mut has_left_class = false;
        self.index().ancestors(self.scope).filter_map(move |(_, scope)| match scope.kind {
            ScopeKind::Function(function) => self.module.def_of(function),
            ScopeKind::Class(class) if !std::mem::replace(&mut has_left_class, true) => self.module.def_of(class),
            _ => None,
        })
    }

    /// Adds the type variables that the type expression `expr` names and that belong to the owner of type variables.
    pub(crate) fn mentioned_type_vars(&mut self, expr: &Expr, found: &mut Vec<TypeVar>) {
        for (var, _) in self.type_var_mentions(expr) {
            if var.owner == self.type_var_owner && !found.contains(&var) {
                found.push(var);
            }
        }
    }

    /// Each place where the type expression `expr` names a type variable. It is not evaluated.
    pub(crate) fn type_var_mentions(&self, expr: &Expr) -> Vec<(TypeVar, TextRange)> {
        let db = self.db;
        let mut found = Vec::new();
        self.quietly().each_reference(expr, &mut |infer, reference| {
            let is_declaration = |def| match db.definition(def).kind {
                DefinitionKind::TypeParam(_) => true,
                kind => kind.value().is_some_and(Expr::is_call_expr),
            };
            if infer.referenced_definition(reference).is_none_or(is_declaration)
                && let Kind::Special(Special::TypeVar(def)) = db.kind(infer.expression(reference))
            {
                found.push((infer.bound_type_var(*def), reference.range()));
            }
        });
        found
    }
}

/// An instance of the class that was called to make `def`, or that its syntax implies.
pub(crate) fn declaring_instance(db: &Db, def: DefId) -> Type {
    match db.definition(def).kind {
        DefinitionKind::Call(call) => {
            db.instance_of_class_object(infer_at(db, def).expression(&call.func)).unwrap_or(Type::UNKNOWN)
        }
        DefinitionKind::TypeParam(ast::TypeParam::TypeVar(_)) => db.known_instance(KnownClass::TypeVar),
        DefinitionKind::TypeParam(ast::TypeParam::ParamSpec(_)) => db.known_instance(KnownClass::ParamSpec),
        DefinitionKind::TypeParam(ast::TypeParam::TypeVarTuple(_)) => db.known_instance(KnownClass::TypeVarTuple),
        _ => db.known_instance(KnownClass::TypeAliasType),
    }
}
