//! Type evaluation: a function whose body the checker runs, at each call, on the types of the arguments.
//!
//! The body is compiled once to a [`Program`]. The types that it names travel in the function's return type, so that
//! whatever is substituted into the signature, from a class's arguments to a call's solution, reaches them too.

pub(super) mod compile;
mod run;

use std::rc::Rc;

use ruff_python_ast::name::Name;

use self::compile::compile;
use self::run::{Binding, Passing, run};
use crate::checker::call::{self, Argument, ArgumentKind, Call, Matching, Outcome};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::infer;
use crate::checker::registry::Rule;
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{CallTag, Contents, Kind, Parameter, Signature, Special, Tag, Truthiness, Type};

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
}

#[derive(PartialEq, Clone)]
struct Remark {
    message: Name,
    is_warning: bool,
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
        excludes_any: bool,
    },
    Not(Box<Test>),
    All(Vec<Test>),
    Any(Vec<Test>),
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

fn evaluated_types(db: &Db, returns: Type) -> Option<&[Type]> {
    match db.kind(returns) {
        Kind::Special(Special::Tagged { tag: Tag::Call(CallTag::Computed), parts, .. }) => Some(parts),
        _ => None,
    }
}

/// Runs the body, if `outcome` is that of an evaluated function.
pub(crate) fn evaluate(
    db: &Db,
    signature: &Signature,
    matching: &Matching,
    arguments: &[Argument],
    outcome: &mut Outcome,
) {
    let (Some(types), Some(def)) = (evaluated_types(db, outcome.returns), signature.source) else { return };
    let program = self::program(db, def);
    if !outcome.errors.is_empty() || types.len() != program.types.len() {
        outcome.returns = Type::ERROR;
        return;
    }
    let binding = |(index, parameter): (usize, &Parameter)| {
        let mut given = matching.pairs.iter().filter(|pair| pair.1 == index).map(|pair| (pair.0, &arguments[pair.0]));
        // An argument that is only perhaps there leaves a parameter with a default not set.
        let is_sure =
            |argument: &Argument| matches!(argument.kind, ArgumentKind::Positional | ArgumentKind::Keyword(_));
        let given = given.find(|(_, argument)| is_sure(argument) || parameter.is_required());
        let ty = match given {
            Some((_, argument)) if argument.kind == ArgumentKind::Star => {
                infer::iterate(db, argument.ty).elements.element_union(db)
            }
            Some((_, argument)) if !parameter.kind.is_star() => argument.ty,
            _ => omitted_type(db, def, parameter),
        };
        let passing = given.map(|(_, argument)| match argument.kind {
            ArgumentKind::Positional | ArgumentKind::Star => Passing::Position,
            _ => Passing::Keyword,
        });
        Binding { name: parameter.name.clone(), ty, passing, argument: given.map(|(position, _)| position) }
    };
    let bindings = signature.parameters.iter().enumerate().map(binding).collect();
    (outcome.returns, outcome.remarks) = run(db, &program, types, bindings);
}

/// A parameter that is left out has the type of its default, or its annotation where the default is `...`.
fn omitted_type(db: &Db, def: DefId, parameter: &Parameter) -> Type {
    let default = db.function_node(def).and_then(|node| node.parameters.find(&parameter.name)?.default());
    default
        .filter(|default| !default.is_ellipsis_literal_expr())
        .map_or(parameter.ty, |default| infer::infer_at(db, def).expression(default))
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
        let ty =
            if db.contains(ty, Contents::TYPE_VAR) && kind == ArgumentKind::Positional { Type::UNKNOWN } else { ty };
        Argument { kind, ..Argument::positional(ty) }
    };
    let arguments: Vec<_> = target.parameters.iter().map(argument).collect();
    let outcome = call::call_overloads(db, std::slice::from_ref(source), Call::new(&arguments));
    // A call that the evaluation refuses has no result that any callable could promise.
    if outcome.remarks.iter().any(|remark| remark.rule() == Rule::EvaluationError) {
        Type::OBJECT
    } else {
        outcome.returns
    }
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
            Step::Report(_) => true,
        })
    }
}
