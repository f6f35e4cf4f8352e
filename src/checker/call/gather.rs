//! Gathering the bounds of a generic call, in an order that lets one argument say how to read another.

use ruff_python_ast::{self as ast, Expr};
use smallvec::{SmallVec, smallvec};

use super::as_callable;
use super::demands::Demand;
use super::signature_check::{Faults, SignatureCheck};
use crate::checker::limits::MAX_LAMBDA_PASSES;
use crate::checker::queries;
use crate::checker::relate::{self, Relation};
use crate::checker::solve::{Bound, Evidence, InferenceTable, Promotion, Propagation, Side};
use crate::checker::types::{Contents, Kind, Substitution, Type, TypeVar, Variance};

pub(super) struct Gathered {
    pub(super) table: InferenceTable,
    /// For each demand that mentions a type parameter.
    pub(super) given: SmallVec<[Option<Given>; 4]>,
    /// A demand that no value of the type parameters can meet.
    pub(super) unmet: Option<usize>,
    /// Whether two bounds were in conflict, which other alternatives might avoid.
    pub(super) has_conflict: bool,
    pub(super) contradiction: Option<Contradiction>,
    /// Whether a display or a call has pinned a variable, which it need not do if it is read as adaptable.
    pub(super) is_pinned_by_display: bool,
    /// Whether a bound has come from an argument that could still be read in another way.
    has_read_expression: bool,
}

/// The type that an argument was inferred to have, and what was expected of it then.
#[derive(Clone, Copy)]
pub(super) struct Given {
    pub(super) ty: Type,
    pub(super) context: Option<Type>,
}

/// A demand that cannot be met together with an earlier bound. A dynamic value for the variable would hide that.
#[derive(Clone, Copy)]
pub(super) struct Contradiction {
    pub(super) demand: usize,
    pub(super) with: Bound,
}

/// How the type arguments of a display or a call among the arguments count.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Displays {
    AsInferred,
    /// They are only lower bounds: `[True]` can be made a `list[int]` to agree with another argument.
    Adaptable,
}

/// The order in which arguments are compared with their parameters.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Stage {
    /// Its type is what it is.
    Fixed,
    /// A value whose methods are to take other arguments, which choose among their overloads.
    Consumer,
    /// A display or a call, which can adapt to the others.
    Flexible,
    /// A function, whose type parameters follow from what it is applied to.
    Function,
    /// An overloaded function. What it is applied to chooses its overload, and that may be the result of another function.
    Overloaded,
    /// A lambda or a display of them, whose parameters get their types from all the rest.
    Lambda,
}

