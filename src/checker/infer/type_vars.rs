//! Declarations of type variables in either syntax, and which function or class each use belongs to.

use crate::checker::prelude::*;
use crate::checker::types::Limit;

impl Db {
    pub(crate) fn type_var_kind(&self, def: DefId) -> TypeVarKind {
        match self.definition(def).kind {
            DefinitionKind::TypeParam(ast::TypeParam::ParamSpec(_)) => TypeVarKind::ParamSpec,
            DefinitionKind::TypeParam(ast::TypeParam::TypeVarTuple(_)) => TypeVarKind::Tuple,
            DefinitionKind::Call(call) => match self.known_class_object(self.infer_at(def).expression(&call.func)) {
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

    /// The keyword argument `name` of the call that declares `def`.
    pub(crate) fn declaring_keyword(&self, def: DefId, name: &str) -> Option<&Expr> {
        let DefinitionKind::Call(call) = self.definition(def).kind else { return None };
        Some(&call.arguments.find_keyword(name)?.value)
    }

    pub(crate) fn limit(&self, var: TypeVar) -> Limit {
        static LIMITS: Query<DefId, Limit> = Query::new();
        match var.kind {
            TypeVarKind::SelfType => Limit::Bound(self.identity_instance(ClassId(var.def))),
            TypeVarKind::Args => Limit::Bound(self.tuple(Tuple::homogeneous(Type::OBJECT))),
            TypeVarKind::Kwargs => Limit::Bound(self.known_generic(KnownClass::Dict, &[self.str(), Type::ANY])),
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
}

impl Infer<'_> {
    pub(crate) fn declared_limit(&mut self, def: DefId) -> Limit {
        let db = self.db;
        let (bound, constraints) = match db.definition(def).kind {
            DefinitionKind::TypeParam(ast::TypeParam::TypeVar(param)) => match param.bound.as_deref() {
                Some(Expr::Tuple(constraints)) => (None, &constraints.elts[..]),
                bound => (bound, &[][..]),
            },
            DefinitionKind::Call(call) => {
                (db.declaring_keyword(def, "bound"), call.arguments.args.get(1..).unwrap_or_default())
            }
            _ => (None, &[][..]),
        };
        // A bound that mentions a type variable is an error, and could lead back to the variable itself.
        let mut concrete = |expr| {
            let ty = self.in_declaration(def, |infer| infer.type_expression(expr));
            db.substitute(
                ty,
                &db.free_type_vars(ty).into_iter().map(|var| (var, db.gradual_value(var, Type::ERROR))).collect(),
            )
        };
        let bound = bound.filter(|bound| !bound.is_none_literal_expr()).map(&mut concrete);
        let constraints: Rc<[Type]> = constraints.iter().map(concrete).collect();
        if constraints.len() > 1 {
            Limit::Constraints(constraints)
        } else {
            Limit::Bound(bound.unwrap_or(Type::OBJECT))
        }
    }

    pub(crate) fn declared_default(&mut self, def: DefId) -> Option<Type> {
        let db = self.db;
        let default = match db.definition(def).kind {
            DefinitionKind::TypeParam(param) => param.default(),
            _ => db.declaring_keyword(def, "default"),
        }?;
        Some(self.in_declaration(def, |infer| match db.type_var_kind(def) {
            TypeVarKind::ParamSpec => infer.parameter_list_argument(default),
            TypeVarKind::Tuple => db.tuple(infer.tuple_elements(std::slice::from_ref(default))),
            _ => infer.type_expression(default),
        }))
    }

    fn in_declaration<R>(&mut self, def: DefId, infer: impl FnOnce(&mut Self) -> R) -> R {
        self.with_binder(Some(def), |this| this.deferred(infer))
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
        let is_class_header = self.binder.is_some_and(|binder| db.class_node(ClassId(binder)).is_some());
        let owner = if is_class_header { None } else { self.enclosing_owner(def) };
        db.owned_type_var(def, owner.or(self.binder))
    }

    /// The function or class around here that is generic over the legacy variable `def`.
    pub(crate) fn enclosing_owner(&self, def: DefId) -> Option<DefId> {
        let db = self.db;
        let mut has_left_class = false;
        self.index().ancestors(self.scope).find_map(|(_, scope)| match scope.kind {
            ScopeKind::Function(function) => {
                let owner = self.module.def_of(function)?;
                let signature = db.signature_of(owner);
                let is_own = |part| db.as_type_var(part).is_some_and(|var| var.def == def && var.owner == Some(owner));
                signature
                    .types()
                    .any(|ty| db.any_part(ty, Contents::TYPE_VAR, &mut |part| is_own(part)))
                    .then_some(owner)
            }
            ScopeKind::Class(class) if !std::mem::replace(&mut has_left_class, true) => self
                .module
                .def_of(class)
                .filter(|&owner| db.class_type_params(ClassId(owner)).iter().any(|var| var.def == def)),
            _ => None,
        })
    }

    /// Adds the type variables that are named in the type expression `expr`, without evaluating it.
    pub(crate) fn mentioned_type_vars(&mut self, expr: &Expr, found: &mut Vec<TypeVar>) {
        let db = self.db;
        self.each_reference(expr, &mut |infer, reference| {
            let is_assigned_call = |def| db.definition(def).kind.value().is_some_and(Expr::is_call_expr);
            let may_be_variable = infer.referenced_definition(reference).is_none_or(is_assigned_call);
            if let Some(Kind::Special(Special::TypeVar(def))) =
                may_be_variable.then(|| db.kind(infer.expression(reference)))
            {
                let var = infer.bound_type_var(*def);
                if !found.contains(&var) {
                    found.push(var);
                }
            }
        });
    }
}
