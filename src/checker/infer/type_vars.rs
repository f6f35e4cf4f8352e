//! Declarations of type variables in either syntax, and which function or class each use belongs to.

use crate::checker::prelude::*;
use crate::checker::types::{Extreme, Limit};

impl Db {
    /// The class that the call `def` calls.
    pub(crate) fn called_class(&self, def: DefId) -> Option<ClassId> {
        static CALLED: Query<DefId, Option<ClassId>> = Query::new();
        let call = self.call_node(def)?;
        self.query(&CALLED, def, || None, || self.class_of_class_object(self.infer_at(def).expression(&call.func)))
    }

    pub(crate) fn type_var_kind(&self, def: DefId) -> TypeVarKind {
        match self.definition(def).kind {
            DefinitionKind::TypeParam(ast::TypeParam::ParamSpec(_)) => TypeVarKind::ParamSpec,
            DefinitionKind::TypeParam(ast::TypeParam::TypeVarTuple(_)) => TypeVarKind::Tuple,
            DefinitionKind::Call(_) => match self.called_class(def).and_then(|class| self.known_of(class)) {
                Some(KnownClass::ParamSpec) => TypeVarKind::ParamSpec,
                Some(KnownClass::TypeVarTuple) => TypeVarKind::Tuple,
                _ => TypeVarKind::Type,
            },
            _ => TypeVarKind::Type,
        }
    }

    pub(crate) fn owned_type_var(&self, def: DefId, owner: Option<DefId>) -> TypeVar {
        TypeVar { def, owner, kind: self.type_var_kind(def), generation: 0 }
    }

    /// The variables that `owner[…]` declares.
    pub(crate) fn listed_type_params(&self, owner: DefId, params: &ast::TypeParams) -> Vec<TypeVar> {
        let module = self.module(owner.module);
        params.iter().filter_map(|param| Some(self.owned_type_var(module.def_of(param)?, Some(owner)))).collect()
    }

    /// The type parameters of the function or class `owner`.
    pub(crate) fn own_type_params(&self, owner: DefId) -> SmallVec<[TypeVar; 4]> {
        match self.definition(owner).kind {
            DefinitionKind::Function(_) => SmallVec::from_slice(&self.signature_of(owner).type_params),
            _ => SmallVec::from_slice(&self.class_type_params(ClassId(owner))),
        }
    }

    /// Whether `ty` mentions the variable that `declaration` declares, whatever it is bound by.
    pub(crate) fn mentions_declared(&self, ty: Type, declaration: DefId) -> bool {
        self.any_part(ty, Contents::TYPE_VAR, &mut |part| {
            self.as_type_var(part).is_some_and(|var| var.def == declaration)
        })
    }

    fn is_generic_over(&self, owner: DefId, declaration: DefId) -> bool {
        self.own_type_params(owner).iter().any(|var| var.def == declaration)
    }

    /// The keyword argument `name` of the call that declares `def`.
    pub(crate) fn declaring_keyword(&self, def: DefId, name: &str) -> Option<&Expr> {
        let call = self.call_node(def)?;
        Some(&call.arguments.find_keyword(name)?.value)
    }

    pub(crate) fn limit(&self, var: TypeVar) -> Limit {
        static LIMITS: Query<DefId, Limit> = Query::new();
        match var.kind {
            TypeVarKind::SelfType => Limit::Bound(self.identity_instance(ClassId(var.def))),
            TypeVarKind::Args => Limit::Bound(self.tuple(Tuple::homogeneous(Type::OBJECT))),
            TypeVarKind::Kwargs => Limit::Bound(
                self.materialize(self.known_generic(KnownClass::Dict, &[self.str(), Type::ANY]), Extreme::Top),
            ),
            TypeVarKind::Tuple | TypeVarKind::ParamSpec => Limit::Bound(Type::OBJECT),
            TypeVarKind::Type => self.query(
                &LIMITS,
                var.def,
                || Limit::Bound(Type::OBJECT),
                || self.infer_at(var.def).declared_limit(var.def),
            ),
        }
    }

    pub(crate) fn type_var_default(&self, var: TypeVar) -> Option<Type> {
        static DEFAULTS: Query<DefId, Option<Type>> = Query::new();
        (!var.is_self()).then(|| {
            self.query(&DEFAULTS, var.def, || Some(Type::UNKNOWN), || self.infer_at(var.def).declared_default(var.def))
        })?
    }

    /// `None` if it is to be inferred.
    pub(crate) fn declared_variance(&self, var: TypeVar) -> Option<Variance> {
        let is_set = |name| {
            self.declaring_keyword(var.def, name)
                .is_some_and(|value| self.truthiness(self.infer_at(var.def).expression(value)) == Truthiness::True)
        };
        match self.definition(var.def).kind {
            DefinitionKind::TypeParam(_) => None,
            _ if is_set("infer_variance") => None,
            _ if is_set("covariant") => Some(Variance::Covariant),
            _ if is_set("contravariant") => Some(Variance::Contravariant),
            _ => Some(Variance::Invariant),
        }
    }

