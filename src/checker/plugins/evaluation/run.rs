//! Running an evaluated function on the types of one call's arguments.

use ruff_python_ast::name::Name;

use super::bindings::Binding;
use super::{AnyRule, Program, Remark, Step, Test};
use crate::checker::call::{Call, CallError, Fault};
use crate::checker::db::Db;
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::types::{MaterializationKind, Truthiness, Type};

/// One way through the body, with the arguments narrowed by the tests along it.
#[derive(Clone, PartialEq)]
struct Path {
    bindings: Vec<Binding>,
    /// Whether it was only taken because a dynamic argument could go either way.
    is_guessed: bool,
}

impl Path {
    fn binding(&self, name: &str) -> Option<&Binding> {
        self.bindings.iter().find(|binding| binding.name == name)
    }

    fn narrowed(&self, name: &str, ty: Type) -> Self {
        let mut narrowed = self.clone();
        for binding in narrowed.bindings.iter_mut().filter(|binding| binding.name == name) {
            binding.ty = ty;
        }
        narrowed
    }
}

/// The paths on which a test is true, and those on which it is false.
#[derive(Default)]
struct Split {
    holding: Vec<Path>,
    failing: Vec<Path>,
}

/// How a path ends.
struct Ending {
    /// `None` if it raises.
    returns: Option<Type>,
    is_guessed: bool,
}

struct Run<'a> {
    db: &'a Db,
    types: &'a [Type],
    call: Call<'a>,
    endings: Vec<Ending>,
    remarks: Vec<CallError>,
    /// The first error that is raised on a guessed path.
    guessed_error: Option<CallError>,
}

/// The type of the call, and what the evaluation reports.
pub(super) fn run(
    db: &Db,
    program: &Program,
    types: &[Type],
    bindings: Vec<Binding>,
    call: Call,
) -> (Type, Vec<CallError>) {
    let mut run = Run { db, types, call, endings: Vec::new(), remarks: Vec::new(), guessed_error: None };
    let fallen = run.block(&program.steps, vec![Path { bindings, is_guessed: false }]);
    run.end(&fallen, Some(types[0]));
    if run.endings.iter().all(|ending| ending.returns.is_none()) {
        // Whatever a dynamic argument stands for, the call is wrong.
        if run.endings.iter().all(|ending| ending.is_guessed) {
            run.remarks.extend(run.guessed_error);
        }
        return (Type::ERROR, run.remarks);
    }
    let mut guessed = run.endings.iter().filter(|ending| ending.is_guessed).filter_map(|ending| ending.returns);
    let returns = match guessed.next() {
        Some(first) if !guessed.all(|other| relate::is_equivalent(db, first, other)) => Type::ANY,
        _ => db.union(run.endings.iter().filter_map(|ending| ending.returns)),
    };
    (returns, run.remarks)
}

