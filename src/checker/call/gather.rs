//! Gathering the constraints of a generic call, in an order that lets one argument say how to read another.

use ruff_python_ast::{self as ast, Expr};
use smallvec::{SmallVec, smallvec};

use super::demands::Demand;
use super::signature_check::SignatureCheck;
use crate::checker::relate::{self, Relation};
use crate::checker::solve::{Constraints, Side};
use crate::checker::types::{Contents, Kind, Substitution, Type, Variance};

pub(super) struct Gathered {
    pub(super) constraints: Constraints,
    /// For each demand that mentions a type parameter.
    pub(super) given: SmallVec<[Option<Given>; 4]>,
}

/// The type that an argument was inferred to have, and what was expected of it then.
#[derive(Clone, Copy)]
pub(super) struct Given {
    pub(super) ty: Type,
    pub(super) context: Option<Type>,
}

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// Its type is what it is.
    Fixed,
    /// A display or a call, which can adapt to the others.
    Flexible,
    /// A function, whose overloads, type parameters or lambda parameters follow from what it is applied to.
    Function,
}

impl SignatureCheck<'_> {
    /// With `loose`, the type arguments of a flexible argument are only lower bounds.
    pub(super) fn gather(&self, seed: &Constraints, loose: bool) -> Gathered {
        if seed.vars().is_empty() {
            return Gathered { constraints: seed.clone(), given: SmallVec::new() };
        }
        let mut gathered = self.round(seed, None, loose);
        // A lambda may take what a later argument gives, so each one can need a round of its own.
        let exprs = || self.demands.each.iter().filter_map(|demand| self.expr(demand));
        let waiting =
            exprs().map(count_lambdas).sum::<usize>().saturating_sub(exprs().any(Expr::is_lambda_expr).into());
        for _ in 0..waiting.min(seed.vars().len() + 1) {
            let known = gathered.constraints.contextual_solution(self.db);
            gathered = self.round(seed, Some(&known), loose);
            if gathered.constraints.contextual_solution(self.db) == known {
                break;
            }
        }
        gathered
    }

    fn round(&self, seed: &Constraints, earlier: Option<&Substitution>, loose: bool) -> Gathered {
        let (db, demands) = (self.db, &self.demands.each);
        let mut gathered = Gathered { constraints: seed.clone(), given: smallvec![None; demands.len()] };
        let generic = (0..demands.len()).filter(|&position| db.mentions(demands[position].wanted, seed.vars()));
        let mut order: SmallVec<[(Stage, usize); 4]> =
            generic.map(|position| (self.stage(&demands[position]), position)).collect();
        order.sort_unstable();
        for (stage, position) in order {
            let (demand, constraints) = (&demands[position], &mut gathered.constraints);
            let context = self.expr(demand).map(|expr| match earlier {
                Some(earlier) if count_lambdas(expr) > 0 => db.substitute(demand.wanted, earlier),
                _ => self.context(demand, stage, constraints),
            });
            let ty = self.given(demand, || context.unwrap_or(Type::UNKNOWN));
            let mark = constraints.mark();
            Relation::inferring(db, constraints).holds(ty, demand.wanted);
            if stage != Stage::Function && !ty.is_never() {
                // An empty collection says nothing of what a mutable result will come to hold.
                let is_mutable = |var| db.variance_in(self.signature.returns, var) == Variance::Invariant;
                constraints.revise_since(mark, |var, side, bound| {
                    let is_empty = side == Side::Lower && bound.is_never() && is_mutable(var);
                    (!is_empty).then_some(side)
                });
            }
            match self.expr(demand) {
                // A lambda takes whatever it was told to, which is no news.
                Some(Expr::Lambda(_)) => {
                    constraints.revise_since(mark, |_, side, _| (side != Side::Upper).then_some(side))
                }
                Some(_) if loose => constraints
                    .revise_since(mark, |_, side, _| Some(if side == Side::Exact { Side::Lower } else { side })),
                _ => {}
            }
            gathered.given[position] = Some(Given { ty, context });
        }
        gathered
    }

    fn stage(&self, demand: &Demand) -> Stage {
        let kind = match (demand.argument, demand.given) {
            (Some(position), None) => Some(self.db.kind(self.call.arguments[position].ty)),
            _ => None,
        };
        let is_function =
            matches!(kind, Some(Kind::Function(_) | Kind::BoundMethod { .. } | Kind::Callable(_) | Kind::Class(_)))
                || matches!(self.db.kind(demand.wanted), Kind::Callable(_)) && self.expr(demand).is_none();
        match self.expr(demand) {
            _ if is_function && self.db.as_type_var(demand.wanted).is_none() => Stage::Function,
            Some(_) => Stage::Flexible,
            None => Stage::Fixed,
        }
    }

    /// What to expect of the argument for `demand`, from what is known so far.
    fn context(&self, demand: &Demand, stage: Stage, constraints: &Constraints) -> Type {
        let db = self.db;
        let so_far = || db.substitute(demand.wanted, &constraints.contextual_solution(db));
        if stage == Stage::Function {
            return so_far();
        }
        let required = db.substitute(demand.wanted, &constraints.contexts(db));
        // A display that can be read as what the other arguments already are need not add anything.
        let is_display = self.expr(demand).is_some_and(|expr| !matches!(expr, Expr::Call(_) | Expr::Tuple(_)));
        let shared = (is_display && db.contains(required, Contents::UNSOLVED)).then(so_far);
        shared
            .filter(|&shared| {
                !db.contains(shared, Contents::UNSOLVED)
                    && relate::is_assignable(db, self.given(demand, || shared), shared)
            })
            .unwrap_or(required)
    }
}

fn count_lambdas(expr: &Expr) -> usize {
    match expr {
        Expr::Lambda(_) => 1,
        Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
            elts.iter().map(count_lambdas).sum()
        }
        _ => 0,
    }
}
