//! Which argument goes to which parameter, before any type is looked at.

use ruff_python_ast::name::Name;
use smallvec::{SmallVec, smallvec};

use super::argument::{Argument, ArgumentKind};
use super::fault::{CallError, Fault};
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{Parameter, Signature};

pub(crate) struct Matching {
    /// Positions of an argument and of a parameter that it fills. A starred argument may fill several.
    pub(crate) pairs: SmallVec<[(usize, usize); 6]>,
    pub(crate) errors: Vec<CallError>,
}

struct Matcher<'a> {
    signature: &'a Signature,
    arguments: &'a [Argument<'a>],
    is_filled: SmallVec<[bool; 16]>,
    matching: Matching,
}

pub(crate) fn match_arguments(signature: &Signature, arguments: &[Argument]) -> Matching {
    let matching = Matching { pairs: SmallVec::new(), errors: Vec::new() };
    let mut matcher =
        Matcher { signature, arguments, is_filled: smallvec![false; signature.parameters.len()], matching };
    matcher.by_position();
    matcher.by_name();
    matcher.require_the_rest();
    matcher.matching
}

impl Matcher<'_> {
    fn fill(&mut self, argument: usize, parameter: usize) {
        self.is_filled[parameter] = true;
        self.matching.pairs.push((argument, parameter));
    }

    fn refuse(&mut self, argument: Option<usize>, fault: Fault) {
        self.matching.errors.push(CallError { fault, argument, source: self.signature.source });
    }

    fn by_position(&mut self) {
        let (arguments, positional) = (self.arguments, self.signature.positional());
        let variadic = self.signature.variadic().map(|_| positional.len());
        let is_named = |parameter: &Parameter| {
            parameter.kind.is_named() && arguments.iter().any(|other| other.keyword() == Some(&parameter.name))
        };
        let certain = arguments.iter().filter(|argument| argument.kind == ArgumentKind::Positional).count();
        let (mut next, mut has_star) = (0, false);
        for (position, argument) in arguments.iter().enumerate() {
            match argument.kind {
                ArgumentKind::Positional if next < positional.len() => {
                    self.fill(position, next);
                    next += 1;
                }
                ArgumentKind::Positional => match variadic {
                    Some(variadic) => self.fill(position, variadic),
                    // A star that comes first has taken only what the later ones leave, or has met a keyword.
                    None if has_star && certain <= positional.len() => {}
                    None => return self.refuse(Some(position), Fault::TooMany { expected: positional.len() }),
                },
                ArgumentKind::Star => {
                    has_star = true;
                    let later =
                        arguments[position..].iter().filter(|later| later.kind == ArgumentKind::Positional).count();
                    let end =
                        if variadic.is_some() { positional.len() } else { positional.len().saturating_sub(later) };
                    while next < end && !is_named(&positional[next]) {
                        self.fill(position, next);
                        next += 1;
                    }
                    variadic.into_iter().for_each(|variadic| self.fill(position, variadic));
                }
                _ => {}
            }
        }
    }

    fn by_name(&mut self) {
        let (arguments, parameters) = (self.arguments, &self.signature.parameters);
        let keywords = self.signature.keywords().map(|_| parameters.len() - 1);
        for (position, name) in
            arguments.iter().enumerate().filter_map(|(position, argument)| Some((position, argument.keyword()?)))
        {
            let positional_only = || {
                parameters
                    .iter()
                    .position(|parameter| parameter.kind == ParameterKind::PositionalOnly && parameter.name == *name)
            };
            match (self.signature.position_of(name), keywords) {
                (Some(parameter), _) if self.is_filled[parameter] => {
                    self.refuse(Some(position), Fault::AlreadyAssigned(name.clone()))
                }
                (Some(parameter), _) | (None, Some(parameter)) => self.fill(position, parameter),
                (None, None) => match positional_only() {
                    Some(parameter) => {
                        self.is_filled[parameter] = true;
                        self.refuse(Some(position), Fault::PositionalOnly(name.clone()));
                    }
                    None => self.refuse(Some(position), Fault::UnknownKeyword(name.clone())),
                },
            }
        }
        for (position, argument) in arguments.iter().enumerate() {
            let may_give: fn(&Parameter) -> bool = match argument.kind {
                ArgumentKind::KnownKey(ref name) => {
                    if let Some(parameter) = self.signature.position_of(name).filter(|&named| !self.is_filled[named]) {
                        self.fill(position, parameter);
                    }
                    continue;
                }
                ArgumentKind::DoubleStar => |_| true,
                ArgumentKind::ExtraKeywords => |parameter| !parameter.is_required(),
                ArgumentKind::HiddenKeywords => |_| false,
                _ => continue,
            };
            for (index, parameter) in parameters.iter().enumerate() {
                if parameter.kind.is_named() && !self.is_filled[index] && may_give(parameter) || Some(index) == keywords
                {
                    self.fill(position, index);
                }
            }
            if argument.kind == ArgumentKind::ExtraKeywords && keywords.is_none() {
                self.refuse(Some(position), Fault::UnknownKeyword(Name::new_static("**extra_items")));
            }
        }
    }

    fn require_the_rest(&mut self) {
        let unfilled = self
            .signature
            .parameters
            .iter()
            .enumerate()
            .filter(|(index, parameter)| parameter.is_required() && !self.is_filled[*index]);
        let label = |(index, parameter): (usize, &Parameter)| {
            if parameter.name.is_empty() {
                Name::new(format!("parameter {}", index + 1))
            } else {
                parameter.name.clone()
            }
        };
        let missing: Vec<Name> = unfilled.map(label).collect();
        if !missing.is_empty() {
            self.refuse(None, Fault::Missing(missing));
        }
    }
}
