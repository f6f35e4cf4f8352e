//! The laws of the solver, tried on generated calls. The seed is fixed, so a failure repeats.

use std::cell::Cell;
use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngAlgorithm, TestCaseResult, TestRng, TestRunner};

use super::{Argument, Call, call_overloads};
use crate::checker::db::Db;
use crate::checker::options::Options;
use crate::checker::relate::{self, Relation};
use crate::checker::solve::{self, InferenceTable, Promotion, Side};
use crate::checker::types::{Parameter, Signature, Type};
use crate::checker::{queries, with_db};
use crate::project::files::{FileSource, MemoryFiles};

const CASES: u32 = 20_000;

const DECLARATIONS: &str = "
from typing import Any, Callable, Literal, Sequence, TypeVar, overload

A = TypeVar('A')
B = TypeVar('B')
N = TypeVar('N', bound=int)
S = TypeVar('S', str, bytes)
T = TypeVar('T')

def identity(value: T) -> T: ...
def wrap(value: T) -> list[T]: ...
def first(values: Sequence[T]) -> T: ...
@overload
def convert(value: int) -> str: ...
@overload
def convert(value: str) -> bytes: ...
";

const FUNCTIONS: &[&str] = &["identity", "wrap", "first", "convert"];

const VALUES: &[&str] = &[
    "int",
    "bool",
    "str",
    "bytes",
    "None",
    "Any",
    "Literal[1]",
    "int | str",
    "list[int]",
    "list[str]",
    "list[Any]",
    "list[list[int]]",
    "tuple[int, str]",
    "Callable[[int], str]",
    "Callable[[object], int]",
    "Callable[[str], list[str]]",
];

const PARAMETERS: &[&str] = &[
    "A",
    "B",
    "N",
    "S",
    "A | None",
    "A | list[A]",
    "list[A]",
    "list[B]",
    "list[N]",
    "Sequence[A]",
    "Sequence[S]",
    "tuple[A, B]",
    "Callable[[A], B]",
    "Callable[[B], A]",
    "Callable[[A], object]",
];

/// An argument and the parameter that it is given for, as they are written.
#[derive(Clone, Copy, Debug)]
struct Pair {
    argument: &'static str,
    parameter: &'static str,
}

struct Fixture<'a> {
    db: &'a Db,
    /// A function that has each of [`PARAMETERS`].
    callee: Signature,
}

impl Fixture<'_> {
    fn symbol(db: &Db, name: &str) -> Type {
        queries::global_symbol(db, db.checked_module("/calls.pyi"), name).expect("declared").ty
    }

    fn argument(&self, pair: Pair) -> Type {
        match VALUES.iter().position(|&value| value == pair.argument) {
            Some(position) => Self::symbol(self.db, &format!("value{position}")),
            None => Self::symbol(self.db, pair.argument),
        }
    }

    fn parameter(&self, pair: Pair) -> Type {
        self.callee.parameters[PARAMETERS.iter().position(|&one| one == pair.parameter).expect("listed")].ty
    }

    fn accepts(&self, pairs: &[Pair]) -> bool {
        let parameters = pairs.iter().map(|&pair| Parameter::anonymous(self.parameter(pair))).collect();
        let arguments: Vec<_> = pairs.iter().map(|&pair| Argument::positional(self.argument(pair))).collect();
        let signature = Signature { parameters, ..self.callee.clone() };
        call_overloads(self.db, &[signature], Call::new(&arguments)).errors.is_empty()
    }
}

/// Tries `law` on calls of two or three arguments, each of which would be accepted if it were the only one.
fn for_all_calls(law: impl Fn(&Fixture, &[Pair]) -> TestCaseResult) {
    let values: String = VALUES.iter().enumerate().map(|(position, ty)| format!("value{position}: {ty}\n")).collect();
    let parameters: String =
        PARAMETERS.iter().enumerate().map(|(position, ty)| format!("p{position}: {ty}, ")).collect();
    let (mut files, options) = (MemoryFiles::default(), Options::default());
    files.insert("/calls.pyi", format!("{DECLARATIONS}{values}def callee({parameters}) -> tuple[A, list[B]]: ...\n"));
    let config = Config { cases: CASES, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let files: Arc<dyn FileSource> = Arc::new(files);
    with_db(&files, &options, |db| {
        let fixture = Fixture { db, callee: db.unbound_signatures(Fixture::symbol(db, "callee"))[0].clone() };
        let mut pool = Vec::new();
        for &argument in VALUES.iter().chain(FUNCTIONS) {
            pool.extend(PARAMETERS.iter().map(|&parameter| Pair { argument, parameter }));
        }
        pool.retain(|&pair| fixture.accepts(&[pair]));
        let calls = prop::collection::vec(prop::sample::select(pool), 2..4);
        if let Err(failure) = runner.run(&calls, |pairs| law(&fixture, &pairs)) {
            panic!("{failure}");
        }
    });
}

#[test]
fn the_solution_of_an_accepted_call_satisfies_its_bounds() {
    let solved = Cell::new(0);
    for_all_calls(|fixture, pairs| {
        let db = fixture.db;
        let mut table = InferenceTable::for_call(db, &fixture.callee);
        let is_consistent = pairs
            .iter()
            .all(|&pair| Relation::inferring(db, &mut table).holds(fixture.argument(pair), fixture.parameter(pair)));
        // A variable that must take a list of itself has consistent bounds, but no solution that can be written. And
        // where an alternative was taken, the call may have been accepted with another, which has other bounds.
        let is_recursive = table.bounds().iter().any(|bound| db.mentions(bound.ty, &[bound.var]));
        if !is_consistent || is_recursive || table.has_taken_alternatives() || !fixture.accepts(pairs) {
            return Ok(());
        }
        solved.set(solved.get() + 1);
        let values = table.solve(db, Promotion::WhereWritable).solved(db);
        let known = |ty| db.erase(db.substitute(ty, &values), table.vars().iter().copied(), Type::UNKNOWN);
        for bound in table.bounds() {
            let (value, ty) = (known(db.type_var(bound.var)), known(bound.ty));
            let (is_above, is_below) = (relate::is_assignable(db, ty, value), relate::is_assignable(db, value, ty));
            let holds = match bound.side {
                Side::Lower => is_above,
                Side::Upper => is_below,
                Side::Exact => is_above && is_below,
                Side::Tentative => true,
            };
            prop_assert!(holds, "`{}` against the bound `{}`", db.show(value), db.show(ty));
            prop_assert!(solve::admits(db, value, bound.var), "`{}` against its declaration", db.show(value));
        }
        Ok(())
    });
    assert!(solved.get() > CASES / 4, "only {} calls had a solution", solved.get());
}

#[test]
fn the_order_of_the_parameters_does_not_decide_whether_a_call_is_accepted() {
    let (accepted, refused) = (Cell::new(0), Cell::new(0));
    for_all_calls(|fixture, pairs| {
        let is_accepted = fixture.accepts(pairs);
        let count = if is_accepted { &accepted } else { &refused };
        count.set(count.get() + 1);
        let mut reordered = pairs.to_vec();
        for _ in 0..2 {
            reordered.reverse();
            for _ in 0..pairs.len() {
                reordered.rotate_left(1);
                prop_assert_eq!(fixture.accepts(&reordered), is_accepted, "reordered as {:?}", reordered);
            }
        }
        Ok(())
    });
    assert!(accepted.get().min(refused.get()) > CASES / 20, "{} accepted, {} refused", accepted.get(), refused.get());
}
