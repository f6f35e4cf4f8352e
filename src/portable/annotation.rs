//! Spells an expected type as Python code that a checker can evaluate where the assertion stands.

use std::collections::BTreeSet;

use super::scope::{Meaning, Scope};
use super::shape::{Function, Kind, Parameter, Type, Value};
use super::{names, parser};

/// The name under which a probe imports `typing_extensions`, which has every form on every version.
pub(super) const TYPING: &str = "_mdtest_typing";

/// An expected type as an annotation.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(super) struct Annotation {
    pub(super) text: String,
    /// The import statements that the text needs.
    pub(super) imports: BTreeSet<String>,
    /// The names from other modules. One that cannot be found is `Any` to a checker, so each is tested.
    pub(super) foreign_names: Vec<ForeignName>,
    /// Some part has no annotation, so the text is of a wider type.
    pub(super) is_widened: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct ForeignName {
    /// As the annotation spells it.
    pub(super) code: String,
    /// As the assertion spells it, if the assertion itself says which module it is from.
    pub(super) written_in_full: Option<String>,
}

/// Finds the full name of a class that the assertion names without a module and the file does not import.
pub(super) type FindClass<'a> = &'a dyn Fn(&[String], &[Type]) -> Option<Vec<String>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    /// The annotation must be the expected type, so one that is widened is of no use.
    SpellExactly,
    /// The texts agree, so the annotation need only hold the classes. A signature is widened, since a checker
    /// may print one where no annotation has it, as ty does in `partial[() -> int]`.
    TellClassesApart,
}

impl Annotation {
    pub(super) fn of(expected: &Type, purpose: Purpose, scope: &Scope, find_class: FindClass<'_>) -> Self {
        let mut writer = Writer { purpose, scope, find_class, annotation: Self::default() };
        let text = match expected {
            Type::Function(function) if purpose == Purpose::TellClassesApart => writer.widened_function(function),
            _ => writer.write(expected),
        };
        Self { text, ..writer.annotation }
    }
}

/// Whether `Callable` can say all that there is to say about the function.
fn is_callable_form(function: &Function) -> bool {
    !function.is_generic && are_callable_parameters(&function.parameters)
}

fn are_callable_parameters(parameters: &[Parameter]) -> bool {
    parameters.iter().all(|each| each.default.is_none() && matches!(each.role().0, Kind::PositionalOnly | Kind::Rest))
}

/// The type that a forward reference stands for. Not every checker reads a string within a string.
fn unquoted(argument: &Type) -> Type {
    match argument {
        Type::Constant(Value::Text(text)) => parser::parse(text).unwrap_or_else(|| argument.clone()),
        _ => argument.clone(),
    }
}

struct Writer<'a> {
    purpose: Purpose,
    scope: &'a Scope,
    find_class: FindClass<'a>,
    annotation: Annotation,
}

