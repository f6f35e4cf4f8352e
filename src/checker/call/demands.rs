//! From the pairing of arguments and parameters to the comparisons of types that a call needs.

use ruff_python_ast::name::Name;

use super::argument::{Argument, ArgumentKind};
use super::fault::{CallError, Fault};
use super::matching::Matching;
use crate::checker::db::Db;
use crate::checker::types::{Signature, Tuple, TupleBuilder, Type};

/// One comparison that a call needs to be right.
#[derive(Clone, Copy)]
pub(super) struct Demand {
    pub(super) argument: Option<usize>,
    /// The type that is given, unless it is the argument's own.
    pub(super) given: Option<Type>,
    pub(super) wanted: Type,
}

#[derive(Default)]
pub(super) struct Demands {
    pub(super) each: Vec<Demand>,
    /// The arguments that `*args: P.args, **kwargs: P.kwargs` take, to be checked once `P` is known.
    pub(super) forwarded: Vec<usize>,
    /// The arguments that a `TypeVarTuple` takes, unless one is starred. The last demand is for all of them together.
    pub(super) run: Vec<usize>,
    pub(super) errors: Vec<CallError>,
}

impl Demands {
    pub(super) fn of(db: &Db, signature: &Signature, matching: &Matching, arguments: &[Argument]) -> Self {
        let mut demands = Self { each: Vec::with_capacity(matching.pairs.len()), ..Self::default() };
        let has_param_spec = signature.param_spec(db).is_some();
        let mut packed = Vec::new();
        for &(position, parameter) in &matching.pairs {
            let parameter = &signature.parameters[parameter];
            if has_param_spec && parameter.kind.is_star() {
                demands.forwarded.push(position);
            } else if parameter.unpacked {
                packed.push(position);
            } else {
                demands.add(db, arguments, position, parameter.ty);
            }
        }
        // `*args: P.args` may hold anything, so what comes before it must be given by position.
        if has_param_spec && arguments.iter().any(|argument| argument.kind == ArgumentKind::Star) {
            let named = matching
                .pairs
                .iter()
                .filter(|pair| pair.1 < signature.positional().len())
                .filter_map(|pair| Some((pair.0, arguments[pair.0].keyword()?)));
            demands.errors.extend(named.map(|(position, name)| CallError {
                fault: Fault::AlreadyAssigned(name.clone()),
                argument: Some(position),
                source: signature.source,
            }));
        }
        if let Some(variadic) = signature.variadic().filter(|variadic| variadic.unpacked) {
            demands.add_packed(db, signature, &db.variadic_shape(variadic), arguments, &packed);
        }
        demands
    }

    fn add(&mut self, db: &Db, arguments: &[Argument], position: usize, wanted: Type) {
        let given = run_of(db, &arguments[position]).map(|run| run.element_union(db));
        self.each.push(Demand { argument: Some(position), given, wanted });
    }

    /// The arguments at `packed` go to `*args: *shape`. Those for its fixed ends are compared one by one.
    fn add_packed(&mut self, db: &Db, signature: &Signature, shape: &Tuple, arguments: &[Argument], packed: &[usize]) {
        let mut rest = packed;
        let is_star = |position: usize| arguments[position].kind == ArgumentKind::Star;
        let mut missing = 0;
        for (from_end, &wanted) in
            shape.prefix.iter().map(|ty| (false, ty)).chain(shape.suffix.iter().rev().map(|ty| (true, ty)))
        {
            let Some((&position, others)) = (if from_end { rest.split_last() } else { rest.split_first() }) else {
                missing += 1;
                continue;
            };
            self.add(db, arguments, position, wanted);
            rest = if is_star(position) { rest } else { others };
        }
        let mut refuse = |argument, fault| self.errors.push(CallError { fault, argument, source: signature.source });
        if missing > 0 {
            refuse(None, Fault::Missing(vec![Name::new_static("*args")]));
        }
        match shape.variable {
            None => {
                if let Some(&extra) = rest.iter().find(|&&position| !is_star(position)) {
                    refuse(Some(extra), Fault::TooMany { expected: signature.positional().len() + shape.min_len() });
                }
            }
            Some(run) if shape.variadic(db).is_none() => {
                rest.iter().for_each(|&position| self.add(db, arguments, position, run))
            }
            Some(run) => {
                let mut given = TupleBuilder::default();
                for argument in rest.iter().map(|&position| &arguments[position]) {
                    match run_of(db, argument) {
                        Some(run) => given.extend(db, run),
                        None => given.push(argument.ty),
                    }
                }
                let (given, wanted) = (db.tuple(given.finish()), db.tuple(Tuple::homogeneous(run)));
                self.each.push(Demand { argument: rest.first().copied(), given: Some(given), wanted });
                if !rest.iter().any(|&position| is_star(position)) {
                    self.run = rest.to_vec();
                }
            }
        }
    }
}

fn run_of<'db>(db: &'db Db, argument: &Argument) -> Option<&'db Tuple> {
    if argument.kind != ArgumentKind::Star {
        return None;
    }
    db.as_tuple(argument.ty)
}
