//! Assigning to an attribute or an item: what is expected of the value, and what the place holds afterwards.

use ruff_python_ast::{self as ast, Expr};

use super::calls::depends_on_context;
use super::definitions::binding_type;
use super::{Infer, infer_at};
use crate::checker::bind::{DefinitionKind, KnownClass};
use crate::checker::db::{Db, DefId};
use crate::checker::members::{self, Write};
use crate::checker::relate;
use crate::checker::types::Type;

/// What `a.b` or `a[0]` holds after the assignment `def`. It is `ordinary` if the object may convert the value.
pub(super) fn assigned_member_type(db: &Db, def: DefId, ordinary: Type) -> Type {
    let target = match db.definition(def).kind {
        DefinitionKind::Entry(value) => {
            let ty = infer_at(db, def).expression_with(value, Some(ordinary));
            let is_narrower = !ty.is_dynamic() && !ordinary.is_dynamic() && relate::is_assignable(db, ty, ordinary);
            return if is_narrower { ty } else { ordinary };
        }
        DefinitionKind::Assignment { target, .. } => target,
        DefinitionKind::Annotated(ast::StmtAnnAssign { target, .. })
        | DefinitionKind::Augmented(ast::StmtAugAssign { target, .. }) => target,
        _ => return ordinary,
    };
    let (object, attribute) = match target {
        Expr::Attribute(attribute) => (&attribute.value, Some(&attribute.attr)),
        Expr::Subscript(subscript) => (&subscript.value, None),
        _ => return ordinary,
    };
    let object = infer_at(db, def).expression(object);
    let stores_as_is = |&member: &Type| match attribute {
        Some(name) => matches!(members::attribute_write(db, member, name), Write::Store(_) | Write::Missing),
        None => stores_items_as_is(db, member),
    };
    if !db.union_members(&object).iter().all(stores_as_is) {
        return ordinary;
    }
    let value = binding_type(db, def);
    // An annotation says more than the dynamic value that it starts with.
    let is_vague = value.is_dynamic() && db.definition(def).kind.is_declaration();
    if ordinary.is_dynamic() || value == Type::DIVERGENT || !is_vague && relate::is_assignable(db, value, ordinary) {
        value
    } else {
        ordinary
    }
}

fn stores_items_as_is(db: &Db, container: Type) -> bool {
    use KnownClass::{ByteArray, ChainMap, DefaultDict, Deque, Dict, List, OrderedDict};
    matches!(
        db.known_instance_of(container),
        Some(List | Dict | ByteArray | DefaultDict | Deque | OrderedDict | ChainMap)
    ) || db.class_of(container).is_some_and(|class| db.is_typed_dict(class))
}

pub(crate) fn expected_by_attribute(db: &Db, object: Type, name: &str) -> Option<Type> {
    match members::attribute_write(db, object, name) {
        Write::Store(symbol) => symbol.is_declared.then_some(symbol.ty),
        _ => members::writable_type(db, object, name),
    }
}

impl Infer<'_> {
    /// The type that the attribute or item `target` is declared with, if `value` can make use of it.
    pub(crate) fn expected_for_member(&mut self, target: &Expr, value: &Expr) -> Option<Type> {
        let db = self.db;
        match target {
            _ if !depends_on_context(value) => None,
            Expr::Attribute(attribute) => {
                let object = self.expression(&attribute.value);
                db.union_members(&object).iter().find_map(|&case| expected_by_attribute(db, case, &attribute.attr))
            }
            Expr::Subscript(subscript) => {
                let (object, key) = (self.expression(&subscript.value), self.expression(&subscript.slice));
                Some(self.item_type(object, key, subscript.range))
            }
            _ => None,
        }
    }
}
