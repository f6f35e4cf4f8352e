//! Whether one callable can stand in for another.

use std::borrow::Cow;

use super::{Mode, Relation};
use crate::checker::db::Db;
use crate::checker::queries;
use crate::checker::solve::Alternative;
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{Callable, CallableKind, Kind, Parameter, Signature, Tail, TupleBuilder, Type};

impl Relation<'_> {
    pub(super) fn is_callable_as(&mut self, source: Type, target: &Callable) -> bool {
        let db = self.db;
        if target.callable_kind == CallableKind::Parameters {
            return self.overloads(&db.parameter_lists(source), &target.signatures);
        }
        // Only a function has the attributes of one, and binds as one does.
        if target.callable_kind == CallableKind::Function
            && !self.is_lenient()
            && db.callable_kind(source) == CallableKind::Plain
        {
            return false;
        }
        let Some(callable) = queries::as_callable(db, source) else { return false };
        db.union_members(&callable).iter().all(|&member| match db.kind(member) {
            Kind::Callable(actual) if matches!(db.kind(source), Kind::Instance(_)) => {
                self.assuming(source, member, |this| this.overloads(&actual.signatures, &target.signatures))
            }
            Kind::Callable(actual) => self.overloads(&actual.signatures, &target.signatures),
            _ => self.is_lenient(),
        })
    }

    pub(super) fn inferable_param_spec(&self, signature: &Signature) -> Option<Type> {
        Some(self.db.type_var(signature.param_spec(self.db)?)).filter(|&var| self.is_inferable(var))
    }

    pub(super) fn returns(&mut self, source: &Signature, target: &Signature) -> bool {
        let db = self.db;
        // Only a result that a plug-in computes depends on what the parameters of `target` are given.
        let returns = if source.is_computed(db) {
            queries::plugin_result_as(db, source, &self.as_known_so_far(target))
        } else {
            source.returns
        };
        self.holds(returns, target.returns)
    }

    /// Whether `source` takes the positional parameters with which `target` begins.
    pub(super) fn prefix(&mut self, source: &Signature, target: &Signature) -> bool {
        target.positional().iter().enumerate().all(|(position, expected)| {
            source
                .positional()
                .get(position)
                .or(source.variadic())
                .is_some_and(|actual| actual.unpacked || self.holds(expected.ty, actual.ty))
        })
    }

    /// Whether `source` accepts every call that `target` does.
    pub(super) fn parameters(&mut self, source: &Signature, target: &Signature) -> bool {
        let db = self.db;
        let (source, target) = (&*spread(db, source), &*spread(db, target));
        if let Some(var) = self.inferable_param_spec(target) {
            return self.prefix(source, target)
                && self.holds(db.parameter_list(after_prefix(source, target.positional().len())), var);
        }
        if let Some(var) = self.inferable_param_spec(source) {
            let shared = source.positional().len();
            let head = Signature::new(target.positional().iter().take(shared).cloned().collect(), Type::NONE);
            return self.prefix(source, &head) && self.holds(var, db.parameter_list(after_prefix(target, shared)));
        }
        let is_open = |signature: &Signature| self.is_lenient() && matches!(signature.tail(db), Some(Tail::Gradual(_)));
        let is_target_open = is_open(target) || target.is_top();
        // `...` may stand for required parameters, so only another `...` is sure to cover it.
        let is_gradual = |signature: &Signature| {
            matches!(signature.tail(db), Some(Tail::Gradual(_)))
                && signature.variadic().is_some_and(|star| star.name.is_empty())
        };
        if self.mode == Mode::Redundant && is_gradual(source) && !is_gradual(target) && !is_target_open {
            return false;
        }
        if source.is_top() && !is_target_open
            || source.param_spec(db).is_some() && source.param_spec(db) != target.param_spec(db) && !is_target_open
        {
            return false;
        }
        if is_open(source) && source.parameters.len() == 2 {
            return true;
        }
        let is_unpacked = |signature: &Signature| {
            signature.variadic().is_some_and(|variadic| variadic.unpacked && db.plain_variadic(variadic).is_none())
        };
        if (is_unpacked(source) || is_unpacked(target)) && !is_target_open {
            return self.as_tuples(source, target)
                && self.by_keyword(source, target, source.positional().len(), false)
                && self.keeps_names(source, target);
        }
        let filled = target.positional().len().min(source.positional().len());
        self.by_position(source, target, is_target_open) && self.by_keyword(source, target, filled, is_target_open)
    }

    /// Whether no keyword that `target` takes is unknown to `source`, or names a parameter that a position fills.
    fn keeps_names(&mut self, source: &Signature, target: &Signature) -> bool {
        let has_others = target.keywords().is_some_and(|keywords| !self.holds(keywords.ty, Type::NEVER));
        let is_standard = |parameter: &&Parameter| parameter.kind == ParameterKind::Standard;
        target.parameters.iter().filter(is_standard).all(|expected| self.takes_keyword(source, expected))
            && (!has_others
                || source
                    .parameters
                    .iter()
                    .filter(is_standard)
                    .all(|actual| target.position_of(&actual.name).is_some()))
    }

    fn as_tuples(&mut self, source: &Signature, target: &Signature) -> bool {
        let db = self.db;
        let shape = |signature: &Signature, len: usize| {
            let mut builder = TupleBuilder::default();
            signature.positional().iter().take(len).for_each(|parameter| builder.push(parameter.ty));
            signature.variadic().into_iter().for_each(|variadic| builder.extend(db, &db.variadic_shape(variadic)));
            builder.finish()
        };
        let given = shape(target, usize::MAX);
        let required = source.positional().iter().filter(|parameter| parameter.is_required()).count();
        let mut lengths: Vec<usize> = (required..=source.positional().len()).rev().collect();
        // A `TypeVarTuple` would take every parameter, so the number of arguments that it is known to have goes first.
        if lengths.len() > 1 && self.table.is_some() {
            let known = shape(&self.as_known_so_far(target), usize::MAX);
            lengths.sort_by_key(|&len| known.with_len(db, len).is_none());
        }
        let name = |len| Alternative { source: db.tuple(given.clone()), target: db.tuple(shape(source, len)) };
        self.any_alternative(lengths, name, |this, len| this.tuples(&given, &shape(source, len)))
    }

    fn by_position(&mut self, source: &Signature, target: &Signature, is_target_open: bool) -> bool {
        let db = self.db;
        let element = |variadic: &Parameter| db.plain_variadic(variadic).unwrap_or(Type::UNKNOWN);
        for (position, expected) in target.positional().iter().enumerate() {
            let by_name = expected.kind == ParameterKind::Standard;
            let fits = match source.positional().get(position) {
                Some(actual) => {
                    let is_named_alike = actual.kind == ParameterKind::Standard && actual.name == expected.name;
                    let falls_to_keywords = actual.kind == ParameterKind::PositionalOnly
                        && !actual.is_required()
                        && self.takes_keyword(source, expected);
                    (!by_name || is_named_alike || falls_to_keywords) && self.stands_for(actual, expected)
                }
                None => {
                    source.variadic().is_some_and(|actual| self.holds(expected.ty, element(actual)))
                        && (!by_name || self.takes_keyword(source, expected))
                }
            };
            if !fits {
                return false;
            }
        }
        if is_target_open {
            return true;
        }
        let extra = source.positional().get(target.positional().len()..).unwrap_or_default();
        extra.iter().all(|actual| !actual.is_required() || actual.kind.is_named())
            && target.variadic().is_none_or(|expected| {
                source.variadic().is_some_and(|variadic| {
                    let mut actual = extra.iter().map(|actual| actual.ty).chain([element(variadic)]);
                    actual.all(|actual| self.holds(element(expected), actual))
                })
            })
    }

    /// The first `filled` parameters of `source` are given by position.
    fn by_keyword(&mut self, source: &Signature, target: &Signature, filled: usize, is_target_open: bool) -> bool {
        let db = self.db;
        let keyword_only = || target.parameters.iter().filter(|parameter| parameter.kind == ParameterKind::KeywordOnly);
        let can_be_given = |expected: &&Parameter| expected.is_required() || !db.resolve(expected.ty).is_never();
        if !keyword_only().filter(can_be_given).all(|expected| {
            source.position_of(&expected.name).is_none_or(|position| position >= filled)
                && self.takes_keyword(source, expected)
        }) {
            return false;
        }
        if is_target_open {
            return true;
        }
        let mut unmatched = source.parameters[filled..]
            .iter()
            .filter(|actual| actual.kind.is_named() && keyword_only().all(|expected| expected.name != actual.name));
        unmatched.all(|actual| match target.position_of(&actual.name) {
            Some(_) => {
                !actual.is_required() || target.variadic().is_none() && actual.kind == ParameterKind::KeywordOnly
            }
            None => {
                !actual.is_required() && target.keywords().is_none_or(|expected| self.holds(expected.ty, actual.ty))
            }
        }) && target
            .keywords()
            .is_none_or(|expected| source.keywords().is_some_and(|actual| self.holds(expected.ty, actual.ty)))
    }

    fn takes_keyword(&mut self, source: &Signature, expected: &Parameter) -> bool {
        match source.position_of(&expected.name) {
            Some(position) => self.stands_for(&source.parameters[position], expected),
            None => source.keywords().is_some_and(|actual| self.holds(expected.ty, actual.ty)),
        }
    }

    fn stands_for(&mut self, actual: &Parameter, expected: &Parameter) -> bool {
        (expected.is_required() || !actual.is_required()) && self.holds(expected.ty, actual.ty)
    }
}

/// `signature` with the fixed start of an unpacked `*args` as parameters of their own.
fn spread<'a>(db: &Db, signature: &'a Signature) -> Cow<'a, Signature> {
    let Some(variadic) = signature.variadic().filter(|variadic| variadic.unpacked) else {
        return Cow::Borrowed(signature);
    };
    let shape = db.variadic_shape(variadic);
    if shape.prefix.is_empty() && shape.variable.is_some() {
        return Cow::Borrowed(signature);
    }
    let mut parameters = signature.positional().to_vec();
    let after = &signature.parameters[parameters.len() + 1..];
    db.push_unpacked(&mut parameters, &variadic.name, &shape);
    parameters.extend_from_slice(after);
    Cow::Owned(Signature { parameters, ..signature.clone() })
}

/// The parameters that are left when `count` positional arguments have been given.
pub(super) fn after_prefix(signature: &Signature, count: usize) -> Vec<Parameter> {
    signature.parameters[count.min(signature.positional().len())..].to_vec()
}
