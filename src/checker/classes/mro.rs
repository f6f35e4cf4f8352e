//! The method resolution order, by C3 linearisation.

use std::rc::Rc;

use rustc_hash::FxHashSet;

use super::header::bases;
use super::synthesized_base;
use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::db::{Db, Query};
use crate::checker::types::{ClassId, Kind, Mro, MroError, Special, Type};

pub(crate) fn mro(db: &Db, class: ClassId) -> Rc<Mro> {
    static MRO: Query<ClassId, Rc<Mro>> = Query::new();
    let alone = || Rc::new(Mro::new(db, vec![db.identity_instance(class), Type::OBJECT], None));
    db.query(&MRO, class, alone, || {
        let own = db.identity_instance(class);
        Rc::new(match linearize(db, class, own) {
            Ok(entries) => Mro::new(db, entries, None),
            Err(error) => Mro::new(db, vec![own, Type::ERROR, Type::OBJECT], Some(error)),
        })
    })
}

/// What the value `base` adds to an MRO, if it can be inherited from.
pub(crate) fn as_base(db: &Db, base: Type) -> Option<Type> {
    match db.kind(base) {
        Kind::Dynamic(_) => Some(base),
        Kind::Never => Some(Type::UNKNOWN),
        Kind::Class(class) => Some(db.default_instance(*class)),
        Kind::GenericAlias(instance) => Some(*instance),
        Kind::SubclassOf(inner) if inner.is_dynamic() => Some(*inner),
        Kind::Form(SpecialForm::Any) => Some(Type::ANY),
        Kind::Form(SpecialForm::Unknown | SpecialForm::Callable) => Some(Type::UNKNOWN),
        Kind::Form(SpecialForm::Protocol) => Some(base),
        Kind::Form(form) => Some(db.known_instance(form.aliased_class()?)),
        Kind::Special(Special::Base { form, .. }) => Some(db.intern(Kind::Form(*form))),
        Kind::Special(Special::TypeExpr { denotes, .. }) => match db.kind(*denotes) {
            Kind::Callable(_) => Some(Type::UNKNOWN),
            Kind::SubclassOf(_) => Some(db.known_instance(KnownClass::Type)),
            Kind::Instance(_) | Kind::Tuple(_) | Kind::Dynamic(_) => Some(*denotes),
            _ => None,
        },
        Kind::Union(parts) | Kind::Intersection { positive: parts, .. } => {
            parts.iter().copied().find(|part| part.is_dynamic())
        }
        Kind::Instance(instance) => mro(db, instance.class).dynamic_base(),
        _ => None,
    }
}

fn linearize(db: &Db, class: ClassId, own: Type) -> Result<Vec<Type>, MroError> {
    if own == Type::OBJECT {
        return Ok(vec![own]);
    }
    let bases = direct_bases(db, class)?;
    let mut sequences: Vec<Vec<Type>> = bases.iter().map(|&base| base_order(db, base)).collect();
    if let [only] = &mut sequences[..] {
        only.insert(0, own);
        return Ok(std::mem::take(only));
    }
    let repeats = |position: &usize| {
        bases[..*position].iter().filter(|&&other| is_same_base(db, other, bases[*position])).count()
    };
    let duplicates: Vec<usize> =
        (0..bases.len()).filter(|position| repeats(position) == 1 && !bases[*position].is_dynamic()).collect();
    if !duplicates.is_empty() {
        return Err(MroError::DuplicateBases(duplicates));
    }
    let has_dynamic = bases.iter().any(|base| base.is_dynamic());
    sequences.push(bases);
    match merge_orders(db, own, sequences) {
        Some(entries) => Ok(entries),
        None if has_dynamic => Ok(vec![own, Type::UNKNOWN, Type::OBJECT]),
        None => Err(MroError::Inconsistent),
    }
}

fn direct_bases(db: &Db, class: ClassId) -> Result<Vec<Type>, MroError> {
    if let Some(repeated) = first_cycle(db, class) {
        return Err(if repeated == class { MroError::Cyclic } else { MroError::CyclicBase });
    }
    // The stub derives it from `Any` so that it can be returned anywhere, which the check of `return` sees to.
    if db.is_known(class, KnownClass::NotImplementedType) {
        return Ok(vec![Type::OBJECT]);
    }
    let written = self::bases(db, class);
    let entries: Vec<_> =
        written.iter().map(|&base| synthesized_base(db, class, base).or_else(|| as_base(db, base))).collect();
    let invalid: Vec<usize> = (0..entries.len()).filter(|&position| entries[position].is_none()).collect();
    if !invalid.is_empty() {
        return Err(MroError::InvalidBases(invalid));
    }
    let mut bases: Vec<Type> = entries.into_iter().flatten().collect();
    let (generic, protocol) =
        (db.intern(Kind::Form(SpecialForm::Generic)), db.intern(Kind::Form(SpecialForm::Protocol)));
    // At run time `Generic[…]` steps aside for a later subscripted base, and for `Protocol`.
    if let Some(position) = bases.iter().position(|&base| base == generic) {
        if bases.contains(&protocol)
            || written[position + 1..].iter().any(|&base| matches!(db.kind(base), Kind::GenericAlias(_)))
        {
            bases.remove(position);
        }
    } else if db.class_node(class).is_some_and(|node| node.type_params.is_some()) && !bases.contains(&protocol) {
        bases.push(generic);
    }
    if bases.is_empty() {
        bases.push(Type::OBJECT);
    }
    Ok(bases)
}

/// The class at which a walk through the bases of `class` first comes back to where it has been.
fn first_cycle(db: &Db, class: ClassId) -> Option<ClassId> {
    let next = |&class: &ClassId| db.base_classes(class).find(|&base| !has_finite_ancestry(db, base));
    let mut seen = FxHashSet::default();
    std::iter::successors(Some(class), next).find(|&class| !seen.insert(class))
}

fn has_finite_ancestry(db: &Db, class: ClassId) -> bool {
    static FINITE: Query<ClassId, bool> = Query::new();
    let compute = || db.base_classes(class).all(|base| has_finite_ancestry(db, base));
    class.0.module.is_bundled() || db.query(&FINITE, class, || false, compute)
}

fn base_order(db: &Db, base: Type) -> Vec<Type> {
    match db.kind(base) {
        Kind::Form(SpecialForm::Protocol) => {
            vec![base, db.intern(Kind::Form(SpecialForm::Generic)), Type::OBJECT]
        }
        _ => db.ancestors(base),
    }
}

fn is_same_base(db: &Db, left: Type, right: Type) -> bool {
    left == right
        || left.is_unknown() && right.is_unknown()
        || db.class_of(left).is_some_and(|class| db.class_of(right) == Some(class))
}

fn merge_orders(db: &Db, own: Type, sequences: Vec<Vec<Type>>) -> Option<Vec<Type>> {
    let mut rests: Vec<&[Type]> = sequences.iter().map(Vec::as_slice).collect();
    let mut entries = vec![own];
    while !rests.is_empty() {
        let is_in_a_tail = |head| rests.iter().any(|rest| rest[1..].iter().any(|&other| is_same_base(db, head, other)));
        let next = rests.iter().map(|rest| rest[0]).find(|&head| !is_in_a_tail(head))?;
        entries.push(next);
        for rest in rests.iter_mut().filter(|rest| is_same_base(db, rest[0], next)) {
            *rest = &rest[1..];
        }
        rests.retain(|rest| !rest.is_empty());
    }
    Some(entries)
}
