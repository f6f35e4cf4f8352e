//! Assigning to an attribute or an item: what is expected of the value, and what the place holds afterwards.

use crate::checker::members::Write;
use crate::checker::prelude::*;

impl Db {
    /// What `a.b` or `a[0]` holds after the assignment `def`. It is `ordinary` if the object may convert the value.
    pub(super) fn assigned_member_type(&self, def: DefId, ordinary: Type) -> Type {
        let target = match self.definition(def).kind {
            DefinitionKind::Entry(value) => {
                let ty = self.infer_at(def).expression_with(value, Some(ordinary));
                let is_narrower = !ty.is_dynamic() && !ordinary.is_dynamic() && self.is_assignable(ty, ordinary);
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
        let object = self.infer_at(def).expression(object);
        let stores_as_is = |&member: &Type| match attribute {
            Some(name) => matches!(self.attribute_write(member, name), Write::Store(_) | Write::Missing),
            None => self.stores_items_as_is(member),
        };
        if !self.union_members(&object).iter().all(stores_as_is) {
            return ordinary;
        }
        let value = self.binding_type(def);
        // An annotation says more than the dynamic value that it starts with.
        let is_vague = value.is_dynamic() && self.definition(def).kind.is_declaration();
        if ordinary.is_dynamic() || value == Type::DIVERGENT || !is_vague && self.is_assignable(value, ordinary) {
            value
        } else {
            ordinary
        }
    }

    fn stores_items_as_is(&self, container: Type) -> bool {
        use KnownClass::{ByteArray, ChainMap, DefaultDict, Deque, Dict, List, OrderedDict};
        matches!(
            self.known_instance_of(container),
            Some(List | Dict | ByteArray | DefaultDict | Deque | OrderedDict | ChainMap)
        ) || self.class_of(container).is_some_and(|class| self.is_typed_dict(class))
    }

    pub(crate) fn expected_by_attribute(&self, object: Type, name: &str) -> Option<Type> {
        match self.attribute_write(object, name) {
            Write::Store(symbol) => symbol.is_declared.then_some(symbol.ty),
            _ => self.writable_type(object, name),
        }
    }
}

impl Infer<'_> {
    /// The type that the attribute or item `target` is declared with, if `value` can make use of it.
    pub(crate) fn expected_for_member(&mut self, target: &Expr, value: &Expr) -> Option<Type> {
        let db = self.db;
        match target {
            _ if !super::calls::depends_on_context(value) => None,
            Expr::Attribute(attribute) => {
                let object = self.expression(&attribute.value);
                db.union_members(&object).iter().find_map(|&case| db.expected_by_attribute(case, &attribute.attr))
            }
            Expr::Subscript(subscript) => {
                let (object, key) = (self.expression(&subscript.value), self.expression(&subscript.slice));
                Some(self.item_type(object, key, subscript.range))
            }
            _ => None,
        }
    }
}