impl Run<'_> {
    /// Gives the paths that reach the end of `steps`.
    fn block(&mut self, steps: &[Step], mut paths: Vec<Path>) -> Vec<Path> {
        for step in steps {
            if paths.is_empty() {
                break;
            }
            match step {
                Step::If { test, then, otherwise } => paths = self.branch(test, then, otherwise, paths),
                Step::Return(ty) => self.end(&std::mem::take(&mut paths), Some(self.types[*ty])),
                Step::Raise(remark) => {
                    self.remark(remark, &paths);
                    self.guessed_error.get_or_insert_with(|| error(remark, &paths[0]));
                    self.end(&std::mem::take(&mut paths), None);
                }
                Step::Report(remark) => self.remark(remark, &paths),
                Step::Reveal(name) => self.reveal(name, &paths),
            }
        }
        paths
    }

    fn branch(&mut self, test: &Test, then: &[Step], otherwise: &[Step], paths: Vec<Path>) -> Vec<Path> {
        let endings = self.endings.len();
        let split = self.split(test, paths.clone());
        let mut after = self.block(then, split.holding);
        let others = self.block(otherwise, split.failing);
        extend_distinct(&mut after, others);
        // If no path has ended, what follows is reached whichever way the test went.
        if self.endings.len() == endings { paths } else { after }
    }

    fn end(&mut self, paths: &[Path], returns: Option<Type>) {
        self.endings.extend(paths.iter().map(|path| Ending { returns, is_guessed: path.is_guessed }));
    }

    /// A dynamic argument may well be right, so a path that was guessed reports nothing.
    fn remark(&mut self, remark: &Remark, paths: &[Path]) {
        self.remarks.extend(paths.iter().find(|path| !path.is_guessed).map(|path| error(remark, path)));
    }

    fn reveal(&mut self, name: &str, paths: &[Path]) {
        let ty = self.db.union(paths.iter().map(|path| path.binding(name).map_or(Type::UNKNOWN, |binding| binding.ty)));
        let fault = Fault::Custom { rule: Rule::RevealedType, message: Name::new(self.db.show(ty).to_string()) };
        self.remarks.push(CallError { fault, argument: None, source: None });
    }

    fn split(&self, test: &Test, paths: Vec<Path>) -> Split {
        self.db.check_budget();
        let by = |paths: Vec<Path>, holds: &dyn Fn(&Path) -> bool| {
            let (holding, failing) = paths.into_iter().partition(holds);
            Split { holding, failing }
        };
        match test {
            Test::Static(Truthiness::Ambiguous) => Split { holding: paths.clone(), failing: paths },
            Test::Static(truth) => by(paths, &|_| *truth == Truthiness::True),
            // Only a parameter that was bound beforehand, as by `partial`, has no binding.
            Test::IsSet(name) => by(paths, &|path| path.binding(name).is_none_or(|binding| binding.passing.is_some())),
            Test::IsPassed(name, how) => {
                by(paths, &|path| path.binding(name).is_some_and(|binding| binding.passing == Some(*how)))
            }
            Test::IsOfType { parameter, ty, any_rule } => {
                let mut split = Split::default();
                for path in paths {
                    self.split_by_type(path, parameter, self.types[*ty], *any_rule, &mut split);
                }
                split
            }
            Test::Not(inner) => {
                let split = self.split(inner, paths);
                Split { holding: split.failing, failing: split.holding }
            }
            Test::All(tests) => {
                let mut whole = Split { holding: paths, failing: Vec::new() };
                for test in tests {
                    let split = self.split(test, whole.holding);
                    whole.holding = split.holding;
                    extend_distinct(&mut whole.failing, split.failing);
                }
                whole
            }
            Test::Any(tests) => {
                let mut whole = Split { holding: Vec::new(), failing: paths };
                for test in tests {
                    let split = self.split(test, whole.failing);
                    whole.failing = split.failing;
                    extend_distinct(&mut whole.holding, split.holding);
                }
                whole
            }
        }
    }

    fn split_by_type(&self, path: Path, name: &str, wanted: Type, any_rule: AnyRule, split: &mut Split) {
        let db = self.db;
        let ty = path.binding(name).map_or(Type::UNKNOWN, |binding| db.resolve(binding.ty));
        let passes = |case| match any_rule {
            AnyRule::Fails => relate::is_assignable(db, db.materialize(case, MaterializationKind::Top), wanted),
            AnyRule::Passes | AnyRule::GoesBothWays => relate::is_assignable(db, case, wanted),
        };
        if path.binding(name).and_then(|binding| self.as_display_for(binding, wanted)).is_some_and(passes) {
            return extend_distinct(&mut split.holding, [path]);
        }
        let goes_both_ways = any_rule == AnyRule::GoesBothWays
            && !db.analysis().evaluated_any_succeeds
            && !wanted.is_dynamic()
            && wanted != Type::OBJECT;
        let (mut inside, mut outside) = (Vec::new(), Vec::new());
        for case in self.cases(ty, wanted) {
            if case.is_dynamic() && goes_both_ways {
                extend_distinct(&mut split.holding, [Path { is_guessed: true, ..path.narrowed(name, wanted) }]);
                extend_distinct(&mut split.failing, [Path { is_guessed: true, ..path.narrowed(name, case) }]);
            } else if passes(case) {
                inside.push(case);
            } else {
                outside.push(case);
            }
        }
        for (side, cases) in [(&mut split.holding, inside), (&mut split.failing, outside)] {
            if !cases.is_empty() {
                extend_distinct(side, [path.narrowed(name, db.union(cases))]);
            }
        }
    }

    /// The cases of `ty` that a test for `wanted` may tell apart. A type variable has those of its bound.
    fn cases(&self, ty: Type, wanted: Type) -> Vec<Type> {
        let db = self.db;
        let is_whole = |member| relate::is_assignable(db, member, wanted);
        db.spelt_out(db.map_union(ty, |member| if is_whole(member) { member } else { db.upper_bound(member) }))
    }

    /// The type that the argument of `binding` has when it is assigned to a `wanted`, if that can depend on `wanted`.
    fn as_display_for(&self, binding: &Binding, wanted: Type) -> Option<Type> {
        let position = binding.argument?;
        let argument = &self.call.arguments[position];
        (argument.expr.is_some() && argument.ty == binding.ty).then(|| self.call.type_of(position, wanted))
    }
}

fn error(remark: &Remark, path: &Path) -> CallError {
    let argument = remark.about.as_ref().and_then(|name| path.binding(name)?.argument);
    CallError { fault: Fault::Custom { rule: remark.rule, message: remark.message.clone() }, argument, source: None }
}

fn extend_distinct(paths: &mut Vec<Path>, others: impl IntoIterator<Item = Path>) {
    for path in others {
        if !paths.contains(&path) {
            paths.push(path);
        }
    }
}
