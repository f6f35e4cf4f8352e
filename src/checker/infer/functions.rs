//! What is known of a function: the marks that its decorators leave, its overloads and its signatures.

use std::rc::Rc;

use super::flow::definitions_at;
use super::{infer_at, infer_in_header};
use crate::checker::bind::{KnownClass, KnownFunction};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::types::{
    CallableKind, Decorators, Function, FunctionInfo, Kind, Signature, Substitution, Type, TypeVar,
};
use crate::checker::{call, queries};

pub(crate) fn function_info(db: &Db, def: DefId) -> FunctionInfo {
    static INFO: Query<DefId, FunctionInfo> = Query::new();
    let callable_kind = match db.definition(def).name.as_str() {
        "__new__" => CallableKind::StaticMethod,
        "__init_subclass__" | "__class_getitem__" => CallableKind::ClassMethod,
        _ => CallableKind::Function,
    };
    let plain = FunctionInfo { decorators: Decorators::empty(), callable_kind };
    let Some(node) = db.function_node(def).filter(|node| !node.decorator_list.is_empty()) else { return plain };
    db.query(
        &INFO,
        def,
        || plain,
        || {
            node.decorator_list.iter().fold(plain, |info, decorator| {
                marked_by(db, infer_at(db, def).expression(&decorator.expression), info).unwrap_or(info)
            })
        },
    )
}

/// `info` with the mark that `decorator` leaves, if marking is all that it does.
pub(super) fn marked_by(db: &Db, decorator: Type, info: FunctionInfo) -> Option<FunctionInfo> {
    let mark = match (db.known_class_object(decorator), db.known_function(decorator)) {
        (Some(KnownClass::ClassMethod), _) => {
            return Some(FunctionInfo { callable_kind: CallableKind::ClassMethod, ..info });
        }
        (Some(KnownClass::StaticMethod), _) => {
            return Some(FunctionInfo { callable_kind: CallableKind::StaticMethod, ..info });
        }
        (_, Some(KnownFunction::Overload)) => Decorators::OVERLOAD,
        (_, Some(KnownFunction::AbstractMethod)) => Decorators::ABSTRACT,
        (_, Some(KnownFunction::Final)) => Decorators::FINAL,
        (_, Some(KnownFunction::Override)) => Decorators::OVERRIDE,
        (_, Some(KnownFunction::NoTypeCheck)) => Decorators::NO_TYPE_CHECK,
        (_, Some(known)) if queries::plugin_computes_calls(known) => Decorators::COMPUTED,
        (_, Some(KnownFunction::TypeCheckOnly)) => Decorators::empty(),
        _ if db.known_instance_of(db.fallback(decorator)) == Some(KnownClass::Deprecated)
            || queries::is_dataclass_marker(db, decorator) =>
        {
            Decorators::empty()
        }
        _ => return None,
    };
    Some(FunctionInfo { decorators: info.decorators | mark, ..info })
}

/// The type of the first parameter of the method `def`, where it has no annotation.
pub(crate) fn implicit_receiver(db: &Db, def: DefId) -> Option<Type> {
    let own = db.type_var(TypeVar::self_of(db.owning_class(def)?, def));
    match function_info(db, def).callable_kind {
        CallableKind::StaticMethod if db.definition(def).name != "__new__" => None,
        CallableKind::StaticMethod | CallableKind::ClassMethod => Some(db.intern(Kind::SubclassOf(own))),
        _ => Some(own),
    }
}

/// The `@overload` that directly precedes `def`.
fn previous_overload(db: &Db, def: DefId) -> Option<DefId> {
    let module = db.module(def.module);
    let before = definitions_at(db, module, db.definition(def).bound_before).0;
    let previous = module.def(before.into_iter().rfind(|&index| index < def.index)?);
    (db.function_node(def).is_some() && function_info(db, previous).is_overload()).then_some(previous)
}

/// The `@overload`s up to and including `def`, in source order.
pub(crate) fn overloads(db: &Db, def: DefId) -> Rc<[DefId]> {
    static OVERLOADS: Query<DefId, Rc<[DefId]>> = Query::new();
    db.query(&OVERLOADS, def, Rc::default, || {
        let mut chain: Vec<_> = std::iter::successors(Some(def), |&later| previous_overload(db, later)).collect();
        chain.retain(|&link| function_info(db, link).is_overload());
        chain.into_iter().rev().collect()
    })
}

pub(super) fn continues_overloads(db: &Db, later: DefId, earlier: DefId) -> bool {
    db.function_node(later).is_some() && overloads(db, later).contains(&earlier)
}

/// What a call of the function `ty` is checked against: its overloads if it has any.
pub(crate) fn function_signatures(db: &Db, ty: Type) -> Rc<[Signature]> {
    static SIGNATURES: Query<Type, Rc<[Signature]>> = Query::new();
    let Kind::Function(function) = db.kind(ty) else { return db.parameter_lists(Type::UNKNOWN) };
    db.query(
        &SIGNATURES,
        ty,
        || db.unbound_signatures(db.gradual_callable(Type::DIVERGENT)),
        || {
            if !function.substitution.is_empty() {
                let plain = db.intern(Kind::Function(Function { substitution: Substitution::default(), ..*function }));
                return db.substitute_signatures(&function_signatures(db, plain), &function.substitution);
            }
            let overloads = if function.alone { Rc::default() } else { self::overloads(db, function.def) };
            if overloads.is_empty() {
                return Rc::new([(*signature_of(db, function.def)).clone()]);
            }
            let each = |&def: &DefId| {
                let decorated = infer_at(db, def).apply_decorators(def, function_alone(db, def));
                let callable =
                    call::as_callable(db, decorated).filter(|&callable| matches!(db.kind(callable), Kind::Callable(_)));
                callable.map_or_else(
                    || vec![(*signature_of(db, def)).clone()],
                    |callable| db.unbound_signatures(callable).to_vec(),
                )
            };
            overloads.iter().flat_map(each).collect()
        },
    )
}

pub(crate) fn function_alone(db: &Db, def: DefId) -> Type {
    db.intern(Kind::Function(Function { def, alone: true, substitution: Substitution::default() }))
}

/// The signature that the one statement `def` spells.
pub(crate) fn signature_of(db: &Db, def: DefId) -> Rc<Signature> {
    static SIGNATURE: Query<DefId, Rc<Signature>> = Query::new();
    let guess = || Rc::new(db.unbound_signatures(db.gradual_callable(Type::DIVERGENT))[0].clone());
    db.query(&SIGNATURE, def, guess, || Rc::new(infer_in_header(db, def).signature(def)))
}

/// The return annotation of `def`, as its body must meet it.
pub(crate) fn declared_return(db: &Db, def: DefId) -> Option<Type> {
    static RETURNS: Query<DefId, Type> = Query::new();
    let annotation = db.function_node(def)?.returns.as_ref()?;
    Some(db.query(&RETURNS, def, || Type::DIVERGENT, || infer_in_header(db, def).annotation(annotation)))
}

pub(crate) fn is_generator(db: &Db, def: DefId) -> bool {
    let index = db.module(def.module).index();
    db.function_node(def).and_then(|node| index.scope_of(node)).is_some_and(|scope| index.scope(scope).is_generator)
}
