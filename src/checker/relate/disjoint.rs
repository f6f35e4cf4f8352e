//! Whether two types have no value in common. When in doubt, they may have one.

use super::interface::{ProtocolMember, Requirement, interface};
use super::promise::promised_read;
use super::protocol::offered;
use super::typed_dict::disjoint_as_typed_dict;
use super::{is_assignable, is_subtype, may_be_equal};
use crate::checker::bind::SpecialForm;
use crate::checker::db::{Db, Query};
use crate::checker::limits::MAX_DISJOINT_DEPTH;
use crate::checker::queries;
use crate::checker::types::{
    ClassId, Decorators, Instance, Kind, Special, Tag, Truthiness, Tuple, Type, TypeVarKind, Variance,
};

pub(crate) fn is_disjoint(db: &Db, left: Type, right: Type) -> bool {
    static DISJOINT: Query<(Type, Type), bool> = Query::new();
    let (left, right) = (db.resolve(left), db.resolve(right));
    if [left, right].into_iter().any(|ty| ty.is_never() || db.is_uninhabited(ty)) {
        return true;
    }
    if let (Some(one), Some(other)) = (db.as_literal(left), db.as_literal(right)) {
        return one != other;
    }
    for (union, other) in [(left, right), (right, left)] {
        if let Some(value) = db.as_literal(other)
            && db.is_long_union(union)
        {
            let index = db.literal_index(union);
            return !index.literals.contains(value)
                && index.others.iter().all(|&member| is_disjoint(db, member, other));
        }
    }
    let is_open = |ty: Type| ty.is_dynamic() || ty == Type::OBJECT || db.depth(ty) > MAX_DISJOINT_DEPTH;
    if left == right || is_open(left) || is_open(right) {
        return false;
    }
    db.query(
        &DISJOINT,
        (left, right),
        || false,
        || {
            let either_way = |rule: fn(&Db, Type, Type) -> Option<bool>| match rule(db, left, right) {
                Some(true) => Some(true),
                first => rule(db, right, left).or(first),
            };
            let rules =
                [disjoint_as_union, disjoint_as_set, disjoint_as_typed_dict, disjoint_by_structure, disjoint_as_value];
            rules.into_iter().find_map(either_way).unwrap_or_else(|| disjoint_as_instances(db, left, right))
        },
    )
}

fn disjoint_as_union(db: &Db, left: Type, right: Type) -> Option<bool> {
    let Kind::Union(members) = db.kind(left) else { return None };
    Some(members.iter().all(|&member| is_disjoint(db, member, right)))
}

fn disjoint_as_set(db: &Db, left: Type, right: Type) -> Option<bool> {
    Some(match db.kind(left) {
        Kind::Intersection { positive, negative } => {
            positive.iter().any(|&part| is_disjoint(db, part, right))
                || negative.iter().any(|&part| is_subtype(db, right, part))
        }
        Kind::TypeVar(_) => is_disjoint(db, db.upper_bound(left), right),
        // A value carries the tag of one `NewType` and of those that it is made from.
        Kind::NewType(_) if matches!(db.kind(right), Kind::NewType(_)) => {
            !is_subtype(db, left, right) && !is_subtype(db, right, left)
        }
        Kind::NewType(def) => is_disjoint(db, queries::new_type_base(db, *def), right),
        // The empty string is a sequence of any characters, although most strings are not.
        Kind::LiteralString { .. } if is_subtype(db, db.str_literal(""), right) => false,
        Kind::AlwaysTruthy => db.truthiness(right) == Truthiness::False,
        Kind::AlwaysFalsy => db.truthiness(right) == Truthiness::True,
        _ => return None,
    })
}

/// `left` asks for members or for being callable, and `right` may be unable to have them.
fn disjoint_by_structure(db: &Db, left: Type, right: Type) -> Option<bool> {
    Some(match db.kind(left) {
        Kind::SynthesizedProtocol(members) => members.iter().any(|(name, ty)| match queries::member(db, right, name) {
            Some(actual) => actual.is_definitely_bound && is_disjoint(db, actual.ty, *ty),
            None => is_closed(db, right),
        }),
        Kind::Callable(_) => is_closed(db, right) && !may_be_callable(db, right),
        Kind::TypeForm(denoted) => {
            db.class_of_class_object(right).is_some()
                && db.instance_of_class_object(right).is_some_and(|instance| is_disjoint(db, instance, *denoted))
        }
        _ => {
            let members = interface(db, left)?;
            let is_definitely_bound =
                |member| offered(db, right, member).is_some_and(|found| found.is_definitely_bound);
            members.iter().any(|member| rules_out(db, left, member, right))
                || is_closed(db, right)
                    && members.iter().all(is_definitely_bound)
                    && !is_assignable(db, db.erase_type_vars(right), db.erase_type_vars(left))
        }
    })
}

