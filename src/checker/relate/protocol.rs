//! Structural typing: whether a value has the members that a protocol asks for.

use super::disjoint::is_closed;
use super::interface::{ProtocolMember, Requirement, interface};
use super::numbers::{CLASS_ATTRIBUTE, without_implied_classes};
use super::promise::{accepted_for, promised_on_class, promised_read, promised_write};
use super::{Mode, Relation};
use crate::checker::bind::DefinitionKind;
use crate::checker::db::{Db, Query};
use crate::checker::limits::MAX_PROTOCOL_DEPTH;
use crate::checker::queries;
use crate::checker::syntax::is_dunder;
use crate::checker::types::{CallableKind, ClassId, Contents, Kind, Parameter, Qualifiers, Signature, Symbol, Type};

impl Relation<'_> {
    pub(super) fn implements(&mut self, source: Type, target: Type) -> bool {
        static IMPLEMENTS: Query<(Type, Type, Mode), bool> = Query::new();
        let (db, mode) = (self.db, self.mode);
        if !self.is_structural {
            return false;
        }
        let Some(members) = interface(db, target) else { return false };
        // Most candidates lack a member outright, which is much cheaper to see than a wrong signature.
        if members.iter().any(|member| offered(db, source, member).is_none_or(|found| !found.is_definitely_bound)) {
            return false;
        }
        if db.depth(source).min(db.depth(target)) > MAX_PROTOCOL_DEPTH {
            return self.is_lenient();
        }
        let has_members = |this: &mut Relation| {
            this.assuming(source, target, |this| members.iter().all(|member| this.has_member(source, target, member)))
        };
        // An answer that rests on an assumption or adds bounds cannot be reused.
        let is_unconditional = self.assumed.is_empty() && self.premises.is_none();
        if is_unconditional && !self.mentions_inferable(source) && !self.mentions_inferable(target) {
            return db.query(
                &IMPLEMENTS,
                (source, target, mode),
                || true,
                || has_members(&mut Relation::new(db, mode)),
            );
        }
        self.attempt(has_members)
    }

    fn has_member(&mut self, source: Type, protocol: Type, member: &ProtocolMember) -> bool {
        let db = self.db;
        let Some(actual) = offered(db, source, member) else { return false };
        let is_exact_class = member.name == CLASS_ATTRIBUTE && member.requirement == Requirement::Writable;
        let as_meant = |ty| if is_exact_class { without_implied_classes(db, ty) } else { ty };
        let read = as_meant(promised_read(db, protocol, member, source));
        if member.requirement == Requirement::Method {
            return self.has_method(source, member, actual, read);
        }
        if member.is_of_class && !has_class_variable(db, source, member) {
            return false;
        }
        let Some(written) = promised_write(db, protocol, member, source).map(as_meant) else {
            return self.holds(actual.ty, read);
        };
        let accepted =
            if is_only_guarded(db, source, actual) { Some(actual.ty) } else { accepted_by(db, source, member) };
        match accepted {
            Some(accepted) if accepted == actual.ty && written == read => self.holds_both_ways(accepted, written),
            Some(accepted) => self.holds(actual.ty, read) && self.holds(written, accepted),
            None => false,
        }
    }

    fn has_method(&mut self, source: Type, member: &ProtocolMember, actual: Symbol, promised: Type) -> bool {
        let db = self.db;
        // Any subclass may give up the hash that it gets from `object`.
        if member.name == "__hash__"
            && actual.def == queries::member(db, Type::OBJECT, "__hash__").and_then(|inherited| inherited.def)
            && (db.is_protocol_instance(source) || !self.is_lenient() && !is_closed(db, source))
        {
            return false;
        }
        let is_checked_on_class =
            member.is_of_class && member.name != "__call__" && matches!(db.kind(source), Kind::Instance(_));
        self.is_method_as(actual.ty, promised)
            && (!is_checked_on_class
                || queries::member(db, db.type_of_value(source), &member.name)
                    .is_some_and(|found| self.holds(found.ty, promised)))
    }

    /// An annotated receiver is compared like any other parameter, so that it constrains the method's variables.
    fn is_method_as(&mut self, method: Type, promised: Type) -> bool {
        let db = self.db;
        let &Kind::BoundMethod { function, receiver } = db.kind(method) else { return self.holds(method, promised) };
        let signatures = db.unbound_signatures(function);
        if !matches!(&*signatures, [only] if only.positional().first().is_some_and(|first| !first.implicit)) {
            return self.holds(method, promised);
        }
        let with_receiver = |signature: &Signature| {
            let mut signature = signature.clone();
            signature.parameters.insert(0, Parameter::anonymous(receiver));
            signature
        };
        self.overloads(&signatures, &db.unbound_signatures(promised).iter().map(with_receiver).collect::<Vec<_>>())
    }

    /// Whether the class object `class`, whose instances have the type `instance`, is a `type[protocol]`.
    pub(super) fn is_class_of_protocol(&mut self, class: Type, instance: Type, protocol: Type) -> bool {
        let db = self.db;
        let is_structural = matches!(db.kind(instance), Kind::Instance(_))
            && db.class_of(protocol).is_some_and(|base| db.upcast(instance, base).is_none());
        if !is_structural {
            return self.holds(instance, protocol);
        }
        let Some(members) = interface(db, protocol) else {
            return self.holds(instance, protocol);
        };
        self.holds(made_by_metaclass(db, class).unwrap_or(instance), protocol)
            && members.iter().all(|member| {
                promised_on_class(db, protocol, member, instance).is_none_or(|promised| {
                    queries::member(db, class, &member.name).is_some_and(|found| self.holds(found.ty, promised))
                })
            })
    }
}

