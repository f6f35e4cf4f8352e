//! The shapes of tuples: fixed elements around at most one run of unknown length.

use super::type_var::{TypeVar, TypeVarKind};
use super::{Contents, Kind, Type};
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::queries;

#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub(crate) struct Tuple {
    pub(crate) prefix: Vec<Type>,
    /// The type of each element of the run, or a `TypeVarTuple` that stands for the whole run.
    pub(crate) variable: Option<Type>,
    /// Empty unless there is a run.
    pub(crate) suffix: Vec<Type>,
}

impl Tuple {
    pub(crate) fn fixed(elements: impl IntoIterator<Item = Type>) -> Self {
        Self { prefix: elements.into_iter().collect(), ..Self::default() }
    }

    pub(crate) fn homogeneous(element: Type) -> Self {
        Self { variable: Some(element), ..Self::default() }
    }

    pub(crate) fn as_fixed(&self) -> Option<&[Type]> {
        self.variable.is_none().then_some(&self.prefix)
    }

    pub(crate) fn as_homogeneous(&self) -> Option<Type> {
        if self.min_len() != 0 {
            return None;
        }
        self.variable
    }

    pub(crate) fn min_len(&self) -> usize {
        self.prefix.len() + self.suffix.len()
    }

    pub(crate) fn parts(&self) -> impl Iterator<Item = Type> {
        self.prefix.iter().chain(&self.variable).chain(&self.suffix).copied()
    }

    /// The `TypeVarTuple` that is the run, if one is.
    pub(crate) fn variadic(&self, db: &Db) -> Option<TypeVar> {
        db.as_type_var(self.variable?).filter(|var| var.kind == TypeVarKind::Tuple)
    }

    /// The type of one element of the run.
    pub(crate) fn run_element(&self, db: &Db) -> Option<Type> {
        if self.variadic(db).is_some() { Some(Type::OBJECT) } else { self.variable }
    }

    pub(crate) fn element_union(&self, db: &Db) -> Type {
        db.union(self.prefix.iter().copied().chain(self.run_element(db)).chain(self.suffix.iter().copied()))
    }

    /// The element at `index`, which counts from the end if it is negative. `None` if it is surely out of range.
    pub(crate) fn get(&self, db: &Db, index: i64) -> Option<Type> {
        let offset = usize::try_from(if index < 0 { -(index + 1) } else { index }).ok()?;
        let Some(run) = self.run_element(db) else {
            return self
                .prefix
                .get(if index < 0 { self.prefix.len().checked_sub(offset + 1)? } else { offset })
                .copied();
        };
        Some(if index >= 0 {
            let beyond = || self.suffix.iter().take(offset - self.prefix.len() + 1).copied();
            self.prefix.get(offset).copied().unwrap_or_else(|| db.union([run].into_iter().chain(beyond())))
        } else if let Some(&element) = self.suffix.iter().rev().nth(offset) {
            element
        } else {
            let reach = (offset - self.suffix.len() + 1).min(self.prefix.len());
            db.union(self.prefix[self.prefix.len() - reach..].iter().copied().chain([run]))
        })
    }

    /// Splits off the first `before` and last `after` elements, as unpacking does. `None` if there are too few.
    pub(crate) fn split(&self, db: &Db, before: usize, after: usize) -> Option<(Vec<Type>, Self, Vec<Type>)> {
        if let Some(elements) = self.as_fixed() {
            let end = elements.len().checked_sub(after).filter(|&end| end >= before)?;
            return Some((
                elements[..before].to_vec(),
                Self::fixed(elements[before..end].to_vec()),
                elements[end..].to_vec(),
            ));
        }
        let first = (0..before as i64).filter_map(|index| self.get(db, index)).collect();
        let last = (-(after as i64)..0).filter_map(|index| self.get(db, index)).collect();
        let prefix = self.prefix.iter().skip(before).copied().collect();
        let suffix = self.suffix[..self.suffix.len().saturating_sub(after)].to_vec();
        let is_intact = before <= self.prefix.len() && after <= self.suffix.len();
        Some((
            first,
            Self { prefix, variable: if is_intact { self.variable } else { self.run_element(db) }, suffix },
            last,
        ))
    }

