//! Class patterns, such as `Point(0, y=height)`.

use ruff_python_ast::{self as ast, Pattern, PatternMatchClass};
use ruff_text_size::Ranged;

use super::{Goal, Matched, matched, matched_parts, unmatched};
use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::db::Db;
use crate::checker::infer::{self, ClassTest, Infer};
use crate::checker::narrow::class_info::{Arguments, instances_among, narrow_by_class_info};
use crate::checker::narrow::shrink_union;
use crate::checker::narrow::tested_classes::tested_classes;
use crate::checker::registry::Rule;
use crate::checker::types::{Kind, Symbol, Tuple, Type};
use crate::checker::{members, queries, relate};

/// What the positional subpatterns of a class are tried on.
enum Positions {
    /// The value itself, as for `int(number)`.
    Whole,
    /// The attributes that `__match_args__` names.
    Named(Symbol),
    None,
}

/// An attribute that a subpattern is tried on.
struct Part<'p> {
    pattern: &'p Pattern,
    ty: Type,
    is_definitely_bound: bool,
}

pub(super) fn matched_class(infer: &mut Infer, ty: Type, pattern: &PatternMatchClass, goal: Goal) -> Matched {
    let db = infer.db;
    let mut each = Vec::new();
    for &class in db.union_members(&infer.expression(&pattern.cls)) {
        if has_no_subpatterns(pattern) {
            each.push(Matched::of(narrow_by_class_info(db, ty, class, ClassTest::Instance, true)));
            continue;
        }
        for &member in db.union_members(&ty) {
            each.extend(matched_instance(infer, member, class, pattern, goal));
        }
    }
    Matched::any(db, each)
}

fn matched_instance(
    infer: &mut Infer,
    member: Type,
    class: Type,
    pattern: &PatternMatchClass,
    goal: Goal,
) -> Option<Matched> {
    let db = infer.db;
    let mut whole = Matched::of(narrow_by_class_info(db, member, class, ClassTest::Instance, true));
    if let Some(inner) = pattern_for_whole(db, class, pattern) {
        whole = matched(infer, whole.ty, inner, goal);
    }
    let parts = (!whole.ty.is_never()).then(|| attribute_parts(db, member, class, pattern))?;
    let (_, captured) = matched_parts(infer, parts.iter().map(|part| (part.pattern, part.ty)), goal)?;
    Some(Matched { captured: db.union([whole.captured, captured]), ..whole })
}

pub(super) fn unmatched_class(infer: &mut Infer, ty: Type, pattern: &PatternMatchClass) -> Type {
    let db = infer.db;
    let class = infer.expression(&pattern.cls);
    if has_no_subpatterns(pattern) {
        return narrow_by_class_info(db, ty, class, ClassTest::Instance, false);
    }
    shrink_union(db, ty, |member| {
        let others = narrow_by_class_info(db, member, class, ClassTest::Instance, false);
        let mut always_matches =
            |part: Part| part.is_definitely_bound && unmatched(infer, part.ty, part.pattern).is_never();
        // A member goes or stays as a whole, unless it is a type variable with cases of its own.
        let is_split = others.is_never() || infer::runtime_type(db, member) != member;
        if !is_split
            || others == member
            || !attribute_parts(db, member, class, pattern).into_iter().all(&mut always_matches)
        {
            return member;
        }
        let Some(inner) = pattern_for_whole(db, class, pattern) else { return others };
        match unmatched(infer, narrow_by_class_info(db, member, class, ClassTest::Instance, true), inner) {
            Type::NEVER => others,
            refused if others.is_never() => refused,
            _ => member,
        }
    })
}

pub(super) fn check_class_pattern(infer: &mut Infer, pattern: &PatternMatchClass) {
    let (db, class) = (infer.db, infer.quietly().expression(&pattern.cls));
    match *db.kind(class) {
        Kind::Class(class) => queries::check_runtime_class(infer, class, ClassTest::Instance, pattern.cls.range()),
        Kind::Form(SpecialForm::Callable) if !is_read_from_typing(infer, &pattern.cls) => {}
        _ if relate::is_assignable(db, class, db.known_instance(KnownClass::Type)) => return,
        _ => {
            let message = format_args!("`{}` is not a class", db.show(class));
            return infer.report(Rule::InvalidMatchPattern, &*pattern.cls, message);
        }
    }
    let given = &pattern.arguments.patterns;
    let Some(first) = given.first() else { return };
    // A stub may leave `__match_args__` out.
    let is_in_stub = |class| {
        queries::mro(db, class)
            .classes(db)
            .any(|base| db.module(base.0.module).is_stub() && !db.is_standard_class(base))
    };
    let limit = match positions(db, class) {
        Positions::Whole => Some(1),
        Positions::None => (!db.class_of_class_object(class).is_some_and(is_in_stub)).then_some(0),
        Positions::Named(names) if relate::is_disjoint(db, names.ty, db.tuple(Tuple::homogeneous(Type::OBJECT))) => {
            let message = format_args!("`__match_args__` must be a tuple, but is `{}`", db.show(names.ty));
            return infer.report(Rule::InvalidMatchPattern, first, message);
        }
        Positions::Named(names) => db.as_tuple(names.ty).and_then(Tuple::as_fixed).map(<[Type]>::len),
    };
    if let Some((limit, excess)) = limit.and_then(|limit| Some((limit, given.get(limit)?))) {
        let message = format_args!("The class takes {limit} positional subpatterns, and this has {}", given.len());
        infer.report(Rule::InvalidMatchPattern, excess, message);
    }
}