/// Whether no value of type `ty` can have `member` as `protocol` promises it.
fn rules_out(db: &Db, protocol: Type, member: &ProtocolMember, ty: Type) -> bool {
    let Some(actual) = offered(db, ty, member) else { return is_closed(db, ty) };
    let promised = promised_read(db, protocol, member, ty);
    let (actual, promised) = match member.requirement {
        // An empty container satisfies a generic protocol whatever its arguments are.
        Requirement::Method if db.depth(protocol) > 0 => return false,
        // A method that never returns would satisfy both, but nobody writes one for that.
        Requirement::Method => (returned_by(db, actual.ty), returned_by(db, promised)),
        _ => (actual.ty, promised),
    };
    !actual.is_never() && !promised.is_never() && is_disjoint(db, actual, promised)
}

/// What a call of `method` gives: `Never` if some overload never returns, or if that is not known.
fn returned_by(db: &Db, method: Type) -> Type {
    let Some(Kind::Callable(callable)) = queries::as_callable(db, method).map(|callable| db.kind(callable)) else {
        return Type::NEVER;
    };
    let returns = || callable.signatures.iter().map(|signature| db.resolve(signature.returns));
    if returns().any(Type::is_never) { Type::NEVER } else { db.erase_type_vars(db.union(returns())) }
}

fn may_be_callable(db: &Db, ty: Type) -> bool {
    match db.kind(ty) {
        Kind::Form(
            SpecialForm::Type
            | SpecialForm::Tuple
            | SpecialForm::List
            | SpecialForm::Dict
            | SpecialForm::Set
            | SpecialForm::FrozenSet,
        ) => false,
        Kind::Form(SpecialForm::TypedDict | SpecialForm::NamedTuple) => true,
        Kind::Form(form) => form.aliased_class().is_some(),
        _ => queries::as_callable(db, ty)
            .or_else(|| queries::as_callable(db, queries::dunder(db, ty, "__call__")?.ty))
            .is_some(),
    }
}

/// Whether no subclass can add to the members that the values of `ty` have.
pub(super) fn is_closed(db: &Db, ty: Type) -> bool {
    is_one_value(db, ty)
        || !matches!(db.kind(ty), Kind::SubclassOf(_))
            && db
                .class_of(db.fallback(ty))
                .is_some_and(|class| queries::is_final_class(db, class) && !db.is_protocol(class))
}

fn is_one_value(db: &Db, ty: Type) -> bool {
    matches!(
        db.kind(ty),
        Kind::None
            | Kind::Literal { .. }
            | Kind::LiteralString { .. }
            | Kind::Class(_)
            | Kind::GenericAlias(_)
            | Kind::Function(_)
            | Kind::Module { .. }
            | Kind::Form(_)
            | Kind::Special(_)
    ) && !matches!(db.kind(ty), Kind::Special(Special::Tagged { tag: Tag::Call(_), .. }))
}

