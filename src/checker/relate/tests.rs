//! The laws of the relations, tried on generated types. The seed is fixed, so a failure repeats.

use std::sync::Arc;

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::{Config, RngAlgorithm, TestCaseResult, TestRng, TestRunner};

use super::{is_assignable, is_disjoint, is_equivalent, is_subtype};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;

use crate::checker::options::Options;
use crate::checker::types::{CallableKind, MaterializationKind, Parameter, Signature, Tuple, Type};
use crate::checker::{queries, with_db};
use crate::project::files::{FileSource, MemoryFiles};

const CASES: u32 = 4_000;

const DECLARATIONS: &str = "
from enum import Enum
from typing import Any, Callable, Literal, NewType, Protocol, Sequence, Sized, final
from typing_extensions import LiteralString, Never

class Base: ...
class Derived(Base): ...
class Other: ...
@final
class Sealed(Base): ...
class Side(Enum):
    LEFT = 1
    RIGHT = 2
class Named(Protocol):
    name: str
class Person:
    name: str
Id = NewType('Id', int)
";

const STATIC_ATOMS: &[&str] = &[
    "Never",
    "object",
    "None",
    "int",
    "bool",
    "str",
    "LiteralString",
    "Literal[1]",
    "Literal[2]",
    "Literal[True]",
    "Literal[False]",
    "Literal['a']",
    "Base",
    "Derived",
    "Other",
    "Sealed",
    "Side",
    "Literal[Side.LEFT]",
    "Literal[Side.RIGHT]",
    "Named",
    "Person",
    "Sized",
    "Id",
    "type[Base]",
    "type[Derived]",
    "tuple[Never]",
    "tuple[Never, int]",
    "tuple[int, Never]",
    "tuple[int]",
    "Sequence[Literal['a']]",
];

const GRADUAL_ATOMS: &[&str] = &["Any", "list[Any]", "tuple[Any, ...]", "type[Any]", "Callable[..., int]"];

/// How to build a type. Unlike a [`Type`], it can be shrunk and printed.
#[derive(Clone, Debug)]
enum Recipe {
    Atom(&'static str),
    Union(Vec<Self>),
    Intersection(Vec<Self>),
    Not(Box<Self>),
    Tuple(Vec<Self>),
    AnyLength(Box<Self>),
    Generic(KnownClass, Box<Self>),
    Callable(Vec<Self>, Box<Self>),
}

impl Recipe {
    fn build(&self, db: &Db) -> Type {
        let each = |parts: &[Self]| parts.iter().map(|part| part.build(db)).collect::<Vec<_>>();
        match self {
            Self::Atom(written) => {
                let position = all_atoms().position(|atom| atom == *written).expect("a listed atom");
                queries::global_symbol(db, db.checked_module("/atoms.pyi"), &format!("atom{position}"))
                    .expect("declared")
                    .ty
            }
            Self::Union(members) => db.union(each(members)),
            Self::Intersection(parts) => db.intersection(each(parts)),
            Self::Not(inner) => db.negate(inner.build(db)),
            Self::Tuple(elements) => db.tuple_of(each(elements)),
            Self::AnyLength(element) => db.tuple(Tuple::homogeneous(element.build(db))),
            Self::Generic(class, argument) => db.known_generic(*class, &[argument.build(db)]),
            Self::Callable(parameters, returns) => {
                let parameters = each(parameters).into_iter().map(Parameter::anonymous).collect();
                db.callable([Signature::new(parameters, returns.build(db))], CallableKind::Plain)
            }
        }
    }
}

fn all_atoms() -> impl Iterator<Item = &'static str> {
    STATIC_ATOMS.iter().chain(GRADUAL_ATOMS).copied()
}

fn recipes(atoms: Vec<&'static str>) -> BoxedStrategy<Recipe> {
    let compose = |inner: BoxedStrategy<Recipe>| {
        let (boxed, several) = (inner.clone().prop_map(Box::new), |sizes| prop::collection::vec(inner.clone(), sizes));
        let classes = prop::sample::select(&[KnownClass::List, KnownClass::Sequence, KnownClass::Iterable][..]);
        prop_oneof![
            3 => several(2..4).prop_map(Recipe::Union),
            2 => several(2..3).prop_map(Recipe::Intersection),
            2 => boxed.clone().prop_map(Recipe::Not),
            1 => several(0..3).prop_map(Recipe::Tuple),
            1 => boxed.clone().prop_map(Recipe::AnyLength),
            1 => (classes, boxed.clone()).prop_map(|(class, argument)| Recipe::Generic(class, argument)),
            1 => (several(0..2), boxed).prop_map(|(parameters, returns)| Recipe::Callable(parameters, returns)),
        ]
    };
    prop::sample::select(atoms).prop_map(Recipe::Atom).prop_recursive(2, 8, 3, compose).boxed()
}

fn static_types() -> BoxedStrategy<Recipe> {
    recipes(STATIC_ATOMS.to_vec())
}

fn any_types() -> BoxedStrategy<Recipe> {
    recipes(all_atoms().collect())
}

fn with_atoms(mut test: impl FnMut(&Db, &mut TestRunner)) {
    let atoms: Vec<_> = all_atoms().enumerate().map(|(position, atom)| format!("atom{position}: {atom}")).collect();
    let (mut files, options) = (MemoryFiles::default(), Options::default());
    files.insert("/atoms.pyi", format!("{DECLARATIONS}{}", atoms.join("\n")));
    let config = Config { cases: CASES, failure_persistence: None, ..Config::default() };
    let mut runner = TestRunner::new_with_rng(config, TestRng::deterministic_rng(RngAlgorithm::ChaCha));
    let files: Arc<dyn FileSource> = Arc::new(files);
    with_db(&files, &options, |db| test(db, &mut runner));
}