/// `typing.Callable` is an alias at run time, and only that of `collections.abc` is a class.
fn is_read_from_typing(infer: &Infer, name: &ast::Expr) -> bool {
    let db = infer.db;
    let Some(attribute) = name.as_attribute_expr() else { return false };
    let owner = infer.quietly().expression(&attribute.value);
    matches!(db.kind(owner), Kind::Module { module, .. } if &*db.resolved(*module).name == "typing")
}

fn positions(db: &Db, class_object: Type) -> Positions {
    use KnownClass::{ByteArray, Bytes, Dict, Float, FrozenSet, Int, List, Set, Str, Tuple};
    if let Some(names) = members::member(db, class_object, "__match_args__") {
        // Reading an attribute widens the literals that it was assigned.
        let written = match names.def {
            Some(def) if !names.is_declared => Some(infer::binding_type(db, def)),
            _ => None,
        };
        let written = written.filter(|&written| db.as_tuple(written).is_some());
        return Positions::Named(names.map(|ty| db.resolve(written.unwrap_or(ty))));
    }
    let builtins = [ByteArray, Bytes, Dict, Float, FrozenSet, Int, List, Set, Str, Tuple];
    match db.class_of_class_object(class_object) {
        Some(class) if builtins.into_iter().any(|known| db.inherits_known(class, known)) => Positions::Whole,
        _ => Positions::None,
    }
}

/// The subpattern that is tried on the value itself.
fn pattern_for_whole<'p>(db: &Db, class_object: Type, pattern: &'p PatternMatchClass) -> Option<&'p Pattern> {
    let first = pattern.arguments.patterns.first()?;
    matches!(positions(db, class_object), Positions::Whole).then_some(first)
}

/// The other subpatterns, for the values of `member` that belong to the class.
fn attribute_parts<'p>(db: &Db, member: Type, class_object: Type, pattern: &'p PatternMatchClass) -> Vec<Part<'p>> {
    let ast::PatternArguments { patterns, keywords, .. } = &pattern.arguments;
    let positions = if patterns.is_empty() { Positions::None } else { self::positions(db, class_object) };
    let name = |position: usize| match &positions {
        Positions::Named(names) if names.is_definitely_bound => {
            db.as_str(*db.tuple_shape(names.ty)?.prefix.get(position)?)
        }
        _ => None,
    };
    let positional = patterns.iter().enumerate().skip(usize::from(matches!(positions, Positions::Whole)));
    let named = positional.map(|(position, inner)| (inner, name(position)));
    let named = named.chain(keywords.iter().map(|keyword| (&keyword.pattern, Some(keyword.attr.as_str()))));
    named
        .map(|(pattern, name)| {
            let found = name.and_then(|name| matched_attribute(db, member, class_object, name));
            let is_definitely_bound = found.is_some_and(|found| found.is_definitely_bound);
            Part { pattern, ty: found.map_or(Type::UNKNOWN, |found| found.ty), is_definitely_bound }
        })
        .collect()
}

/// The attribute `name` of the values of `member` that belong to the class. It is `Never` if none can have it.
fn matched_attribute(db: &Db, member: Type, class_object: Type, name: &str) -> Option<Symbol> {
    let &[tested] = &tested_classes(db, class_object)?[..] else { return None };
    let arguments = if db.analysis().strict_generic_narrowing { Arguments::Forced } else { Arguments::Inferred };
    let instances = instances_among(db, infer::runtime_type(db, member), tested.instance, arguments);
    let attribute = |case: &Type| {
        // What the class leaves to an unknown type argument is not narrowed by an unrelated class.
        let own = db.conjuncts(case).contains(&tested.instance).then(|| members::member(db, tested.instance, name));
        let is_final = || db.class_of(db.fallback(*case)).is_some_and(|class| queries::is_final_class(db, class));
        let absent = || is_final().then_some(Symbol { is_definitely_bound: false, ..Symbol::inferred(Type::NEVER) });
        own.flatten().filter(|own| own.ty.is_unknown()).or_else(|| members::member(db, *case, name)).or_else(absent)
    };
    let each: Vec<_> = db.union_members(&instances).iter().map(attribute).collect::<Option<_>>()?;
    each.into_iter().reduce(|one, other| one.joined(db, other))
}

fn has_no_subpatterns(pattern: &PatternMatchClass) -> bool {
    pattern.arguments.patterns.is_empty() && pattern.arguments.keywords.is_empty()
}