/// The class of `left` is known exactly, so it is inside `right` or outside.
fn disjoint_as_value(db: &Db, left: Type, right: Type) -> Option<bool> {
    let overlaps = |one, other| is_assignable(db, db.erase_type_vars(one), db.erase_type_vars(other));
    match (db.kind(left), db.kind(right)) {
        (Kind::BoundMethod { function, receiver }, Kind::BoundMethod { function: other, receiver: other_receiver }) => {
            let (Kind::Function(one), Kind::Function(other)) = (db.kind(*function), db.kind(*other)) else {
                return Some(is_disjoint(db, *receiver, *other_receiver));
            };
            let is_final = |def| db.is_decorated(def, Decorators::FINAL);
            Some(
                db.definition(one.def).name != db.definition(other.def).name
                    || one.def != other.def && is_final(one.def) && is_final(other.def)
                    || is_disjoint(db, *receiver, *other_receiver),
            )
        }
        (Kind::Property(one), Kind::Property(other)) => {
            Some(one.accessors().into_iter().zip(other.accessors()).any(|pair| match pair {
                (Some(one), Some(other)) => is_disjoint(db, one, other),
                (one, other) => one != other,
            }))
        }
        (Kind::SubclassOf(one), Kind::SubclassOf(other)) => Some(is_disjoint(db, *one, *other)),
        (Kind::Literal { .. }, Kind::TypeIs(_) | Kind::TypeGuard(_)) => Some(!overlaps(left, db.bool())),
        _ if is_one_value(db, left) && !mro_is_dynamic(db, left) => {
            Some(!overlaps(left, right) && !overlaps(right, left))
        }
        _ => None,
    }
}

fn mro_is_dynamic(db: &Db, ty: Type) -> bool {
    db.class_of_class_object(ty).is_some_and(|class| db.inherits_dynamic(class))
}

fn disjoint_as_instances(db: &Db, left: Type, right: Type) -> bool {
    let (left, right) = (db.fallback(left), db.fallback(right));
    if let (Some(one), Some(other)) = (db.tuple_shape(left), db.tuple_shape(right))
        && disjoint_tuples(db, one, other)
    {
        return true;
    }
    let (Some(one), Some(other)) = (db.class_of(left), db.class_of(right)) else { return false };
    !can_share_subclass(db, one, other) || arguments_conflict(db, left, right)
}

fn disjoint_tuples(db: &Db, left: &Tuple, right: &Tuple) -> bool {
    let any_disjoint =
        |one: &[Type], other: &[Type]| one.iter().zip(other).any(|(&one, &other)| is_disjoint(db, one, other));
    match (left.as_fixed(), right.as_fixed()) {
        (Some(fixed), _) => right.with_len(db, fixed.len()).is_none_or(|other| any_disjoint(fixed, &other)),
        (None, Some(_)) => disjoint_tuples(db, right, left),
        (None, None) => {
            any_disjoint(&left.prefix, &right.prefix)
                || left
                    .suffix
                    .iter()
                    .rev()
                    .zip(right.suffix.iter().rev())
                    .any(|(&one, &other)| is_disjoint(db, one, other))
        }
    }
}

/// Whether the two inherit from one generic class with invariant arguments that cannot be the same.
fn arguments_conflict(db: &Db, left: Type, right: Type) -> bool {
    db.ancestors(left).into_iter().any(|base| {
        let Kind::Instance(Instance { class, args, .. }) = db.kind(base) else { return false };
        let Some(other) = (!args.is_empty()).then(|| db.nominal(db.upcast(right, *class)?)).flatten() else {
            return false;
        };
        queries::class_type_params(db, *class).iter().zip(args.iter().zip(other.args)).any(|(&param, (&one, other))| {
            one != other
                && param.kind == TypeVarKind::Type
                && queries::variance(db, param) == Variance::Invariant
                && !may_be_equal(db, db.erase_type_vars(one), db.erase_type_vars(other))
        })
    })
}

pub(crate) fn can_share_subclass(db: &Db, one: ClassId, other: ClassId) -> bool {
    if db.is_subclass(one, other) || db.is_subclass(other, one) {
        return true;
    }
    let may_inherit = |child, parent| db.inherits_dynamic(child) && !queries::is_final_class(db, parent);
    if queries::is_final_class(db, one) || queries::is_final_class(db, other) {
        return may_inherit(one, other) || may_inherit(other, one);
    }
    let are_related = |one, other| db.is_subclass(one, other) || db.is_subclass(other, one);
    let layouts_agree = queries::disjoint_base(db, one)
        .zip(queries::disjoint_base(db, other))
        .is_none_or(|(one, other)| are_related(one, other));
    let metaclasses = db.class_of(queries::metaclass(db, one)).zip(db.class_of(queries::metaclass(db, other)));
    layouts_agree
        && metaclasses.is_none_or(|(left, right)| {
            (left, right) == (one, other)
                || are_related(left, right)
                || !queries::is_final_class(db, left) && !queries::is_final_class(db, right)
        })
}
