//! What can be wrong with a protocol's definition, or with the use of its class.

use super::{Requirement, can_be_member};
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(in crate::checker::forms) fn check_protocol(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        let db = self.db;

        if !db.is_protocol(class) {
            return;
        }
        for (base, value) in db.infer_in_header(class.0).bases(node) {
            if db
                .class_of_class_object(value)
                .is_some_and(|base| !db.is_protocol(base) && !db.is_known(base, KnownClass::Object))
            {
                self.report(
                    Rule::InvalidProtocol,
                    base,
                    format_args!("A protocol can only inherit from other protocols"),
                );
            }
        }
        self.check_members_are_declared(class);
    }

    /// A value alone does not say what type an implementation must give the member.
    fn check_members_are_declared(&mut self, class: ClassId) {
        let (db, module) = (self.db, self.module);
        let Some(scope) = db.class_scope(class).map(|scope| module.index().scope(scope)) else { return };
        let is_declared = |name: &str| {
            db.mro(class).classes(db).any(|base| db.body_symbol(base, name).is_some_and(|symbol| symbol.is_declared))
        };
        let is_reachable = |&def: &DefId| db.is_statically_reachable(def);
        let in_body = scope.symbols().filter_map(|(_, place)| {
            let first = place.definitions.iter().map(|&index| module.def(index)).find(is_reachable)?;
            let kind = &db.definition(first).kind;
            (!kind.is_declaration() && !kind.is_import()).then_some(first)
        });
        let in_methods = scope.attributes.iter().map(|&index| module.def(index)).filter(|def| {
            is_reachable(def)
                && db.mro(class).classes(db).all(|base| db.body_symbol(base, &db.definition(*def).name).is_none())
        });
        for definition in in_body.chain(in_methods).map(|def| db.definition(def)) {
            let name = &definition.name;
            if can_be_member(name) && !is_declared(name) {
                self.report(
                    Rule::AmbiguousProtocolMember,
                    definition.range,
                    format_args!("`{name}` is assigned, but the body of the protocol does not declare its type"),
                );
            }
        }
    }

    pub(in crate::checker::forms) fn check_runtime_protocol(&mut self, class: ClassId, of_class: bool, at: TextRange) {
        let db = self.db;
        let problem = if !db.is_protocol(class) {
            return;
        } else if !db.is_runtime_checkable(class) {
            "is not `@runtime_checkable`"
        } else if of_class && db.protocol_members(class).iter().any(|member| member.requirement != Requirement::Method)
        {
            "has members that are no methods, so a class cannot be tested for it"
        } else {
            return;
        };
        self.report(
            Rule::IsinstanceAgainstProtocol,
            at,
            format_args!("The protocol `{}` {problem}", db.class_name(class)),
        );
    }

    /// A test at run time only looks for names, so it passes for a `tested` instance whose members have wrong types.
    pub(crate) fn check_protocol_overlap(&mut self, tested: Type, class: ClassId, at: TextRange) {
        let db = self.db;
        if !self.is_reporting() || !db.is_protocol(class) || !db.is_runtime_checkable(class) {
            return;
        }
        let (protocol, members, tested) = (db.unknown_instance(class), db.protocol_members(class), db.resolve(tested));
        let overlaps = |&&case: &&Type| {
            let is_present = |name| db.member(case, name).is_some_and(|found| found.ty != Type::NONE);
            matches!(db.kind(case), Kind::Instance(_))
                && members.iter().all(|member| is_present(&member.name) && member.name != "__hash__")
                && !db.is_assignable(case, protocol)
        };
        if let Some(&case) = db.union_members(&tested).iter().find(overlaps) {
            self.report(
                Rule::UnsafeProtocolOverlap,
                at,
                format_args!(
                    "`{}` passes the test for `{}`, but does not satisfy it",
                    db.show(case),
                    db.class_name(class)
                ),
            );
        }
    }

    /// Checks a class object that fits `declared` in shape, but may lack at run time what a protocol there promises.
    pub(crate) fn check_class_object_use(&mut self, value: Type, declared: Type, at: TextRange) {
        let db = self.db;
        let (Kind::Class(_) | Kind::GenericAlias(_)) = db.kind(value) else { return };
        let Some(class) = db.class_of_class_object(value).filter(|_| self.is_reporting()) else { return };
        let (name, declared) = (db.class_name(class), db.resolve(declared));
        let problem = |&case: &Type| match db.kind(case) {
            Kind::SubclassOf(instance) => (db.is_protocol_instance(*instance) && db.is_protocol(class))
                .then(|| format!("`{name}` is a protocol, but a class that can be instantiated is expected")),
            _ => {
                let members = db.interface(case)?;
                let variable = members.iter().find(|member| {
                    member.requirement == Requirement::Writable && db.is_instance_variable(class, &member.name)
                })?;
                Some(format!("`{}` is a variable of the instances of `{name}`, not of the class", variable.name))
            }
        };
        let fitting =
            db.union_members(&declared).iter().filter(|&&case| db.is_assignable(value, db.erase_type_vars(case)));
        if let Some([first, ..]) = fitting.map(problem).collect::<Option<Vec<_>>>().as_deref() {
            self.report(Rule::InvalidProtocolClassObject, at, format_args!("{first}"));
        }
    }
}

impl Db {
    fn is_runtime_checkable(&self, protocol: ClassId) -> bool {
        self.mro(protocol).classes(self).any(|base| self.has_class_decorator(base, KnownFunction::RuntimeCheckable))
    }
}