impl SignatureCheck<'_> {
    pub(super) fn gather(&self, table: InferenceTable, displays: Displays) -> Gathered {
        let (db, demands) = (self.db, &self.demands.each);
        let mut gathered = Gathered {
            table,
            given: smallvec![None; demands.len()],
            unmet: None,
            has_conflict: false,
            contradiction: None,
            is_pinned_by_display: false,
            has_read_expression: false,
        };
        let mut order: SmallVec<[(Stage, usize); 4]> = SmallVec::new();
        for (position, demand) in demands.iter().enumerate() {
            if db.mentions(demand.wanted, &self.signature.type_params) {
                order.push((self.stage(demand), position));
            }
        }
        order.sort_unstable();
        let (others, lambdas) = order.split_at(order.partition_point(|&(stage, _)| stage != Stage::Lambda));
        for &(stage, position) in others {
            let demand = &demands[position];
            let context = self.expr(demand).map(|_| self.context(demand, stage, &gathered.table));
            self.compare(position, stage, context, displays, &mut gathered);
            if gathered.unmet.is_some() && self.faults == Faults::First {
                return gathered;
            }
        }
        self.gather_forwarded(&mut gathered.table);
        if !lambdas.is_empty() {
            let lambdas: Vec<usize> = lambdas.iter().map(|&(_, position)| position).collect();
            self.gather_lambdas(&lambdas, displays, &mut gathered);
        }
        gathered
    }

    /// Adds the bounds under which the demand at `position` is met, with its argument read in `context`.
    fn compare(
        &self,
        position: usize,
        stage: Stage,
        context: Option<Type>,
        displays: Displays,
        gathered: &mut Gathered,
    ) {
        let (db, demand) = (self.db, &self.demands.each[position]);
        let (ty, expr) = (self.given(demand, context.unwrap_or(Type::UNKNOWN)), self.expr(demand));
        let evidence = match expr {
            Some(Expr::Lambda(_)) => Evidence::Lambda,
            Some(_) if displays == Displays::Adaptable => Evidence::AdaptableValue,
            _ if stage >= Stage::Function || ty.is_never() => Evidence::Plain,
            _ => Evidence::Value,
        };
        gathered.given[position] = Some(Given { ty, context });
        gathered.has_read_expression |= expr.is_some() || demand.given.is_some();
        let table = &mut gathered.table;
        let before = table.snapshot();
        table.prepare(evidence, Propagation::On);
        let mut holds = Relation::inferring(db, table).holds(ty, demand.wanted);
        if !holds && let Some(conflict) = table.conflict() {
            table.roll_back(before);
            table.prepare(evidence, Propagation::Off);
            holds = Relation::inferring(db, table).holds(ty, demand.wanted);
            gathered.has_conflict = true;
            if !gathered.has_read_expression {
                gathered.contradiction.get_or_insert(Contradiction { demand: position, with: conflict });
            }
        }
        // `[1]` is no `list[T | None]` as it stands, but it can be made one, and then says what `T` is.
        if !holds
            && expr.is_some()
            && evidence == Evidence::Value
            && table.refusals() == 0
            && table.bounds_since(before).is_empty()
        {
            table.prepare(Evidence::AdaptableValue, Propagation::On);
            holds = Relation::inferring(db, table).holds(ty, demand.wanted);
        }
        if expr.is_some() {
            gathered.is_pinned_by_display |= table.bounds_since(before).iter().any(|bound| bound.side == Side::Exact);
        } else if !holds && gathered.unmet.is_none() && demand.given.is_none() {
            let loosest = || db.erase(demand.wanted, self.signature.type_params.iter().copied(), Type::UNKNOWN);
            if table.refusals() > 0 || !relate::is_assignable(db, ty, loosest()) {
                gathered.unmet = Some(position);
            }
        }
    }

    /// Each lambda waits for those whose results it takes. Only a circle among them needs another pass.
    fn gather_lambdas(&self, lambdas: &[usize], displays: Displays, gathered: &mut Gathered) {
        let (db, demands) = (self.db, &self.demands.each);
        let so_far = |table: &InferenceTable| table.solve(db, Promotion::All).so_far(db);
        let count: usize =
            lambdas.iter().filter_map(|&position| self.expr(&demands[position])).map(count_lambdas).sum();
        let is_alone = count == 1 && self.expr(&demands[lambdas[0]]).is_some_and(Expr::is_lambda_expr);
        let before = gathered.table.snapshot();
        let mut earlier: Option<Substitution> = None;
        for _ in 0..MAX_LAMBDA_PASSES {
            gathered.table.roll_back(before);
            let mut waiting = lambdas.to_vec();
            let mut inputs: Vec<(TypeVar, Option<Type>)> = Vec::new();
            while !waiting.is_empty() {
                let known = earlier.clone().unwrap_or_else(|| so_far(&gathered.table));
                let position = waiting.remove(self.readiest_lambda(&waiting, &known));
                let wanted = demands[position].wanted;
                self.compare(position, Stage::Lambda, Some(db.substitute(wanted, &known)), displays, gathered);
                if !is_alone {
                    inputs.extend(self.inputs_of(wanted).map(|var| (var, known.get(var))));
                }
            }
            if inputs.is_empty() {
                return;
            }
            let known = so_far(&gathered.table);
            if inputs.iter().all(|&(var, value)| known.get(var) == value) {
                return;
            }
            earlier = Some(known);
        }
    }

    /// The place in `waiting` of the lambda to infer next: one whose inputs no other gives, or at least are known.
    fn readiest_lambda(&self, waiting: &[usize], known: &Substitution) -> usize {
        if waiting.len() == 1 {
            return 0;
        }
        let (db, demands) = (self.db, &self.demands.each);
        let gives = |position: usize, var| {
            matches!(db.variance_in(demands[position].wanted, var), Variance::Covariant | Variance::Invariant)
        };
        let hindrance = |&place: &usize| {
            let inputs = || self.inputs_of(demands[waiting[place]].wanted);
            let is_unknown = |var| known.get(var).is_none_or(|value| db.contains(value, Contents::UNSOLVED));
            let is_awaited = |var| waiting.iter().any(|&other| other != waiting[place] && gives(other, var));
            (inputs().any(|var| is_awaited(var) && is_unknown(var)), inputs().any(is_awaited))
        };
        (0..waiting.len()).min_by_key(hindrance).unwrap_or(0)
    }

    /// The type parameters whose values a callable of type `wanted` takes.
    fn inputs_of(&self, wanted: Type) -> impl Iterator<Item = TypeVar> {
        let is_input = move |&var: &TypeVar| {
            matches!(self.db.variance_in(wanted, var), Variance::Contravariant | Variance::Invariant)
        };
        self.signature.type_params.iter().copied().filter(is_input)
    }

    fn stage(&self, demand: &Demand) -> Stage {
        let (db, expr) = (self.db, self.expr(demand));
        let is_function = match (demand.argument, demand.given) {
            (Some(position), None) => matches!(
                db.kind(self.call.arguments[position].ty),
                Kind::Function(_) | Kind::BoundMethod { .. } | Kind::Callable(_) | Kind::Class(_)
            ),
            _ => false,
        };
        match (db.kind(demand.wanted), expr) {
            (Kind::TypeVar(_), Some(_)) => Stage::Flexible,
            (Kind::TypeVar(_), None) => Stage::Fixed,
            (_, Some(expr)) if count_lambdas(expr) > 0 => Stage::Lambda,
            _ if is_function && self.is_overloaded(demand) => Stage::Overloaded,
            _ if is_function => Stage::Function,
            (_, Some(_)) => Stage::Flexible,
            (Kind::Callable(_), None) => Stage::Function,
            _ if self.takes_type_parameter(demand.wanted) => Stage::Consumer,
            _ => Stage::Fixed,
        }
    }

    fn is_overloaded(&self, demand: &Demand) -> bool {
        let callable = demand.argument.and_then(|position| as_callable(self.db, self.call.arguments[position].ty));
        callable.is_some_and(|callable| self.db.parameter_lists(callable).len() > 1)
    }

    /// Whether `wanted` is a protocol such as `SupportsAdd[T, R]`, whose methods take a `T`.
    fn takes_type_parameter(&self, wanted: Type) -> bool {
        let db = self.db;
        let Kind::Instance(instance) = db.kind(wanted) else { return false };
        let is_taken = |(&param, &arg): (&TypeVar, &Type)| {
            db.as_type_var(arg).is_some() && queries::variance(db, param) == Variance::Contravariant
        };
        self.demands.each.len() > 1
            && db.is_protocol(instance.class)
            && queries::class_type_params(db, instance.class).iter().zip(&instance.args).any(is_taken)
    }

    /// What to expect of the argument for `demand`, from what is known so far.
    fn context(&self, demand: &Demand, stage: Stage, table: &InferenceTable) -> Type {
        let db = self.db;
        let so_far = || db.substitute(demand.wanted, &table.solve(db, Promotion::All).so_far(db));
        if stage >= Stage::Function {
            return so_far();
        }
        let required = db.substitute(demand.wanted, &table.expectations(db));
        let is_display = self.expr(demand).is_some_and(|expr| !matches!(expr, Expr::Call(_) | Expr::Tuple(_)));
        if !is_display || !db.contains(required, Contents::UNSOLVED) || table.bounds().is_empty() {
            return required;
        }
        // A display that can be read as what the other arguments already are need not add anything.
        let shared = so_far();
        let fits =
            !db.contains(shared, Contents::UNSOLVED) && relate::is_assignable(db, self.given(demand, shared), shared);
        if fits { shared } else { required }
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
