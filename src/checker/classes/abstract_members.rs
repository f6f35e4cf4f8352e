//! The members that a class leaves to its subclasses to implement.

use std::rc::Rc;

use ruff_python_ast::{self as ast, Stmt};

use super::dataclass::is_dataclass;
use super::mro::mro;
use super::own_members::{own_instance_attribute, own_member};
use crate::checker::bind::DefinitionKind;
use crate::checker::db::{Db, DefId, Query};
use crate::checker::syntax::is_placeholder;
use crate::checker::types::{ClassId, Decorators, Qualifiers, Type};
use crate::checker::{infer, relate};

/// The abstract methods, and the protocol variables without a value, that `class` has not replaced.
pub(crate) fn abstract_members(db: &Db, class: ClassId) -> Rc<[DefId]> {
    static ABSTRACT: Query<ClassId, Rc<[DefId]>> = Query::new();
    db.query(&ABSTRACT, class, Rc::default, || {
        let mro = self::mro(db, class);
        let classes: Vec<_> = mro.known_classes(db).collect();
        let mut members = Vec::new();
        for (position, &owner) in classes.iter().enumerate() {
            members.extend(own_abstract_members(db, owner).iter().copied().filter(|&def| {
                let name = &db.definition(def).name;
                match db.function_node(def) {
                    Some(_) => !classes[..position].iter().any(|&nearer| replaces_method(db, nearer, name)),
                    None => {
                        mro.dynamic_base().is_none() && !classes.iter().any(|&other| provides_variable(db, other, name))
                    }
                }
            }));
        }
        members.into()
    })
}

fn own_abstract_members(db: &Db, class: ClassId) -> Rc<[DefId]> {
    static OWN: Query<ClassId, Rc<[DefId]>> = Query::new();
    db.query(&OWN, class, Rc::default, || {
        let module = db.module(class.0.module);
        let Some(scope) = db.class_scope(class) else { return Rc::default() };
        let is_interface = !module.is_stub() && db.is_protocol(class);
        let is_abstract = |def: DefId| match db.definition(def).kind {
            DefinitionKind::Function(_) => is_abstract_method(db, def),
            kind => is_interface && !kind.is_binding(),
        };
        // Most members can be ruled out without looking at the flow of the body.
        let candidates = module
            .index()
            .scope(scope)
            .symbols()
            .filter(|(_, info)| info.definitions.iter().any(|&index| is_abstract(module.def(index))));
        let each = candidates.map(|(name, _)| infer::final_definitions(db, class, name));
        each.filter(|definitions| definitions.iter().all(|&def| is_abstract(def)))
            .filter_map(|definitions| definitions.first().copied())
            .collect()
    })
}

/// A bare annotation promises an attribute of instances, which leaves the class's method where it is.
fn replaces_method(db: &Db, class: ClassId, name: &str) -> bool {
    own_member(db, class, name).is_some_and(|member| {
        member.qualifiers.contains(Qualifiers::CLASS_VAR)
            || db.module(class.0.module).is_stub()
            || is_dataclass(db, class)
            || db.has_class_value(member)
    })
}

fn provides_variable(db: &Db, class: ClassId, name: &str) -> bool {
    own_instance_attribute(db, class, name).is_some()
        || own_member(db, class, name).is_some()
            && !own_abstract_members(db, class).iter().any(|&def| db.definition(def).name == name)
        || is_dataclass(db, class)
}

/// A protocol's method is abstract without a decorator if it has no implementation.
pub(crate) fn is_abstract_method(db: &Db, def: DefId) -> bool {
    db.is_decorated(infer::series_head(db, def), Decorators::ABSTRACT)
        || has_no_implementation(db, def) && db.owning_class(def).is_some_and(|class| db.is_protocol(class))
}

/// Whether an abstract member can be left as it is, because an empty body does all that its annotation promises.
pub(crate) fn works_as_written(db: &Db, def: DefId) -> bool {
    db.function_node(def).is_some()
        && !infer::is_series_decorated(db, def, Decorators::ABSTRACT)
        && infer::declared_return(db, def).is_none_or(|returns| relate::is_assignable(db, Type::NONE, returns))
}

/// Whether the body of `def` is empty, or only raises `NotImplementedError`. A stub's body says nothing.
pub(crate) fn has_no_implementation(db: &Db, def: DefId) -> bool {
    let module = db.module(def.module);
    if module.is_stub() {
        return false;
    }
    let Some(node) = db.function_node(def) else { return false };
    let mut statements = node.body.iter().filter(|statement| !is_placeholder(statement));
    match (statements.next(), statements.next(), module.index().scope_of(node)) {
        (None, ..) => true,
        (Some(Stmt::Raise(ast::StmtRaise { exc: Some(raised), .. })), None, Some(scope)) => {
            let raised = infer::infer_in(db, module, scope).expression(raised);
            let class = db.class_of_class_object(raised).or_else(|| db.class_of(raised));
            class.is_some_and(|class| db.is_standard(class.0, "builtins", "NotImplementedError"))
        }
        _ => false,
    }
}
