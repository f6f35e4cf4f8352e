//! The members that one class defines itself: in its body, or by assigning to `self` or `cls` in a method.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use rustc_hash::FxHashMap;

use super::synthesized_member;
use crate::checker::bind::DefinitionKind;
use crate::checker::db::{Db, DefId, Query};
use crate::checker::syntax::is_dunder;
use crate::checker::types::{Callable, CallableKind, ClassId, Kind, Qualifiers, Signature, Symbol, Tail, Type};
use crate::checker::{infer, members};

/// What the first parameter of a method stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Receiver {
    Instance,
    Class,
}

/// The attribute `name` of the class object, leaving its bases aside.
pub(crate) fn own_member(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    static MEMBERS: Query<(ClassId, Name), Option<Symbol>> = Query::new();
    db.query(
        &MEMBERS,
        (class, Name::new(name)),
        || Some(Symbol::inferred(Type::DIVERGENT)),
        || {
            let written = db.body_symbol(class, name).map(|symbol| as_attribute(db, symbol, name));
            let member = synthesized_member(db, class, name, written);
            if member.is_some_and(|member| member.is_declared) {
                return member;
            }
            match (member, assigned_attribute(db, class, name, Receiver::Class)) {
                (Some(member), Some(assigned)) => Some(Symbol {
                    is_definitely_bound: member.is_definitely_bound || assigned.is_definitely_bound,
                    ..member.joined(db, assigned)
                }),
                (None, Some(changed)) if !changed.is_definitely_bound => {
                    let inherited = members::class_member_from(db, db.identity_instance(class), 1, name)?.symbol;
                    (!inherited.is_declared && inherited.qualifiers.is_empty())
                        .then(|| inherited.map(|ty| db.union([ty, changed.ty])))
                }
                (member, assigned) => member.or(assigned),
            }
        },
    )
}

/// What a name in a class's body is to those who read or assign it later.
fn as_attribute(db: &Db, symbol: Symbol, name: &str) -> Symbol {
    let is_fixed = symbol.is_declared || symbol.qualifiers.contains(Qualifiers::FINAL) || name == "__slots__";
    let ty = match symbol.ty {
        ty if is_fixed => ty,
        ty if symbol.qualifiers.contains(Qualifiers::CLASS_VAR) && !db.dialect().is_standard => {
            db.union([Type::UNANNOTATED, ty])
        }
        ty => promote_attribute(db, ty),
    };
    // A callable under a special name is taken to be a method.
    let is_special = is_dunder(name);
    let takes_receiver = |signature: &Signature| {
        !signature.positional().is_empty() || matches!(signature.tail(db), Some(Tail::Gradual(_)))
    };
    symbol.map(|_| match db.kind(ty) {
        Kind::Callable(Callable { signatures, callable_kind: CallableKind::Plain })
            if is_special && signatures.iter().all(takes_receiver) =>
        {
            db.callable(signatures.clone(), CallableKind::Function)
        }
        _ => ty,
    })
}

/// The attribute `name` that the methods of `class` give an instance.
pub(crate) fn own_instance_attribute(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    static ATTRIBUTES: Query<(ClassId, Name), Option<Symbol>> = Query::new();
    assignments_by_name(db, class)?.get(name)?;
    let guess = || Some(Symbol::inferred(Type::DIVERGENT));
    db.query(&ATTRIBUTES, (class, Name::new(name)), guess, || assigned_attribute(db, class, name, Receiver::Instance))
}

/// The assignments to attributes of a receiver in the methods of `class`, unless there are none.
fn assignments_by_name(db: &Db, class: ClassId) -> Option<Rc<FxHashMap<Name, Vec<DefId>>>> {
    static BY_NAME: Query<ClassId, Rc<FxHashMap<Name, Vec<DefId>>>> = Query::new();
    // The methods of a bundled stub have no bodies.
    if class.0.module.is_bundled() {
        return None;
    }
    db.attribute_definitions(class).next()?;
    Some(db.query(&BY_NAME, class, Rc::default, || {
        let mut by_name = FxHashMap::<_, Vec<_>>::default();
        for def in db.attribute_definitions(class) {
            by_name.entry(db.definition(def).name.clone()).or_default().push(def);
        }
        Rc::new(by_name)
    }))
}

fn assigned_attribute(db: &Db, class: ClassId, name: &str, receiver: Receiver) -> Option<Symbol> {
    let wanted = if receiver == Receiver::Class { CallableKind::ClassMethod } else { CallableKind::Function };
    let mut definitions = assignments_by_name(db, class)?.get(name)?.clone();
    definitions.retain(|&def| {
        db.enclosing_function(def).is_some_and(|method| {
            infer::function_info(db, method).callable_kind == wanted && infer::is_statically_reachable(db, method)
        }) && infer::is_statically_reachable(db, def)
    });
    let mut qualifiers = Qualifiers::empty();
    for &def in &definitions {
        let Some(declaration) = infer::declaration(db, def) else { continue };
        qualifiers |= declaration.qualifiers;
        if let Some(ty) = declaration.ty {
            return Some(Symbol { qualifiers, def: Some(def), ..Symbol::declared(ty) });
        }
    }
    // The value of a bare `Final` is the one that stands with it.
    if qualifiers.contains(Qualifiers::FINAL)
        && definitions.iter().any(|&def| infer::declaration(db, def).is_some() && db.definition(def).kind.is_binding())
    {
        definitions.retain(|&def| infer::declaration(db, def).is_some());
    }
    // `self.count += 1` can change an attribute, but not create it.
    let is_update = |def: &DefId| matches!(db.definition(*def).kind, DefinitionKind::Augmented(_));
    definitions.sort_by_key(is_update);
    let (def, is_definitely_bound) = definitions.first().map(|def| (Some(*def), !is_update(def)))?;
    let assigned = db.union(definitions.iter().map(|&def| infer::binding_type(db, def)));
    let ty = if qualifiers.contains(Qualifiers::FINAL) { assigned } else { promote_attribute(db, assigned) };
    Some(Symbol { qualifiers, is_definitely_bound, def, ..Symbol::inferred(ty) })
}

/// The type of an attribute that is assigned `ty` and has no annotation.
fn promote_attribute(db: &Db, ty: Type) -> Type {
    db.map_union(db.promote_placeholder(ty), |member| match db.kind(member) {
        Kind::Callable(Callable { signatures, callable_kind }) if *callable_kind != CallableKind::Plain => {
            let promote = |signature: &Signature| match db.as_literal(signature.returns) {
                Some(_) => Signature { returns: db.promote(signature.returns), ..signature.clone() },
                None => signature.clone(),
            };
            db.callable(signatures.iter().map(promote).collect::<Vec<_>>(), *callable_kind)
        }
        _ => member,
    })
}