/// The member of `source` that would meet `member`.
pub(super) fn offered(db: &Db, source: Type, member: &ProtocolMember) -> Option<Symbol> {
    let name = member.name.as_str();
    let is_special = is_dunder(name);
    match db.kind(source) {
        _ if member.requirement != Requirement::Method => queries::member(db, source, name),
        _ if name == "__call__" => queries::as_callable(db, source).map(Symbol::inferred),
        Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) if is_special => {
            let is_bound = |found: &Symbol| db.callable_kind(found.ty) != CallableKind::Function;
            queries::dunder(db, source, name).or_else(|| queries::member(db, source, name).filter(is_bound))
        }
        Kind::Module { .. } => queries::member(db, source, name),
        _ if is_special => queries::dunder(db, source, name),
        // A callable that is only stored on the instance is no method.
        Kind::Instance(_) => queries::member(db, source, name)
            .filter(|found| found.def.is_none() || queries::dunder(db, source, name).is_some()),
        _ => queries::member(db, source, name),
    }
}

/// What can be assigned to the member of `source` that would meet `member`.
fn accepted_by(db: &Db, source: Type, member: &ProtocolMember) -> Option<Type> {
    if let Some(own) = interface(db, source).iter().flat_map(|all| all.iter()).find(|own| own.name == member.name) {
        return if own.is_of_class == member.is_of_class { promised_write(db, source, own, source) } else { None };
    }
    if !member.is_of_class {
        return accepted_for(db, source, &member.name);
    }
    let found = queries::class_member(db, db.fallback(source), &member.name)?.symbol;
    (!found.qualifiers.contains(Qualifiers::FINAL)).then_some(found.ty)
}

/// Whether `attribute` is declared as a variable, and only a `__setattr__` could refuse a value. Only ty counts that.
fn is_only_guarded(db: &Db, source: Type, attribute: Symbol) -> bool {
    let is_variable = |def| matches!(db.definition(def).kind, DefinitionKind::Annotated(_));
    let has_own_setter = || {
        let setter = queries::dunder(db, source, "__setattr__").and_then(|setter| db.function_behind(setter.ty));
        setter.is_some_and(|def| !db.resolved(def.module).is_standard)
    };
    db.dialect().is_standard
        && attribute.def.is_some_and(is_variable)
        && !attribute.qualifiers.intersects(Qualifiers::FINAL | Qualifiers::CLASS_VAR)
        && has_own_setter()
}

/// Whether `source` has the variable `member` on its class, as a `ClassVar` asks.
fn has_class_variable(db: &Db, source: Type, member: &ProtocolMember) -> bool {
    let instance = db.fallback(source);
    let Some(class) = db.class_of(instance) else { return true };
    // A default will do for a variable that is only read.
    let may_have_default = member.requirement == Requirement::Readable && !db.is_protocol(class);
    queries::class_member(db, instance, &member.name).is_some_and(|found| {
        !matches!(db.kind(found.symbol.ty), Kind::Property(_))
            && (may_have_default || !is_instance_variable(db, class, &member.name))
    })
}

/// Whether the nearest annotation of `name` in the body of `class` or of a base is no `ClassVar`.
pub(crate) fn is_instance_variable(db: &Db, class: ClassId, name: &str) -> bool {
    let declared = |base| db.body_symbol(base, name).filter(|symbol| symbol.is_declared);
    queries::mro(db, class).classes(db).find_map(declared).is_some_and(|symbol| {
        !symbol.qualifiers.contains(Qualifiers::CLASS_VAR)
            && symbol.def.is_some_and(|def| !matches!(db.definition(def).kind, DefinitionKind::Function(_)))
    })
}

/// What calling `class` gives, if the `__call__` of its metaclass names one type.
fn made_by_metaclass(db: &Db, class: Type) -> Option<Type> {
    let call = queries::class_member(db, db.fallback(class), "__call__")?.symbol.ty;
    match &*db.unbound_signatures(call) {
        [only] if !db.contains(only.returns, Contents::TYPE_VAR | Contents::DYNAMIC) => Some(only.returns),
        _ => None,
    }
}
