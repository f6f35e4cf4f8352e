//! A type apart from its spelling. The constructors give equal types one form.

/// Modules whose names add nothing, and that checkers disagree on.
const PLAIN_MODULES: &[&str] = &["builtins", "typing", "typing_extensions"];

/// Names that stand for another.
const ALIASES: &[(&str, &str)] = &[
    ("AbstractSet", "Set"),
    ("CoroutineType", "Coroutine"),
    ("DefaultDict", "defaultdict"),
    ("Deque", "deque"),
    ("Dict", "dict"),
    ("FrozenSet", "frozenset"),
    ("List", "list"),
    ("NoReturn", "Never"),
    ("NoneType", "None"),
    ("Text", "str"),
    ("Tuple", "tuple"),
    ("Type", "type"),
    ("Unknown", "Any"),
];

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Type {
    /// A class, special form or type variable: its dotted name, and its arguments.
    Named(Vec<String>, Vec<Type>),
    Literal(Value),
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

    /// `path[arguments]`, with special forms resolved. `None` if one of them is misused.
    pub(super) fn named(mut path: Vec<String>, mut arguments: Vec<Self>) -> Option<Self> {
        let is_typing = path.len() == 1 || path[0].starts_with("typing");
        if path.len() == 2 && PLAIN_MODULES.contains(&path[0].as_str()) {
            path.remove(0);
        }
        let last = path.last_mut()?;
        let is_renamed = is_typing || matches!(last.as_str(), "CoroutineType" | "NoneType");
        if let Some((_, name)) = ALIASES.iter().find(|(alias, _)| is_renamed && alias == last) {
            path = vec![(*name).to_owned()];
        }
        Some(match (path.last()?.as_str(), arguments.len()) {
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
