//! Spells a parsed type plainly, close to how ty does.

use std::fmt::{self, Display, Formatter, Write};

use super::names;
use super::shape::{Kind, Parameter, Type, Value, standard_name};

impl Display for Type {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Named(path, arguments) if arguments.is_empty() => f.write_str(&plain_name(path)),
            Self::Named(path, arguments) => write!(f, "{}[{}]", plain_name(path), list(arguments)),
            Self::Literal(value) => write!(f, "Literal[{value}]"),
            Self::Constant(value) => write!(f, "{value}"),
            Self::Union(members) => f.write_str(&union(members)),
            Self::Intersection(members) => f.write_str(&members.iter().map(operand).collect::<Vec<_>>().join(" & ")),
            Self::Not(inner) => write!(f, "~{}", operand(inner)),
            Self::Unpack(inner) => write!(f, "*{}", operand(inner)),
            Self::Function(function) => write!(f, "({}) -> {}", parameters(&function.parameters), function.returns),
            Self::Overloads(overloads) => write!(f, "Overload[{}]", list(overloads)),
            Self::Parameters(all) => write!(f, "({})", parameters(all)),
            Self::Module(name) => write!(f, "<module '{name}'>"),
            Self::Ellipsis => f.write_str("..."),
        }
    }
}

impl Display for Value {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool(value) => f.write_str(if *value { "True" } else { "False" }),
            Self::Int(digits) => f.write_str(digits),
            Self::Bytes(bytes) => write!(f, "b\"{}\"", bytes.escape_ascii()),
            Self::Member(path) => {
                let (class, member) = path.split_at(path.len() - 1);
                write!(f, "{}.{}", plain_name(class), member[0])
            }
            Self::Text(text) => {
                f.write_char('"')?;
                for character in text.chars() {
                    match character {
                        '"' | '\\' | '\n' | '\r' | '\t' => write!(f, "{}", character.escape_default())?,
                        _ if character.is_control() => write!(f, "\\x{:02x}", u32::from(character))?,
                        _ => f.write_char(character)?,
                    }
                }
                f.write_char('"')
            }
        }
    }
}

/// Without its module, unless it would then be taken for one of Python's own types.
fn plain_name(path: &[String]) -> String {
    match (standard_name(path), names::without_module(path)) {
        // `Set` alone could be either of two classes.
        (Some("Set"), _) => names::last(path).to_owned(),
        (Some(name), _) => name.to_owned(),
        (None, class @ [_]) if names::is_reserved(&class[0]) || names::canonical(class) != class[0] => path.join("."),
        (None, class) => class.join("."),
    }
}

fn list(items: &[impl Display]) -> String {
    items.iter().map(ToString::to_string).collect::<Vec<_>>().join(", ")
}

fn operand(inner: &Type) -> String {
    match inner {
        Type::Union(_) | Type::Intersection(_) | Type::Function(_) => format!("({inner})"),
        _ => inner.to_string(),
    }
}

/// The literals in one `Literal`, and `None` last.
fn union(members: &[Type]) -> String {
    let (mut parts, mut values, mut none) = (Vec::new(), Vec::new(), None);
    for member in members {
        match member {
            Type::Literal(value) => values.push(value),
            _ if member.as_word() == Some("None") => none = Some(member.to_string()),
            _ => parts.push(operand(member)),
        }
    }
    parts.extend((!values.is_empty()).then(|| format!("Literal[{}]", list(&values))));
    parts.extend(none);
    parts.join(" | ")
}

fn parameters(all: &[Parameter]) -> String {
    let is_positional =
        |each: &Parameter| each.kind == Kind::PositionalOnly || (each.kind == Kind::Standard && each.name.is_none());
    let mut parts = Vec::new();
    let mut has_star = false;
    for (place, each) in all.iter().enumerate() {
        if each.kind == Kind::KeywordOnly && !has_star {
            parts.push("*".to_owned());
        }
        has_star |= matches!(each.kind, Kind::Variadic | Kind::KeywordOnly);
        let stars = match each.kind {
            Kind::Variadic => "*",
            Kind::KeywordVariadic | Kind::Rest if each.annotation != Type::Ellipsis => "**",
            _ => "",
        };
        let name = each.name.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        let default = match each.default.as_deref() {
            None => String::new(),
            Some("") => " = ...".to_owned(),
            Some(value) => format!(" = {value}"),
        };
        parts.push(format!("{stars}{name}{}{default}", each.annotation));
        if is_positional(each) && !all.get(place + 1).is_some_and(is_positional) {
            parts.push("/".to_owned());
        }
    }
    parts.join(", ")
}