fn for_all<const N: usize>(types: &BoxedStrategy<Recipe>, law: impl Fn(&Db, [Type; N]) -> TestCaseResult) {
    with_atoms(|db, runner| {
        let several: [_; N] = std::array::from_fn(|_| types.clone());
        if let Err(failure) = runner.run(&several, |recipes| law(db, recipes.map(|recipe| recipe.build(db)))) {
            panic!("{failure}");
        }
    });
}

/// Few random pairs are related, so laws with a premise are tried on all the pairs of a pool.
fn for_pool(types: &BoxedStrategy<Recipe>, law: impl Fn(&Db, &[Type])) {
    const SIZE: usize = 150;
    with_atoms(|db, runner| {
        let draw = || types.new_tree(runner).expect("nothing is filtered").current().build(db);
        let mut pool: Vec<_> = std::iter::repeat_with(draw).take(SIZE).collect();
        let mut seen = std::collections::HashSet::new();
        pool.retain(|&ty| seen.insert(ty));
        law(db, &pool);
    });
}

fn pairs(pool: &[Type]) -> impl Iterator<Item = (Type, Type)> {
    pool.iter().flat_map(|&left| pool.iter().map(move |&right| (left, right)))
}

#[test]
fn each_atom_is_the_type_that_it_spells() {
    with_atoms(|db, _| {
        for atom in all_atoms() {
            let ty = Recipe::Atom(atom).build(db);
            assert_eq!(db.is_fully_static(ty), STATIC_ATOMS.contains(&atom), "{atom}");
            assert!(!ty.is_unknown(), "{atom}");
        }
    });
}

#[test]
fn subtyping_is_reflexive_on_static_types() {
    for_all(&static_types(), |db, [ty, other]| {
        // Equal handles are related at once, so the type is also compared with a reordered copy.
        let (one_way, other_way) = (db.tuple_of([db.union([ty, other])]), db.tuple_of([db.union([other, ty])]));
        prop_assert!(is_subtype(db, ty, ty) && is_subtype(db, one_way, other_way), "{}", db.show(one_way));
        Ok(())
    });
}

#[test]
fn subtyping_is_transitive_on_static_types() {
    for_pool(&static_types(), |db, pool| {
        let related: std::collections::HashSet<_> =
            pairs(pool).filter(|&(low, high)| is_subtype(db, low, high)).collect();
        assert!(related.len() > 4 * pool.len(), "most related pairs would be trivial");
        for (low, middle) in pairs(pool).filter(|pair| related.contains(pair)) {
            for &high in pool.iter().filter(|&&high| related.contains(&(middle, high))) {
                assert!(related.contains(&(low, high)), "{} <: {} <: {}", db.show(low), db.show(middle), db.show(high));
            }
        }
    });
}

#[test]
fn subtyping_implies_assignability() {
    for_pool(&any_types(), |db, pool| {
        for (low, high) in pairs(pool).filter(|&(low, high)| is_subtype(db, low, high)) {
            assert!(is_assignable(db, low, high), "{} <: {}", db.show(low), db.show(high));
        }
    });
}

#[test]
fn disjointness_is_symmetric() {
    for_pool(&any_types(), |db, pool| {
        for (left, right) in pairs(pool) {
            assert_eq!(
                is_disjoint(db, left, right),
                is_disjoint(db, right, left),
                "{}, {}",
                db.show(left),
                db.show(right)
            );
        }
    });
}

#[test]
fn the_order_of_a_union_does_not_change_its_meaning() {
    for_all(&any_types(), |db, [first, second, third]| {
        let (one, other) = (db.union([first, second, third]), db.union([third, first, second]));
        prop_assert!(is_equivalent(db, one, other), "{} and {}", db.show(one), db.show(other));
        Ok(())
    });
}

#[test]
fn the_order_of_an_intersection_does_not_change_its_meaning() {
    for_all(&any_types(), |db, [first, second, third]| {
        let (one, other) = (db.intersection([first, second, third]), db.intersection([third, first, second]));
        prop_assert!(is_equivalent(db, one, other), "{} and {}", db.show(one), db.show(other));
        Ok(())
    });
}

#[test]
fn double_negation_cancels() {
    for_all(&static_types(), |db, [ty]| {
        let back = db.negate(db.negate(ty));
        prop_assert!(is_equivalent(db, ty, back), "{} and {}", db.show(ty), db.show(back));
        Ok(())
    });
}

#[test]
fn a_type_lies_between_its_intersections_and_its_unions() {
    for_all(&static_types(), |db, [ty, other]| {
        let (low, high) = (db.intersect(ty, other), db.union([ty, other]));
        prop_assert!(is_subtype(db, low, ty), "{} <: {}", db.show(low), db.show(ty));
        prop_assert!(is_subtype(db, ty, high), "{} <: {}", db.show(ty), db.show(high));
        Ok(())
    });
}

#[test]
fn a_type_lies_between_its_materializations() {
    for_all(&any_types(), |db, [ty]| {
        let (bottom, top) =
            (db.materialize(ty, MaterializationKind::Bottom), db.materialize(ty, MaterializationKind::Top));
        prop_assert!(is_assignable(db, bottom, ty), "{} to {}", db.show(bottom), db.show(ty));
        prop_assert!(is_assignable(db, ty, top), "{} to {}", db.show(ty), db.show(top));
        Ok(())
    });
}