    /// The elements that this has when its length is exactly `len`, if it can be.
    pub(crate) fn with_len(&self, db: &Db, len: usize) -> Option<Vec<Type>> {
        let Some(run) = self.run_element(db) else { return (self.prefix.len() == len).then(|| self.prefix.clone()) };
        let run = std::iter::repeat_n(run, len.checked_sub(self.min_len())?);
        Some(self.prefix.iter().copied().chain(run).chain(self.suffix.iter().copied()).collect())
    }
}

/// Concatenates elements and tuples. A second run merges with the first and with everything between them.
#[derive(Default)]
pub(crate) struct TupleBuilder(Tuple);

impl TupleBuilder {
    pub(crate) fn push(&mut self, element: Type) {
        if self.0.variable.is_some() { &mut self.0.suffix } else { &mut self.0.prefix }.push(element);
    }

    pub(crate) fn extend(&mut self, db: &Db, other: &Tuple) {
        other.prefix.iter().for_each(|&element| self.push(element));
        if let Some(run) = other.run_element(db) {
            self.0.variable = match self.0.run_element(db) {
                Some(first) => Some(db.union([first].into_iter().chain(self.0.suffix.drain(..)).chain([run]))),
                None => other.variable,
            };
        }
        other.suffix.iter().for_each(|&element| self.push(element));
    }

    pub(crate) fn has_run(&self) -> bool {
        self.0.variable.is_some()
    }

    pub(crate) fn finish(self) -> Tuple {
        self.0
    }
}

impl Db {
    pub(crate) fn tuple(&self, mut tuple: Tuple) -> Type {
        if tuple.variable == Some(Type::NEVER) {
            tuple = Tuple::fixed(tuple.prefix.into_iter().chain(tuple.suffix));
        }
        if self.dialect().never_empties_tuple && tuple.parts().any(Type::is_never) {
            return Type::NEVER;
        }
        self.intern(Kind::Tuple(tuple))
    }

    pub(crate) fn tuple_of(&self, elements: impl IntoIterator<Item = Type>) -> Type {
        self.tuple(Tuple::fixed(elements))
    }

    pub(crate) fn as_tuple(&self, ty: Type) -> Option<&Tuple> {
        match self.kind(ty) {
            Kind::Tuple(tuple) => Some(tuple),
            _ => None,
        }
    }

    /// The shape of `ty` if it is a tuple or an instance of a subclass of `tuple`.
    pub(crate) fn tuple_shape(&self, ty: Type) -> Option<&Tuple> {
        match self.kind(ty) {
            Kind::Tuple(tuple) => Some(tuple),
            Kind::Instance(instance) if self.is_known(instance.class, KnownClass::VersionInfo) => {
                self.as_tuple(self.version_info())
            }
            Kind::Instance(_) => self.as_tuple(self.upcast(ty, self.known_class(KnownClass::Tuple)?)?),
            Kind::NewType(def) => self.tuple_shape(queries::new_type_base(self, *def)),
            Kind::Alias { .. } => self.tuple_shape(self.resolve(ty)),
            _ => None,
        }
    }

    fn version_info(&self) -> Type {
        let version = self.target.version;
        let level = self.union(["alpha", "beta", "candidate", "final"].map(|level| self.str_literal(level)));
        self.tuple_of([
            self.int_literal(version.major.into()),
            self.int_literal(version.minor.into()),
            self.int(),
            level,
            self.int(),
        ])
    }

    /// Whether `ty` is a tuple such as `tuple[int, Never]`, or a union of such. Documents assert that it keeps its shape
    /// and is not `Never`. It has no values all the same, so it overlaps no type, and lies within each that has some.
    pub(crate) fn is_uninhabited(&self, ty: Type) -> bool {
        self.contains(ty, Contents::UNINHABITED)
    }
}
