//! What can be wrong with a protocol's definition, or with the use of its class.

use ruff_python_ast as ast;
use ruff_text_size::TextRange;

use crate::checker::bind::{KnownClass, KnownFunction};
use crate::checker::classes::header::{base_values, has_class_decorator};
use crate::checker::classes::mro::mro;
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, ClassTest, Infer};
use crate::checker::members;
use crate::checker::registry::Rule;
use crate::checker::relate::{self, Requirement};
use crate::checker::types::{ClassId, Kind, Type};

pub(crate) fn check_protocol(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;

    if !db.is_protocol(class) {
        return;
    }
    for (base, value) in base_values(&mut infer::infer_in_header(db, class.0), node) {
        if db
            .class_of_class_object(value)
            .is_some_and(|base| !db.is_protocol(base) && !db.is_known(base, KnownClass::Object))
        {
            infer.report(Rule::InvalidProtocol, base, format_args!("A protocol can only inherit from other protocols"));
        }
    }
    check_members_are_declared(infer, class);
}

/// A value alone does not say what type an implementation must give the member.
fn check_members_are_declared(infer: &mut Infer, class: ClassId) {
    let (db, module) = (infer.db, infer.module);
    let Some(scope) = db.class_scope(class).map(|scope| module.index().scope(scope)) else { return };
    let is_declared = |name: &str| {
        mro(db, class).classes(db).any(|base| db.body_symbol(base, name).is_some_and(|symbol| symbol.is_declared))
    };
    let is_reachable = |&def: &DefId| infer::is_statically_reachable(db, def);
    let in_body = scope.symbols().filter_map(|(_, place)| {
        let first = place.definitions.iter().map(|&index| module.def(index)).find(is_reachable)?;
        let kind = &db.definition(first).kind;
        (!kind.is_declaration() && !kind.is_import()).then_some(first)
    });
    let in_methods = scope.attributes.iter().map(|&index| module.def(index)).filter(|def| {
        is_reachable(def)
            && mro(db, class).classes(db).all(|base| db.body_symbol(base, &db.definition(*def).name).is_none())
    });
    for definition in in_body.chain(in_methods).map(|def| db.definition(def)) {
        let name = &definition.name;
        if relate::can_be_member(name) && !is_declared(name) {
            infer.report(
                Rule::AmbiguousProtocolMember,
                definition.range,
                format_args!("`{name}` is assigned, but the body of the protocol does not declare its type"),
            );
        }
    }
}

pub(crate) fn check_runtime_protocol(infer: &mut Infer, class: ClassId, test: ClassTest, at: TextRange) {
    let db = infer.db;
    let problem = if !db.is_protocol(class) {
        return;
    } else if !is_runtime_checkable(db, class) {
        "is not `@runtime_checkable`"
    } else if test == ClassTest::Subclass
        && relate::protocol_members(db, class).iter().any(|member| member.requirement != Requirement::Method)
    {
        "has members that are no methods, so a class cannot be tested for it"
    } else {
        return;
    };
    infer.report(
        Rule::IsinstanceAgainstProtocol,
        at,
        format_args!("The protocol `{}` {problem}", db.class_name(class)),
    );
}

/// A test at run time only looks for names, so it passes for a `tested` instance whose members have wrong types.
pub(crate) fn check_protocol_overlap(infer: &mut Infer, tested: Type, class: ClassId, at: TextRange) {
    let db = infer.db;
    if !infer.is_reporting() || !db.is_protocol(class) || !is_runtime_checkable(db, class) {
        return;
    }
    let (protocol, members, tested) =
        (db.unknown_instance(class), relate::protocol_members(db, class), db.resolve(tested));
    let overlaps = |&&case: &&Type| {
        let is_present = |name| members::member(db, case, name).is_some_and(|found| found.ty != Type::NONE);
        matches!(db.kind(case), Kind::Instance(_))
            && members.iter().all(|member| is_present(&member.name) && member.name != "__hash__")
            && !relate::is_assignable(db, case, protocol)
    };
    if let Some(&case) = db.union_members(&tested).iter().find(overlaps) {
        infer.report(
            Rule::UnsafeProtocolOverlap,
            at,
            format_args!("`{}` passes the test for `{}`, but does not satisfy it", db.show(case), db.class_name(class)),
        );
    }
}

/// Checks a class object that fits `declared` in shape, but may lack at run time what a protocol there promises.
pub(crate) fn check_class_object_use(infer: &mut Infer, value: Type, declared: Type, at: TextRange) {
    let db = infer.db;
    let (Kind::Class(_) | Kind::GenericAlias(_)) = db.kind(value) else { return };
    if !infer.is_reporting() {
        return;
    }
    let Some(class) = db.class_of_class_object(value) else { return };
    let (name, declared) = (db.class_name(class), db.resolve(declared));
    let problem = |&case: &Type| match db.kind(case) {
        Kind::SubclassOf(instance) => (db.is_protocol_instance(*instance) && db.is_protocol(class))
            .then(|| format!("`{name}` is a protocol, but a class that can be instantiated is expected")),
        _ => {
            let members = relate::interface(db, case)?;
            let variable = members.iter().find(|member| {
                let is_variable = match member.requirement {
                    Requirement::Writable => true,
                    Requirement::Readable => {
                        db.body_symbol(class, &member.name).is_some_and(|own| !db.has_class_value(own))
                    }
                    Requirement::Method => false,
                };
                is_variable && relate::is_instance_variable(db, class, &member.name)
            })?;
            Some(format!("`{}` is a variable of the instances of `{name}`, not of the class", variable.name))
        }
    };
    let fitting =
        db.union_members(&declared).iter().filter(|&&case| relate::is_assignable(db, value, db.erase_type_vars(case)));
    if let Some([first, ..]) = fitting.map(problem).collect::<Option<Vec<_>>>().as_deref() {
        infer.report(Rule::InvalidProtocolClassObject, at, format_args!("{first}"));
    }
}

fn is_runtime_checkable(db: &Db, protocol: ClassId) -> bool {
    mro(db, protocol).classes(db).any(|base| has_class_decorator(db, base, KnownFunction::RuntimeCheckable))
}
