//! Type evaluation: a function whose body the checker runs, at each call, on the types of the arguments.
//!
//! The body is compiled once to a [`Program`]. The types that it names travel in the function's return type, so that
//! whatever is substituted into the signature, from a class's arguments to a call's solution, reaches them too.

mod bindings;
pub(super) mod compile;
mod run;

use std::rc::Rc;

use ruff_python_ast::name::Name;

use self::bindings::{Passing, bindings};
use self::compile::compile;
use self::run::run;
use crate::checker::bind::KnownClass;
use crate::checker::call::{self, Argument, ArgumentKind, Call, Matching, Outcome};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::infer;
use crate::checker::registry::Rule;
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{
    CallTag, Contents, Decorators, Kind, Parameter, Signature, Special, Tag, Truthiness, Type,
};

#[derive(PartialEq, Default)]
struct Program {
    steps: Vec<Step>,
    /// The types that the steps refer to by position. The first is the result of falling off the end.
    types: Vec<Type>,
}

#[derive(PartialEq)]
enum Step {
    If {
        test: Test,
        then: Vec<Step>,
        otherwise: Vec<Step>,
    },
    Return(usize),
    /// Ends the evaluation with an error.
    Raise(Remark),
    Report(Remark),
    /// Shows the type that a parameter has.
    Reveal(Name),
}

#[derive(PartialEq, Clone)]
struct Remark {
    message: Name,
    rule: Rule,
    /// The parameter whose argument is at fault.
    about: Option<Name>,
}

#[derive(PartialEq)]
enum Test {
    /// A version or platform check.
    Static(Truthiness),
    IsSet(Name),
    IsPassed(Name, Passing),
    /// Whether the argument is assignable to a type.
    IsOfType {
        parameter: Name,
        ty: usize,
        any_rule: AnyRule,
    },
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
}

/// What a test of a type makes of `Any`.
#[derive(Clone, Copy, PartialEq, Eq)]
enum AnyRule {
    /// Both branches are taken, as pyanalyze first specified.
    GoesBothWays,
    /// It fits every type, as in an assignment.
    Passes,
    /// It fits only `Any` and `object`, at any depth.
    Fails,
}

/// The return type that stands for the evaluation of `def`. Where no call is made, it is any of the results.
pub(crate) fn evaluated_return(db: &Db, def: DefId) -> Type {
    let program = self::program(db, def);
    let mut results = Vec::new();
    if program.collect_results(&program.steps, &mut results) {
        results.push(program.types[0]);
    }
    db.tagged(Tag::Call(CallTag::Computed), db.union(results), program.types.clone())
}

fn program(db: &Db, def: DefId) -> Rc<Program> {
    static PROGRAMS: Query<DefId, Rc<Program>> = Query::new();
    let guess = || Rc::new(Program { steps: Vec::new(), types: vec![Type::UNKNOWN] });
    db.query(&PROGRAMS, def, guess, || Rc::new(compile(&mut infer::infer_in_header(db, def), def)))
}

/// The types that the body names, as they are in `returns`. That of an `async def` has them inside its coroutine.
fn evaluated_types(db: &Db, returns: Type) -> Option<&[Type]> {
    match db.kind(returns) {
        Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Computed), parts, .. }) => Some(parts),
        Kind::Instance(instance) if db.is_known(instance.class, KnownClass::CoroutineType) => {
            evaluated_types(db, *instance.args.last()?)
        }
        _ => None,
    }
}

/// Runs the body, if `outcome` is that of an evaluated function.
pub(crate) fn evaluate(db: &Db, signature: &Signature, matching: &Matching, call: Call, outcome: &mut Outcome) {
    let Some(def) = signature.source else { return };
    let named = evaluated_types(db, outcome.returns);
    // The signature of `__init__` is made to return the instance, but its body may still have something to report.
    if named.is_none() && !(db.definition(def).name == "__init__" && db.is_decorated(def, Decorators::COMPUTED)) {
        return;
    }
    let program = self::program(db, def);
    if !outcome.errors.is_empty() || named.is_some_and(|types| types.len() != program.types.len()) {
        outcome.returns = if named.is_some() { Type::ERROR } else { outcome.returns };
        return;
    }
    let unsolved = || program.types.iter().map(|&ty| db.erase_type_vars(ty)).collect();
    let types: Vec<Type> = named.map_or_else(unsolved, <[Type]>::to_vec);
    let (result, remarks) = run(db, &program, &types, bindings(db, def, signature, matching, call.arguments), call);
    outcome.remarks = remarks;
    outcome.returns = match db.kind(outcome.returns) {
        _ if named.is_none() => outcome.returns,
        Kind::Instance(_) => db.known_generic(KnownClass::CoroutineType, &[Type::ANY, Type::ANY, result]),
        _ => result,
    };
}

/// The return type of `source` when it is called as `target` would be.
pub(crate) fn returns_as(db: &Db, source: &Signature, target: &Signature) -> Type {
    if evaluated_types(db, source.returns).is_none() {
        return source.returns;
    }
    let argument = |parameter: &Parameter| {
        let (kind, ty) = match parameter.kind {
            ParameterKind::PositionalOnly | ParameterKind::Standard => (ArgumentKind::Positional, parameter.ty),
            ParameterKind::KeywordOnly => (ArgumentKind::Keyword(parameter.name.clone()), parameter.ty),
            ParameterKind::Variadic => (ArgumentKind::Star, db.tuple(db.variadic_shape(parameter))),
            ParameterKind::Keywords => (ArgumentKind::DoubleStar, parameter.ty),
        };
        let ty = if db.contains(ty, Contents::UNSOLVED) { Type::UNKNOWN } else { ty };
        Argument { kind, ..Argument::positional(ty) }
    };
    let arguments: Vec<_> = target.parameters.iter().map(argument).collect();
    let mut outcome = call::call_overloads(db, std::slice::from_ref(source), Call::new(&arguments));
    // Whether the parameters fit is for the caller to say.
    outcome.errors.clear();
    // A call that the evaluation refuses has no result that any callable could promise.
    outcome.into_result().unwrap_or(Type::OBJECT)
}

impl Program {
    /// Adds the types that `steps` can return, and says whether they can also fall through.
    fn collect_results(&self, steps: &[Step], results: &mut Vec<Type>) -> bool {
        steps.iter().all(|step| match step {
            Step::If { then, otherwise, .. } => {
                self.collect_results(then, results) | self.collect_results(otherwise, results)
            }
            Step::Return(ty) => {
                results.push(self.types[*ty]);
                false
            }
            Step::Raise(_) => false,
            Step::Report(_) | Step::Reveal(_) => true,
        })
    }
}
