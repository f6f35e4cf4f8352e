//! Gives the many spellings of a list of parameters one form.

use super::shape::{Kind, Parameter, Type};

/// `(...)` and `(**P)` as type arguments are just `...` and `P`.
pub(super) fn parameters_as_type(mut parameters: Vec<Parameter>) -> Type {
    match &parameters[..] {
        [only] if only.kind == Kind::Rest => parameters.remove(0).annotation,
        _ => Type::Parameters(parameters),
    }
}

/// Gives the many spellings of a trailing `ParamSpec` or `...` one form.
pub(super) fn with_rest(mut parameters: Vec<Parameter>) -> Vec<Parameter> {
    let is = |each: &Parameter, kind, name| each.kind == kind && each.annotation.is(name);
    let component = |each: &Parameter, wanted: &str| match &each.annotation {
        Type::Named(path, _) if path.len() > 1 && path[path.len() - 1] == wanted => {
            Some(Type::word(&path[path.len() - 2]))
        }
        _ => None,
    };
    let is_param_spec = |name: &str| name != "Any" && name.trim_start_matches('_').starts_with(char::is_uppercase);
    let (count, rest) = match &parameters[..] {
        [.., a, b] if is(a, Kind::Variadic, "Any") && is(b, Kind::KeywordVariadic, "Any") => (2, Some(Type::Ellipsis)),
        [.., a, b] if component(a, "args").is_some() => (2, component(b, "kwargs")),
        [.., last] if last.name.is_none() => match &last.annotation {
            Type::Ellipsis => (1, Some(Type::Ellipsis)),
            Type::Parameters(inner) if inner.len() == 1 && inner[0].kind == Kind::Rest => {
                (1, Some(inner[0].annotation.clone()))
            }
            other if last.kind == Kind::KeywordVariadic && other.as_word().is_some_and(is_param_spec) => {
                (1, Some(other.clone()))
            }
            _ => (0, None),
        },
        _ => (0, None),
    };
    if let Some(rest) = rest {
        parameters.truncate(parameters.len() - count);
        parameters.push(Parameter::unnamed(Kind::Rest, rest));
    }
    parameters
}
