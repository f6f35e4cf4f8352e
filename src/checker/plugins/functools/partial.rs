//! `functools.partial`: the arguments are checked now, and the signature that is left is kept for later.

use crate::checker::bind::KnownClass;
use crate::checker::call::{self, Argument, ArgumentKind, Call, CallError, Fault, Matching, Outcome};
use crate::checker::db::Db;
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{CallTag, CallableKind, Kind, Parameter, Signature, Tag, Type, TypeVar};

/// `None` leaves the call to the stub, which forgets the parameters.
pub(crate) fn make_partial(db: &Db, call: Call) -> Option<Outcome> {
    let (function, given) = call.arguments.split_first().filter(|(first, _)| first.kind == ArgumentKind::Positional)?;
    // Which parameters a mapping gives is not known, so neither is what must be checked.
    if given.iter().any(|argument| argument.kind == ArgumentKind::DoubleStar) {
        return None;
    }
    let mut errors = Vec::new();
    let returns = db.try_map_union(function.ty, |function| {
        let Kind::Callable(callable) = db.kind(call::as_callable(db, function)?) else { return None };
        let (rest, refusals) =
            apply_partially(db, &callable.signatures, Call { arguments: given, expected: None, ..call })?;
        errors.extend(
            refusals
                .into_iter()
                .map(|error| CallError { argument: error.argument.map(|position| position + 1), ..error }),
        );
        let result =
            if rest.is_empty() { Type::ERROR } else { db.union(rest.iter().map(|signature| signature.returns)) };
        let is_followed = !rest.is_empty()
            && given
                .iter()
                .all(|argument| matches!(argument.kind, ArgumentKind::Positional | ArgumentKind::Keyword(_)));
        // The type parameters of the signatures mean nothing outside them.
        let params = rest.iter().flat_map(|signature| signature.type_params.iter().copied());
        let instance = db.known_generic(KnownClass::Partial, &[db.erase(result, params, Type::UNKNOWN)]);
        Some(if is_followed {
            db.tagged(Tag::Call(CallTag::Partial), instance, [db.callable(rest, CallableKind::Plain), function])
        } else {
            instance
        })
    })?;
    Some(Outcome { errors, ..Outcome::returning(returns) })
}

/// What is left of each overload that takes the arguments.
fn apply_partially(db: &Db, signatures: &[Signature], call: Call) -> Option<(Vec<Signature>, Vec<CallError>)> {
    let steps: Vec<Signature> =
        signatures.iter().map(|signature| first_step(db, signature, call.arguments)).collect::<Option<_>>()?;
    let rest = |outcome: &Outcome| match db.kind(outcome.returns) {
        Kind::Callable(callable) => callable.signatures.to_vec(),
        _ => Vec::new(),
    };
    let outcomes: Vec<_> =
        steps.iter().map(|step| call::call_overloads(db, std::slice::from_ref(step), call)).collect();
    if let [only] = &outcomes[..] {
        return Some((rest(only), only.errors.clone()));
    }
    let fitting: Vec<_> = outcomes.iter().filter(|outcome| outcome.errors.is_empty()).flat_map(rest).collect();
    if !fitting.is_empty() {
        return Some((fitting, Vec::new()));
    }
    // No one overload takes all the members of a union, but together they may.
    let expanded = call::call_overloads(db, &steps, call);
    let members = db.union_members(&expanded.returns).iter();
    let errors = outcomes
        .iter()
        .flat_map(|outcome| &outcome.errors)
        .filter(|error| matches!(error.fault, Fault::Mismatch { .. }));
    let error = expanded.errors.first().map(|overall| errors.chain([overall]).take(1).cloned().collect());
    Some((members.flat_map(|&member| rest(&Outcome::returning(member))).collect(), error.unwrap_or_default()))
}

/// `signature` as two calls in a row: one that takes `arguments`, and returns a callable for the rest.
fn first_step(db: &Db, signature: &Signature, arguments: &[Argument]) -> Option<Signature> {
    let Matching { pairs, .. } = call::match_arguments(signature, arguments);
    let (mut now, mut later) = (Vec::new(), Vec::new());
    let mut has_keyword = false;
    for (index, parameter) in signature.parameters.iter().enumerate() {
        let argument = pairs.iter().find(|pair| pair.1 == index).map(|pair| &arguments[pair.0]);
        match argument {
            Some(_) if parameter.unpacked || parameter.kind.is_star() && signature.param_spec(db).is_some() => {
                return None;
            }
            Some(argument) if parameter.kind.is_named() && argument.keyword().is_some() => {
                has_keyword = true;
                let by_name = Parameter { kind: ParameterKind::KeywordOnly, ..parameter.clone() };
                let default = db.as_literal(argument.ty).map_or(Type::UNKNOWN, |_| argument.ty);
                later.push(by_name.clone().with_default(Some(default)));
                now.push(by_name);
            }
            Some(_) => {
                later.extend(parameter.kind.is_star().then(|| parameter.clone()));
                now.push(parameter.clone());
            }
            // A position after one that is given by name can no longer be reached.
            None if has_keyword && parameter.kind == ParameterKind::Variadic => {}
            None if has_keyword && parameter.kind == ParameterKind::Standard => {
                later.push(Parameter { kind: ParameterKind::KeywordOnly, ..parameter.clone() })
            }
            None => {
                later.push(parameter.clone());
                // It stays in sight so that giving it by name is reported as that.
                let is_misnamed = parameter.kind == ParameterKind::PositionalOnly
                    && arguments.iter().any(|argument| argument.keyword() == Some(&parameter.name));
                now.extend(is_misnamed.then(|| parameter.clone().with_default(Some(Type::UNKNOWN))));
            }
        }
    }
    let is_solved_now = |var: &TypeVar| {
        now.iter().any(|parameter| db.mentions(parameter.ty, &[*var]))
            || !later.iter().any(|parameter| db.mentions(parameter.ty, &[*var]))
    };
    let (type_params, open) = signature.type_params.iter().copied().partition(is_solved_now);
    let rest = Signature { type_params: open, parameters: later, ..signature.clone() };
    Some(Signature {
        type_params,
        parameters: now,
        returns: db.callable([rest], CallableKind::Plain),
        source: signature.source,
    })
}
