//! Calls of `dataclass`, of `dataclass_transform`, and of the decorators that they stand for.

use ruff_python_ast as ast;
use ruff_python_ast::name::Name;
use ruff_text_size::Ranged;

use super::checks::check_can_be_dataclass;
use super::{Origin, configured, decorator_style, written_options};
use crate::checker::call::{self, ArgumentKind};
use crate::checker::classes::class_made_by;
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::has_unpacked_arguments;
use crate::checker::types::{
    CallableKind, ClassId, DataclassOptions, Kind, RecordTag, Special, Tag, Truthiness, Tuple, Type,
};

/// A `decorator` that is also known as `tag`. It is made a function, so that it can still be passed as a callable.
fn tagged_decorator(db: &Db, tag: RecordTag, decorator: Type, parts: Vec<Type>) -> Type {
    db.tagged(
        Tag::Record(tag),
        call::with_callable_kind(db, decorator, CallableKind::Function).unwrap_or(decorator),
        parts,
    )
}

/// A call of something that has a `decorator_style`.
pub(crate) fn dataclass_call(
    infer: &mut Infer,
    call: &ast::ExprCall,
    callee: Type,
    expected: Option<Type>,
) -> Option<Type> {
    let db = infer.db;
    let style = decorator_style(db, callee)?;
    let is_standard = style.origin == Origin::Standard;
    let plain_callee = match db.kind(callee) {
        Kind::Special(Special::Tagged { instance, .. }) => *instance,
        _ => callee,
    };
    let (outcome, arguments) = infer.bind_call(call, plain_callee, expected);
    if is_standard && outcome.errors.is_empty() {
        check_options(infer, call);
    }
    let target = arguments.first().filter(|first| first.kind == ArgumentKind::Positional).map(|first| first.ty);
    let Some(target) = target.filter(|&target| target != Type::NONE) else {
        if !is_standard {
            return Some(outcome.returns);
        }
        let options = configured(infer, style, &call.arguments.keywords).options;
        let decorator = if outcome.errors.is_empty() { outcome.returns } else { db.gradual_callable(Type::ERROR) };
        return Some(tagged_decorator(db, RecordTag::Dataclass(options), decorator, Vec::new()));
    };
    let is_exact = matches!(db.kind(target), Kind::Class(_) | Kind::GenericAlias(_));
    // A transform may also take a class in order to return a decorator.
    let is_applied = |original: &ClassId| is_standard || db.class_of_class_object(outcome.returns) == Some(*original);
    let Some(original) = db.class_of_class_object(target).filter(|original| is_exact && is_applied(original)) else {
        return Some(outcome.returns);
    };
    if is_standard {
        check_can_be_dataclass(infer, original, call.range());
    }
    Some(class_made_by(infer, call).map_or(outcome.returns, |class| db.class_object(class)))
}

fn check_options(infer: &mut Infer, call: &ast::ExprCall) {
    if !infer.is_reporting() || has_unpacked_arguments(call) {
        return;
    }
    let written = written_options(infer, &call.arguments.keywords, "");
    // The stubs no longer describe the versions that lack these.
    let is_recent = |(option, _): &(DataclassOptions, _)| {
        option.intersects(DataclassOptions::KW_ONLY | DataclassOptions::MATCH_ARGS | DataclassOptions::SLOTS)
    };
    if infer.db.target.version < ast::PythonVersion::PY310 && written.iter().any(is_recent) {
        infer.report(
            Rule::NoMatchingOverload,
            call,
            format_args!("`kw_only`, `match_args` and `slots` need Python 3.10"),
        );
    }
    let value = |option| match written.iter().find(|(other, _)| *other == option) {
        Some((_, value)) => value.decided(),
        None => Some(DataclassOptions::DEFAULT.contains(option)),
    };
    for (option, needed, problem) in [
        (DataclassOptions::ORDER, DataclassOptions::EQ, "`order=True` cannot go with `eq=False`"),
        (DataclassOptions::WEAKREF_SLOT, DataclassOptions::SLOTS, "`weakref_slot=True` cannot go without `slots=True`"),
    ] {
        if value(option) == Some(true) && value(needed) == Some(false) {
            infer.report(Rule::InvalidDataclass, call, format_args!("{problem}"));
        }
    }
}

pub(crate) fn transform_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type) -> Type {
    let db = infer.db;
    let (outcome, arguments) = infer.bind_call(call, callee, None);
    let mut defaults = DataclassOptions::DEFAULT;
    for (option, value) in written_options(infer, &call.arguments.keywords, "_default") {
        defaults.set(option, value == Truthiness::True);
    }
    // The stub's `**kwargs` leaves room for extensions, none of which is supported.
    let signatures = infer::function_signatures(db, callee);
    let is_unknown =
        |name: &Name| signatures.iter().all(|it| it.position_of(name).is_none() && it.keywords().is_some());
    for keyword in &call.arguments.keywords {
        if let Some(name) =
            keyword.arg.as_ref().filter(|name| db.known_function(callee).is_some() && is_unknown(&name.id))
        {
            infer.report(
                Rule::UnknownArgument,
                keyword,
                format_args!("`{name}` is not an option of `dataclass_transform`"),
            );
        }
    }
    let listed = arguments.iter().find(|argument| argument.keyword().is_some_and(|name| name == "field_specifiers"));
    let specifiers: Vec<_> =
        listed.and_then(|listed| db.tuple_shape(listed.ty)).into_iter().flat_map(Tuple::parts).collect();
    tagged_decorator(db, RecordTag::Transform(defaults), outcome.returns, specifiers)
}
