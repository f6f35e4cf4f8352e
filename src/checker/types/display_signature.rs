//! Functions, methods and callables as text.

use std::fmt::{self, Write};

use rustc_hash::FxHashSet;

use super::display::Printer;
use super::signature::{Callable, CallableKind, Parameter, Signature, Tail};
use super::type_var::{TypeVar, TypeVarKind};
use super::{Kind, Type};
use crate::checker::limits::MAX_NESTED_FUNCTIONS;
use crate::checker::queries;
use crate::checker::syntax::ParameterKind;

impl Callable {
    /// Whether its text ends in a return type, which would run into what follows.
    pub(super) fn is_open_ended(&self) -> bool {
        matches!(&*self.signatures, [only] if !only.is_top())
    }
}

impl Printer<'_> {
    pub(super) fn function(&mut self, ty: Type) -> fmt::Result {
        let Kind::Function(function) = self.db.kind(ty) else { return self.ty(ty) };
        let name = &self.db.definition(function.def).name;
        if self.functions.contains(&function.def) || self.functions.len() >= MAX_NESTED_FUNCTIONS {
            return write!(self.out, "def {name}(...)");
        }
        self.functions.push(function.def);
        let signatures = queries::function_signatures(self.db, ty);
        let prefix = if signatures.len() == 1 || self.names_overloads { format!("def {name}") } else { String::new() };
        self.overloads(&prefix, &signatures)?;
        self.functions.pop();
        Ok(())
    }

    /// Whether two of `members` are overloaded functions with the same signatures.
    pub(super) fn has_lookalikes(&self, members: &[Type]) -> bool {
        let db = self.db;
        let is_overloaded = |&&member: &&Type| {
            matches!(db.kind(member), Kind::Function(_)) && queries::function_signatures(db, member).len() > 1
        };
        let overloaded: Vec<_> = members.iter().filter(is_overloaded).collect();
        let mut seen = FxHashSet::default();
        self.functions.is_empty()
            && overloaded.len() > 1
            && !overloaded.into_iter().all(|&member| seen.insert(db.show(member).to_string()))
    }

    pub(super) fn bound_method(&mut self, function: Type, receiver: Type) -> fmt::Result {
        let signatures = queries::bound_signatures(self.db, function, receiver);
        if let (Kind::Function(function), [_]) = (self.db.kind(function), &*signatures) {
            let is_compound = matches!(self.db.kind(receiver), Kind::Intersection { .. } | Kind::Union(_));
            self.around(
                if is_compound { "bound method (" } else { "bound method " },
                receiver,
                if is_compound { ")." } else { "." },
            )?;
            self.text(&self.db.definition(function.def).name)?;
        }
        self.overloads("", &signatures)
    }

    pub(super) fn callable(&mut self, callable: &Callable) -> fmt::Result {
        match (callable.callable_kind, &*callable.signatures) {
            (CallableKind::Parameters, [only]) => self.in_top(only, Self::parameters),
            (_, signatures) => self.overloads("", signatures),
        }
    }

    fn overloads(&mut self, prefix: &str, signatures: &[Signature]) -> fmt::Result {
        self.text(if signatures.len() == 1 { "" } else { "Overload[" })?;
        self.list(signatures, ", ", |printer, signature| {
            printer.text(prefix)?;
            printer.in_top(signature, Self::signature)
        })?;
        self.text(if signatures.len() == 1 { "" } else { "]" })
    }

    fn in_top(&mut self, signature: &Signature, write: fn(&mut Self, &Signature) -> fmt::Result) -> fmt::Result {
        if !signature.is_top() {
            return write(self, signature);
        }
        let mut gradual = signature.clone();
        gradual.parameters.iter_mut().filter(|parameter| parameter.kind.is_star()).for_each(|star| star.ty = Type::ANY);
        self.text("Top[")?;
        write(self, &gradual)?;
        self.text("]")
    }

    fn signature(&mut self, signature: &Signature) -> fmt::Result {
        let db = self.db;
        let outer = self.bound.len();
        self.bound.extend(&signature.type_params);
        let is_written = |var: &&TypeVar| {
            let written =
                signature.parameters.iter().filter(|parameter| !parameter.implicit).map(|parameter| parameter.ty);
            let is_generated_receiver = signature.source.is_none()
                && signature.parameters.first().is_some_and(|first| db.as_type_var(first.ty) == Some(**var));
            !var.is_self()
                || !is_generated_receiver && written.chain([signature.returns]).any(|ty| db.mentions(ty, &[**var]))
        };
        let type_params: Vec<_> = signature.type_params.iter().filter(is_written).collect();
        if !type_params.is_empty() {
            self.text("[")?;
            self.list(type_params, ", ", |printer, &var| {
                printer.text(match var.kind {
                    TypeVarKind::ParamSpec => "**",
                    TypeVarKind::Tuple => "*",
                    _ => "",
                })?;
                printer.type_var(var)
            })?;
            self.text("]")?;
        }
        self.parameters(signature)?;
        match db.kind(signature.returns) {
            Kind::Callable(callable) if callable.is_open_ended() => self.around(" -> (", signature.returns, ")")?,
            _ => self.around(" -> ", signature.returns, "")?,
        }
        self.bound.truncate(outer);
        Ok(())
    }

    fn parameters(&mut self, signature: &Signature) -> fmt::Result {
        let parameters = &signature.parameters;
        match signature.tail(self.db) {
            _ if parameters.len() != 2 => {}
            Some(Tail::Gradual(_)) => return self.text("(...)"),
            Some(Tail::ParamSpec(var)) => return self.around("(**", self.db.type_var(var), ")"),
            _ => {}
        }
        self.text("(")?;
        self.list(parameters.iter().enumerate(), ", ", |printer, (position, parameter)| {
            let before = position.checked_sub(1).map(|before| parameters[before].kind);
            if parameter.kind == ParameterKind::KeywordOnly && before.is_none_or(ParameterKind::is_positional) {
                printer.text("*, ")?;
            }
            printer.parameter(parameter)?;
            let is_last_of_kind = parameters.get(position + 1).is_none_or(|next| next.kind != parameter.kind);
            printer.text(if parameter.kind == ParameterKind::PositionalOnly && is_last_of_kind { ", /" } else { "" })
        })?;
        self.text(")")
    }

    fn parameter(&mut self, parameter: &Parameter) -> fmt::Result {
        let name = parameter.name.as_str();
        match parameter.kind {
            ParameterKind::Variadic if self.db.plain_variadic(parameter).is_none() => {
                if !name.is_empty() {
                    write!(self.out, "*{name}: ")?;
                }
                let shape = self.db.variadic_shape(parameter);
                let is_spread = shape.variable.is_some() && (name.is_empty() || shape.min_len() == 0);
                return if is_spread { self.elements(&shape) } else { self.around("*", parameter.ty, "") };
            }
            ParameterKind::Variadic => write!(self.out, "*{}", if name.is_empty() { "args" } else { name })?,
            ParameterKind::Keywords => write!(self.out, "**{}", if name.is_empty() { "kwargs" } else { name })?,
            _ => self.text(name)?,
        }
        if !parameter.implicit {
            let ty = self.db.plain_variadic(parameter).unwrap_or(parameter.ty);
            self.around(if name.is_empty() && !parameter.kind.is_star() { "" } else { ": " }, ty, "")?;
        }
        let Some(default) = parameter.default else { return Ok(()) };
        self.text(if parameter.implicit { "=" } else { " = " })?;
        match self.db.kind(default) {
            Kind::Literal { value, .. } => self.literal(value),
            Kind::None => self.text("None"),
            _ => self.text("..."),
        }
    }
}
