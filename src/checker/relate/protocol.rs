//! Structural typing: whether a value has the members that a protocol asks for.

use super::{Mode, Relation};
use crate::checker::forms::{ProtocolMember, Requirement};
use crate::checker::prelude::*;
use crate::checker::syntax::is_dunder;

/// Comparing members builds unions, which compares protocols afresh, so one that expands for ever needs this limit.
const MAX_DEPTH: usize = 10;

impl Relation<'_> {
    pub(super) fn implements(&mut self, source: Type, target: Type) -> bool {
        static IMPLEMENTS: Query<(Type, Type, Mode), bool> = Query::new();
        let (db, mode) = (self.db, self.mode);
        let Some(members) = db.interface(target).filter(|_| self.is_structural) else { return false };
        // Most candidates lack a member outright, which is much cheaper to see than a wrong signature.
        if members.iter().any(|member| db.offered(source, member).is_none_or(|found| !found.is_certain)) {
            return false;
        }
        if db.depth(source).min(db.depth(target)) > MAX_DEPTH {
            return self.is_lenient();
        }
        let has_members = |this: &mut Relation| {
            this.assuming(source, target, |this| members.iter().all(|member| this.has_member(source, target, member)))
        };
        // An answer that rests on an assumption or gathers constraints cannot be reused.
        if self.assumed.is_empty() && !self.mentions_inferable(source) && !self.mentions_inferable(target) {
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
        let Some(actual) = db.offered(source, member) else { return false };
        let read = db.promised_read(protocol, member, source);
        if member.requirement == Requirement::Method {
            return self.has_method(source, member, actual, read);
        }
        if member.is_of_class && !db.has_class_variable(source, member) {
            return false;
        }
        let Some(written) = db.promised_write(protocol, member, source) else { return self.holds(actual.ty, read) };
        match db.accepted_by(source, member) {
            Some(accepted) if accepted == actual.ty && written == read => self.holds_both_ways(accepted, written),
            Some(accepted) => self.holds(actual.ty, read) && self.holds(written, accepted),
            None => false,
        }
    }

    fn has_method(&mut self, source: Type, member: &ProtocolMember, actual: Symbol, promised: Type) -> bool {
        let db = self.db;
        // Any subclass may give up the hash that it gets from `object`.
        if member.name == "__hash__"
            && actual.def == db.member(Type::OBJECT, "__hash__").and_then(|inherited| inherited.def)
            && (db.is_protocol_instance(source) || !self.is_lenient() && !db.is_closed(source))
        {
            return false;
        }
        let is_checked_on_class =
            member.is_of_class && member.name != "__call__" && matches!(db.kind(source), Kind::Instance(_));
        self.is_method_as(actual.ty, promised)
            && (!is_checked_on_class
                || db
                    .member(db.type_of_value(source), &member.name)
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
        let Some(members) = db.interface(protocol).filter(|_| is_structural) else {
            return self.holds(instance, protocol);
        };
        self.holds(db.made_by_metaclass(class).unwrap_or(instance), protocol)
            && members.iter().all(|member| {
                db.promised_on_class(protocol, member, instance).is_none_or(|promised| {
                    db.member(class, &member.name).is_some_and(|found| self.holds(found.ty, promised))
                })
            })
    }
}

impl Db {
    /// The member of `source` that would meet `member`.
    pub(super) fn offered(&self, source: Type, member: &ProtocolMember) -> Option<Symbol> {
        let name = member.name.as_str();
        let is_special = is_dunder(name);
        match self.kind(source) {
            _ if member.requirement != Requirement::Method => self.member(source, name),
            _ if name == "__call__" => self.as_callable(source).map(Symbol::inferred),
            Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_) if is_special => {
                let is_bound = |found: &Symbol| self.function_flavor(found.ty) != Flavor::Function;
                self.dunder(source, name).or_else(|| self.member(source, name).filter(is_bound))
            }
            Kind::Module { .. } => self.member(source, name),
            _ if is_special => self.dunder(source, name),
            // A callable that is only stored on the instance is no method.
            Kind::Instance(_) => {
                self.member(source, name).filter(|found| found.def.is_none() || self.dunder(source, name).is_some())
            }
            _ => self.member(source, name),
        }
    }

    /// What can be assigned to the member of `source` that would meet `member`.
    pub(super) fn accepted_by(&self, source: Type, member: &ProtocolMember) -> Option<Type> {
        if let Some(own) = self.interface(source).iter().flat_map(|all| all.iter()).find(|own| own.name == member.name)
        {
            return self.promised_write(source, own, source).filter(|_| own.is_of_class == member.is_of_class);
        }
        if !member.is_of_class {
            return self.accepted_for(source, &member.name);
        }
        let found = self.class_member(self.fallback(source), &member.name)?.symbol;
        (!found.qualifiers.contains(Qualifiers::FINAL)).then_some(found.ty)
    }

    /// Whether `source` has the variable `member` on its class, as a `ClassVar` asks.
    pub(super) fn has_class_variable(&self, source: Type, member: &ProtocolMember) -> bool {
        let instance = self.fallback(source);
        let Some(class) = self.class_of(instance) else { return true };
        // A default will do for a variable that is only read.
        let may_have_default = member.requirement == Requirement::Readable && !self.is_protocol(class);
        self.class_member(instance, &member.name).is_some_and(|found| {
            !matches!(self.kind(found.symbol.ty), Kind::Property(_))
                && (may_have_default || !self.is_instance_variable(class, &member.name))
        })
    }

    /// Whether the nearest annotation of `name` in the body of `class` or of a base is no `ClassVar`.
    pub(crate) fn is_instance_variable(&self, class: ClassId, name: &str) -> bool {
        let declared = |base| self.body_symbol(base, name).filter(|symbol| symbol.is_declared);
        self.mro(class).classes(self).find_map(declared).is_some_and(|symbol| {
            !symbol.qualifiers.contains(Qualifiers::CLASS_VAR)
                && symbol.def.is_some_and(|def| !matches!(self.definition(def).kind, DefinitionKind::Function(_)))
        })
    }

    /// What calling `class` gives, if the `__call__` of its metaclass names one type.
    fn made_by_metaclass(&self, class: Type) -> Option<Type> {
        let call = self.class_member(self.fallback(class), "__call__")?.symbol.ty;
        match &*self.unbound_signatures(call) {
            [only] if !self.contains(only.returns, Contents::TYPE_VAR | Contents::DYNAMIC) => Some(only.returns),
            _ => None,
        }
    }
}
