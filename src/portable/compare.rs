//! Whether two parsed types are the same, given that each spelling leaves something out.

use super::shape::{Function, Kind, Parameter, Type, Value};

pub(super) fn same(a: &Type, b: &Type) -> bool {
    match (a, b) {
        (Type::Named(a, a_arguments), Type::Named(b, b_arguments)) => {
            same_class(a, b)
                && (pairwise(a_arguments, b_arguments, same)
                    || (a_arguments.is_empty() && says_nothing(b, b_arguments))
                    || (b_arguments.is_empty() && says_nothing(a, a_arguments)))
        }
        (Type::Literal(Value::Member(a)), Type::Literal(Value::Member(b))) => {
            a.last() == b.last() && same_class(&a[..a.len() - 1], &b[..b.len() - 1])
        }
        (Type::Union(a), Type::Union(b)) | (Type::Intersection(a), Type::Intersection(b)) => same_members(a, b),
        (Type::Not(a), Type::Not(b)) | (Type::Unpack(a), Type::Unpack(b)) => same(a, b),
        (Type::Function(a), Type::Function(b)) => same_function(a, b),
        (Type::Overloads(a), Type::Overloads(b)) => pairwise(a, b, same),
        (Type::Parameters(a), Type::Parameters(b)) => pairwise(a, b, same_parameter),
        _ => a == b,
    }
}

/// The end of a dotted name that is not a module: the last part, and the classes around it.
pub(super) fn without_module(path: &[String]) -> &[String] {
    let is_class = |part: &&String| part.trim_start_matches('_').starts_with(char::is_uppercase);
    let outer = path.iter().rev().skip(1).take_while(is_class).count();
    &path[path.len().saturating_sub(outer + 1)..]
}

/// Some checkers name the class around a nested one and some do not.
fn same_class(a: &[String], b: &[String]) -> bool {
    let (a, b) = (without_module(a), without_module(b));
    a.ends_with(b) || b.ends_with(a)
}

/// Whether the class with these arguments is what its bare name means.
fn says_nothing(path: &[String], arguments: &[Type]) -> bool {
    let is_any = |argument: &Type| argument.as_word() == Some("Any");
    if path == ["tuple"] {
        matches!(arguments, [item, Type::Ellipsis] if is_any(item))
    } else {
        arguments.iter().all(|argument| is_any(argument) || *argument == Type::Ellipsis)
    }
}

fn same_members(a: &[Type], b: &[Type]) -> bool {
    // Both are sorted, so equal members pair off first, and a large union of literals stays cheap.
    let mut unmatched: Vec<&Type> = b.iter().filter(|member| a.binary_search(member).is_err()).collect();
    a.len() == b.len()
        && a.iter().filter(|member| b.binary_search(member).is_err()).all(|member| {
            let partner = unmatched.iter().position(|other| same(member, other));
            partner.map(|place| unmatched.remove(place)).is_some()
        })
}

fn same_function(a: &Function, b: &Function) -> bool {
    (a.name.is_none() || b.name.is_none() || a.name == b.name)
        && pairwise(&a.parameters, &b.parameters, same_parameter)
        && same(&a.returns, &b.returns)
}

fn same_parameter(a: &Parameter, b: &Parameter) -> bool {
    let same_default = match (&a.default, &b.default) {
        (Some(a), Some(b)) => a.is_empty() || b.is_empty() || a == b,
        (a, b) => a == b,
    };
    // What a call can do with the parameter: its kind, and the keyword that reaches it.
    fn role(parameter: &Parameter) -> (Kind, Option<&str>) {
        match (parameter.kind, parameter.name.as_deref()) {
            (Kind::Standard, None) => (Kind::PositionalOnly, None),
            (kind @ (Kind::Standard | Kind::KeywordOnly), name) => (kind, name),
            (kind, _) => (kind, None),
        }
    }
    // ty shows a parameter with no annotation as its name alone.
    let is_unannotated = |lone: &Parameter, other: &Parameter| {
        lone.name.is_none()
            && lone.kind == other.kind
            && other.name.is_some()
            && lone.annotation.as_word() == other.name.as_deref()
            && other.annotation.as_word() == Some("Any")
    };
    same_default
        && ((role(a) == role(b) && same(&a.annotation, &b.annotation)) || is_unannotated(a, b) || is_unannotated(b, a))
}

fn pairwise<T>(a: &[T], b: &[T], same: fn(&T, &T) -> bool) -> bool {
    a.len() == b.len() && a.iter().zip(b).all(|(a, b)| same(a, b))
}
