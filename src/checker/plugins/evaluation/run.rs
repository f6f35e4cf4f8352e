//! Running an evaluated function on the types of one call's arguments.

use ruff_python_ast::name::Name;

use super::{Program, Remark, Step, Test};
use crate::checker::call::{CallError, Fault};
use crate::checker::db::Db;
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::types::{Truthiness, Type};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Passing {
    Position,
    Keyword,
}

#[derive(Clone, PartialEq)]
pub(super) struct Binding {
    pub(super) name: Name,
    pub(super) ty: Type,
    /// `None` if the parameter is not set.
    pub(super) passing: Option<Passing>,
    pub(super) argument: Option<usize>,
}

/// One way through the body, with the arguments narrowed by the tests along it.
#[derive(Clone, PartialEq)]
struct Path {
    bindings: Vec<Binding>,
    /// Whether it was only taken because a dynamic argument could go either way.
    is_guessed: bool,
}

/// The paths on which a test is true, and those on which it is false.
type Split = (Vec<Path>, Vec<Path>);

struct Run<'a> {
    db: &'a Db,
    types: &'a [Type],
    results: Vec<(Type, bool)>,
    remarks: Vec<(Remark, Option<usize>)>,
}

pub(super) fn run(db: &Db, program: &Program, types: &[Type], bindings: Vec<Binding>) -> (Type, Vec<CallError>) {
    let mut run = Run { db, types, results: Vec::new(), remarks: Vec::new() };
    let fallen = run.block(&program.steps, vec![Path { bindings, is_guessed: false }]);
    run.results.extend(fallen.iter().map(|path| (types[0], path.is_guessed)));
    let mut guessed = run.results.iter().filter(|(_, is_guessed)| *is_guessed).map(|&(ty, _)| ty);
    let returns = match guessed.next() {
        Some(first) if !guessed.all(|other| relate::is_equivalent(db, first, other)) => Type::ANY,
        _ if run.results.is_empty() => Type::ERROR,
        _ => db.union(run.results.iter().map(|&(ty, _)| ty)),
    };
    let error = |(Remark { message, is_warning, .. }, argument)| CallError {
        fault: Fault::Custom {
            rule: if is_warning { Rule::EvaluationWarning } else { Rule::EvaluationError },
            message,
        },
        argument,
        source: None,
    };
    (returns, run.remarks.into_iter().map(error).collect())
}

impl Run<'_> {
    /// Gives the paths that reach the end of `steps`.
    fn block(&mut self, steps: &[Step], mut paths: Vec<Path>) -> Vec<Path> {
        for step in steps {
            match step {
                Step::If { test, then, otherwise } => {
                    let (holding, failing) = self.split(test, paths);
                    paths = self.block(then, holding);
                    let others = self.block(otherwise, failing);
                    extend_distinct(&mut paths, others);
                }
                Step::Return(ty) => self.results.extend(paths.drain(..).map(|path| (self.types[*ty], path.is_guessed))),
                Step::Raise(remark) => self.remark(remark, &std::mem::take(&mut paths)),
                Step::Report(remark) => self.remark(remark, &paths),
            }
        }
        paths
    }

    /// A dynamic argument may well be right, so a path that was guessed reports nothing.
    fn remark(&mut self, remark: &Remark, paths: &[Path]) {
        let Some(path) = paths.iter().find(|path| !path.is_guessed) else { return };
        let about = path.bindings.iter().find(|binding| Some(&binding.name) == remark.about.as_ref());
        self.remarks.push((remark.clone(), about.and_then(|binding| binding.argument)));
    }

    fn split(&self, test: &Test, paths: Vec<Path>) -> Split {
        self.db.check_budget();
        let passing = |path: &Path, name: &Name| {
            path.bindings.iter().find(|binding| binding.name == *name).map(|binding| binding.passing)
        };
        match test {
            Test::Static(Truthiness::True) => (paths, Vec::new()),
            Test::Static(Truthiness::False) => (Vec::new(), paths),
            Test::Static(Truthiness::Ambiguous) => (paths.clone(), paths),
            // A method's receiver has no binding, and is always given by position.
            Test::IsSet(name) => paths.into_iter().partition(|path| passing(path, name) != Some(None)),
            Test::IsPassed(name, how) => {
                paths.into_iter().partition(|path| passing(path, name).unwrap_or(Some(Passing::Position)) == Some(*how))
            }
            Test::IsOfType { parameter, ty, excludes_any } => {
                let mut split = Split::default();
                paths
                    .into_iter()
                    .for_each(|path| self.split_by_type(path, parameter, self.types[*ty], *excludes_any, &mut split));
                split
            }
            Test::Not(inner) => {
                let (holding, failing) = self.split(inner, paths);
                (failing, holding)
            }
            Test::All(tests) => tests.iter().fold((paths, Vec::new()), |(holding, mut failing), test| {
                let (still, newly) = self.split(test, holding);
                extend_distinct(&mut failing, newly);
                (still, failing)
            }),
            Test::Any(tests) => tests.iter().fold((Vec::new(), paths), |(mut holding, failing), test| {
                let (newly, still) = self.split(test, failing);
                extend_distinct(&mut holding, newly);
                (holding, still)
            }),
        }
    }

    fn split_by_type(&self, path: Path, name: &Name, wanted: Type, excludes_any: bool, split: &mut Split) {
        let db = self.db;
        let position = path.bindings.iter().position(|binding| binding.name == *name);
        let ty = position.map_or(Type::UNKNOWN, |position| db.resolve(path.bindings[position].ty));
        let add = |side: &mut Vec<Path>, ty: Type, is_guessed: bool| {
            let mut narrowed = Path { is_guessed: is_guessed || path.is_guessed, ..path.clone() };
            position.into_iter().for_each(|position| narrowed.bindings[position].ty = ty);
            extend_distinct(side, (!ty.is_never()).then_some(narrowed));
        };
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        let cases = db.spelt_out(ty);
        for case in cases {
            match case.is_dynamic() && !wanted.is_dynamic() && wanted != Type::OBJECT {
                true if excludes_any => outside.push(case),
                true if !db.analysis().evaluated_any_succeeds => {
                    add(&mut split.0, wanted, true);
                    add(&mut split.1, case, true);
                }
                _ if relate::is_assignable(db, case, wanted) => inside.push(case),
                _ => outside.push(case),
            }
        }
        add(&mut split.0, db.union(inside), false);
        add(&mut split.1, db.union(outside), false);
    }
}

fn extend_distinct(paths: &mut Vec<Path>, others: impl IntoIterator<Item = Path>) {
    for path in others {
        if !paths.contains(&path) {
            paths.push(path);
        }
    }
}
