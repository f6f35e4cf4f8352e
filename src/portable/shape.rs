//! A type apart from its spelling. The constructors give equal types one form.

use super::names;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Type {
    /// A class, special form or type variable: its dotted name as it is spelt, and its arguments.
    Named(Vec<String>, Vec<Type>),
    Literal(Value),
    /// A value as the argument of a name that may stand for `Literal`, as in `L[1]`.
    Constant(Value),
    /// Two or more members, sorted, of which none is a union.
    Union(Vec<Type>),
    /// Two or more members, sorted.
    Intersection(Vec<Type>),
    Not(Box<Type>),
    Unpack(Box<Type>),
    Function(Box<Function>),
    Overloads(Vec<Type>),
    /// The value of a `ParamSpec`, or the `()` of an empty tuple.
    Parameters(Vec<Parameter>),
    Module(String),
    Ellipsis,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Value {
    Bool(bool),
    /// In decimal.
    Int(String),
    Text(String),
    Bytes(Vec<u8>),
    /// An enum's member, by its dotted name.
    Member(Vec<String>),
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Function {
    pub(super) name: Option<String>,
    pub(super) is_generic: bool,
    pub(super) parameters: Vec<Parameter>,
    pub(super) returns: Type,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Parameter {
    pub(super) kind: Kind,
    /// Without one, a lone word may be either the type or the name of an unannotated parameter.
    pub(super) name: Option<String>,
    pub(super) annotation: Type,
    /// The default value, which is empty if the checker does not show it.
    pub(super) default: Option<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Kind {
    PositionalOnly,
    /// Positional or keyword if it has a name.
    Standard,
    Variadic,
    KeywordOnly,
    KeywordVariadic,
    /// All further parameters: a `ParamSpec`, or `...`.
    Rest,
}

/// The canonical name of `path`, unless it is in a library's module.
pub(super) fn standard_name(path: &[String]) -> Option<&str> {
    (path.len() == 1 || names::is_standard(path)).then(|| names::canonical(path))
}

impl Parameter {
    pub(super) fn unnamed(kind: Kind, annotation: Type) -> Self {
        Self { kind, name: None, annotation, default: None }
    }
}

impl Type {
    pub(super) fn word(name: &str) -> Self {
        Self::Named(vec![name.to_owned()], Vec::new())
    }

    /// The name, if this is one word with no arguments.
    pub(super) fn as_word(&self) -> Option<&str> {
        match self {
            Self::Named(path, arguments) if path.len() == 1 && arguments.is_empty() => Some(&path[0]),
            _ => None,
        }
    }

    /// Whether this is Python's own `name`, under any of its spellings, with no arguments.
    pub(super) fn is(&self, name: &str) -> bool {
        matches!(self, Self::Named(path, arguments) if arguments.is_empty() && standard_name(path) == Some(name))
    }

    /// The first part of this type, or the whole, that passes `test`.
    pub(super) fn find(&self, test: &dyn Fn(&Self) -> bool) -> Option<&Self> {
        fn in_parameters<'a>(parameters: &'a [Parameter], test: &dyn Fn(&Type) -> bool) -> Option<&'a Type> {
            parameters.iter().find_map(|parameter| parameter.annotation.find(test))
        }
        match self {
            _ if test(self) => Some(self),
            Self::Named(_, parts) | Self::Union(parts) | Self::Intersection(parts) | Self::Overloads(parts) => {
                parts.iter().find_map(|part| part.find(test))
            }
            Self::Not(inner) | Self::Unpack(inner) => inner.find(test),
            Self::Function(function) => {
                in_parameters(&function.parameters, test).or_else(|| function.returns.find(test))
            }
            Self::Parameters(parameters) => in_parameters(parameters, test),
            Self::Literal(_) | Self::Constant(_) | Self::Module(_) | Self::Ellipsis => None,
        }
    }

    /// `path[arguments]`, with special forms resolved. `None` if one of them is misused.
    pub(super) fn named(path: Vec<String>, mut arguments: Vec<Self>) -> Option<Self> {
        Some(match (standard_name(&path).unwrap_or_default(), arguments.len()) {
            ("None", 0) => Self::word("None"),
            ("Union", 1..) => Self::union(arguments),
            ("Optional", 1) => Self::union([arguments.pop()?, Self::word("None")]),
            ("type", 1) => Self::class_of(arguments.pop()?),
            ("Unpack", 1) => Self::Unpack(Box::new(arguments.pop()?)),
            ("Overload", 1..) => Self::Overloads(arguments),
            ("Concatenate", 1..) => {
                let rest = Parameter::unnamed(Kind::Rest, arguments.pop()?);
                let leading = arguments.into_iter().map(|each| Parameter::unnamed(Kind::PositionalOnly, each));
                Self::Parameters(leading.chain([rest]).collect())
            }
            ("Callable", 2) => {
                let returns = arguments.pop()?;
                let parameters = match arguments.pop()? {
                    Self::Parameters(parameters) => parameters,
                    rest => vec![Parameter::unnamed(Kind::Rest, rest)],
                };
                Self::Function(Box::new(Function { name: None, is_generic: false, parameters, returns }))
            }
            _ => Self::Named(path, arguments),
        })
    }

    /// `type[instance]`.
    pub(super) fn class_of(instance: Self) -> Self {
        match instance {
            Self::Union(members) => Self::union(members.into_iter().map(Self::class_of)),
            Self::Intersection(members) => Self::intersection(members.into_iter().map(Self::class_of).collect()),
            single => Self::Named(vec!["type".to_owned()], vec![single]),
        }
    }

    pub(super) fn union(members: impl IntoIterator<Item = Self>) -> Self {
        let mut flat = Vec::new();
        for member in members {
            match member {
                Self::Union(inner) => flat.extend(inner),
                single => flat.push(single),
            }
        }
        let booleans = [false, true].map(|value| Self::Literal(Value::Bool(value)));
        if booleans.iter().all(|value| flat.contains(value)) {
            flat.retain(|member| !booleans.contains(member));
            flat.push(Self::word("bool"));
        }
        Self::set(flat, Self::Union)
    }

    pub(super) fn intersection(members: Vec<Self>) -> Self {
        let flatten = |member| match member {
            Self::Intersection(inner) => inner,
            single => vec![single],
        };
        Self::set(members.into_iter().flat_map(flatten).collect(), Self::Intersection)
    }

    fn set(mut members: Vec<Self>, build: fn(Vec<Self>) -> Self) -> Self {
        members.sort();
        members.dedup();
        if members.len() == 1 { members.remove(0) } else { build(members) }
    }

    /// The class whose instances this function returns, with the arguments that are fixed.
    pub(super) fn constructed(&self) -> Option<(&[String], &[Self])> {
        match self {
            Self::Function(function) => match &function.returns {
                Self::Named(path, _) if function.is_generic => Some((path, &[])),
                Self::Named(path, arguments) => Some((path, arguments)),
                _ => None,
            },
            Self::Overloads(overloads) => {
                let (path, arguments) = overloads.first()?.constructed()?;
                let all: Vec<_> = overloads.iter().map(Self::constructed).collect::<Option<_>>()?;
                let agree = all.iter().all(|(_, other)| *other == arguments);
                all.iter().all(|(other, _)| *other == path).then_some((path, if agree { arguments } else { &[] }))
            }
            _ => None,
        }
    }
}