impl Writer<'_> {
    fn write(&mut self, written: &Type) -> String {
        match written {
            Type::Named(path, arguments) => match self.name(path, arguments) {
                Some(name) if arguments.is_empty() => name,
                Some(name) if name == format!("{TYPING}.Literal") => format!("{name}[{}]", self.list(arguments)),
                Some(name) => format!("{name}[{}]", self.list(&Vec::from_iter(arguments.iter().map(unquoted)))),
                None => self.widen(),
            },
            Type::Literal(Value::Member(path)) => match self.name(&path[..path.len() - 1], &[]) {
                Some(class) => format!("{TYPING}.Literal[{class}.{}]", names::last(path)),
                None => self.widen(),
            },
            Type::Literal(value) => format!("{TYPING}.Literal[{value}]"),
            Type::Constant(value) => value.to_string(),
            Type::Union(members) => format!("{TYPING}.Union[{}]", self.list(members)),
            Type::Unpack(inner) => format!("{TYPING}.Unpack[{}]", self.write(inner)),
            Type::Function(function) if self.purpose == Purpose::SpellExactly && is_callable_form(function) => {
                let parameters = self.parameters(&function.parameters);
                format!("{TYPING}.Callable[{parameters}, {}]", self.write(&function.returns))
            }
            Type::Parameters(none) if none.is_empty() => "()".to_owned(),
            Type::Parameters(parameters) if are_callable_parameters(parameters) => self.parameters(parameters),
            Type::Parameters(_) => {
                self.annotation.is_widened = true;
                "...".to_owned()
            }
            Type::Ellipsis => "...".to_owned(),
            Type::Function(_) | Type::Overloads(_) | Type::Intersection(_) | Type::Not(_) | Type::Module(_) => {
                self.widen()
            }
        }
    }

    fn list<'t>(&mut self, items: impl IntoIterator<Item = &'t Type>) -> String {
        items.into_iter().map(|item| self.write(item)).collect::<Vec<_>>().join(", ")
    }

    fn widen(&mut self) -> String {
        self.annotation.is_widened = true;
        format!("{TYPING}.Any")
    }

    /// The first argument of `Callable`.
    fn parameters(&mut self, parameters: &[Parameter]) -> String {
        let list = self.list(parameters.iter().map(|each| &each.annotation));
        match parameters {
            [only] if only.kind == Kind::Rest => list,
            [.., last] if last.kind == Kind::Rest => format!("{TYPING}.Concatenate[{list}]"),
            _ => format!("[{list}]"),
        }
    }

    /// A `Callable` that the function can be assigned to, with as many of its types as fit.
    fn widened_function(&mut self, function: &Function) -> String {
        if function.is_generic {
            return self.widen();
        }
        self.annotation.is_widened = true;
        let is_positional = |each: &Parameter| matches!(each.kind, Kind::PositionalOnly | Kind::Standard);
        let parameters = match function.parameters.iter().all(is_positional) {
            true => self.parameters(&function.parameters),
            false => "...".to_owned(),
        };
        format!("{TYPING}.Callable[{parameters}, {}]", self.write(&function.returns))
    }

    /// Code for the class or alias at `path`, unless there is no telling where it is from.
    fn name(&mut self, path: &[String], arguments: &[Type]) -> Option<String> {
        let written = path.join(".");
        let (code, written_in_full) = match self.scope.meaning(path) {
            Meaning::Standard(full) => return Some(self.standard(&full)),
            Meaning::Own(inner) => return Some(inner.join(".")),
            Meaning::Imported(_) => (written.clone(), (path.len() > 1).then_some(written)),
            Meaning::Absolute => (self.import(path), Some(written)),
            Meaning::Free if matches!(written.as_str(), "None" | "True" | "False") => return Some(written),
            Meaning::Free => match (self.find_class)(path, arguments) {
                Some(full) if names::is_standard(&full) => return Some(self.standard(&full)),
                Some(full) => match self.scope.own_part(&full) {
                    Some(inner) => return Some(inner.join(".")),
                    None => (self.import(&full), None),
                },
                None if self.scope.has_variable(&path[0]) => return Some(written),
                None if self.scope.has_star_import() => (written, None),
                None => return None,
            },
        };
        let name = ForeignName { code: code.clone(), written_in_full };
        if !self.annotation.foreign_names.contains(&name) {
            self.annotation.foreign_names.push(name);
        }
        Some(code)
    }

    fn standard(&mut self, full: &[String]) -> String {
        match full {
            [module, name] if module.starts_with("typing") => format!("{TYPING}.{name}"),
            [module, name] if module == "builtins" && !self.scope.binds(name) => name.clone(),
            _ => self.import(full),
        }
    }

    /// Imports the start of `path` under a name of our own, which nothing in the file can hide.
    fn import(&mut self, path: &[String]) -> String {
        // A package such as `PIL` looks like a class, but a full name starts with a module.
        let (module, rest) = path.split_at(names::module_of(path).len().max(1));
        let Some((first, inner)) = rest.split_first() else { return path.join(".") };
        let alias = format!("_mdtest_{}_{first}", module.join("__"));
        self.annotation.imports.insert(format!("from {} import {first} as {alias}", module.join(".")));
        [&[alias], inner].concat().join(".")
    }
}