    /// The bound and the constraints that are written in the declaration `def`.
    pub(crate) fn written_limit(&self, def: DefId) -> (Option<&Expr>, Option<&[Expr]>) {
        match self.definition(def).kind {
            DefinitionKind::TypeParam(ast::TypeParam::TypeVar(param)) => match param.bound.as_deref() {
                Some(Expr::Tuple(constraints)) => (None, Some(&constraints.elts)),
                bound => (bound, None),
            },
            DefinitionKind::Call(call) => (
                self.declaring_keyword(def, "bound").filter(|bound| !bound.is_none_literal_expr()),
                call.arguments.args.get(1..).filter(|constraints| !constraints.is_empty()),
            ),
            _ => (None, None),
        }
    }

    pub(crate) fn written_default(&self, def: DefId) -> Option<&Expr> {
        match self.definition(def).kind {
            DefinitionKind::TypeParam(param) => param.default(),
            _ => self.declaring_keyword(def, "default"),
        }
    }

    /// What the declaration says of an attribute of a type variable or alias, where the stubs say less.
    pub(crate) fn declared_attribute(&self, object: Type, name: &str) -> Option<Type> {
        let def = match (self.kind(object), name) {
            (Kind::Special(Special::TypeVar(def) | Special::Alias(def)), "__name__") => {
                return Some(self.str_literal(&self.definition(*def).name));
            }
            (Kind::Special(Special::TypeVar(def)), _) => *def,
            _ => return None,
        };
        let var = self.infer_at(def).bound_type_var(def);
        match (var.kind, name) {
            (TypeVarKind::Type, "__bound__") if self.written_limit(def).0.is_none() => Some(Type::NONE),
            (TypeVarKind::Type, "__bound__") => Some(self.bound_of(var)),
            (TypeVarKind::Type, "__constraints__") => {
                Some(self.tuple_of(self.constraints(var).unwrap_or_default().iter().copied()))
            }
            (TypeVarKind::Type, "__default__") if self.member(self.fallback(object), name).is_some() => {
                let no_default = || self.standard_symbol("typing_extensions", "NoDefault");
                self.type_var_default(var).or_else(|| Some(no_default()?.ty))
            }
            (TypeVarKind::ParamSpec, "args" | "kwargs") if self.called_class(def).is_none() => {
                Some(self.type_var(var.with_kind(if name == "args" { TypeVarKind::Args } else { TypeVarKind::Kwargs })))
            }
            _ => None,
        }
    }
}

impl Infer<'_> {
    fn declared_limit(&mut self, def: DefId) -> Limit {
        let db = self.db;
        let (bound, constraints) = db.written_limit(def);
        // A bound that mentions a type variable is an error, and could lead back to the variable itself.
        let mut concrete = |expr| {
            let ty = self.in_declaration(def, |infer| infer.type_expression(expr));
            db.erase(ty, db.free_type_vars(ty), Type::ERROR)
        };
        let bound = bound.map(&mut concrete);
        let constraints: Rc<[Type]> = constraints.unwrap_or_default().iter().map(concrete).collect();
        if constraints.len() > 1 {
            Limit::Constraints(constraints)
        } else {
            Limit::Bound(bound.unwrap_or(Type::OBJECT))
        }
    }

    pub(crate) fn declared_default(&mut self, def: DefId) -> Option<Type> {
        let db = self.db;
        let default = db.written_default(def)?;
        Some(self.in_declaration(def, |infer| match db.type_var_kind(def) {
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
        self.with_binder(Some(def), |this| if is_late { this.deferred(infer) } else { infer(this) })
    }

    /// `TypeVar(…)`, `ParamSpec(…)` or `TypeVarTuple(…)`.
    pub(super) fn type_var_call(&mut self, call: &ast::ExprCall) -> Option<Type> {
        let def = self.module.def_of(call)?;
        if self.is_reporting() {
            self.check_type_var_call(def, call);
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
            return db.owned_type_var(def, module.index().definition_at(owner).map(|index| module.def(index)));
        }
        let owner = self.generics_around().find(|&owner| db.is_generic_over(owner, def)).or_else(|| {
            match self.binder.map(|binder| db.definition(binder).kind) {
                Some(DefinitionKind::Function(_) | DefinitionKind::Class(_)) => self.binder,
                // A `type` statement lists all the variables that it is generic over.
                Some(DefinitionKind::TypeAlias(_)) => None,
                _ => self.factory_over(def).or(self.binder),
            }
        });
        db.owned_type_var(def, owner)
    }

    /// The function around here whose return type mentions the variable that `declaration` declares.
    pub(crate) fn factory_over(&self, declaration: DefId) -> Option<DefId> {
        let db = self.db;
        self.current_function().filter(|&function| db.mentions_declared(db.signature_of(function).returns, declaration))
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

    /// Adds the type variables that the type expression `expr` names and that belong to the binder.
    pub(crate) fn mentioned_type_vars(&mut self, expr: &Expr, found: &mut Vec<TypeVar>) {
        for (var, _) in self.type_var_mentions(expr) {
            if var.owner == self.binder && !found.contains(&var) {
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
