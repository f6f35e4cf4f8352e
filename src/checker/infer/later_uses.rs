//! The element types of a new, unannotated collection, from what its scope goes on to do with it.

use ruff_python_ast::Expr;
use ruff_text_size::Ranged;

use super::Infer;
use super::calls::Contextual;
use crate::checker::bind::{CollectionUse, KnownClass};
use crate::checker::call::{self, Argument, Call};
use crate::checker::db::DefId;
use crate::checker::types::{CallableKind, ClassId, Contents, Kind, Signature, Type};
use crate::checker::{members, queries};

impl Infer<'_> {
    /// `ty`, the type of the value that `def` assigns, with room for what is later put into it.
    pub(super) fn with_later_uses(&mut self, def: DefId, ty: Type) -> Type {
        let db = self.db;
        let Some(known @ (KnownClass::List | KnownClass::Set | KnownClass::Dict)) = db.known_instance_of(ty) else {
            return ty;
        };
        let (Kind::Instance(own), uses) = (db.kind(ty), self.index().collection_uses(def.index)) else { return ty };
        let Some(value) = db.definition(def).kind.value() else { return ty };
        let callee = value.as_call_expr().map(|call| &*call.func);
        if uses.is_empty() || callee.is_some_and(|callee| db.known_class_object(self.expression(callee)).is_none()) {
            return ty;
        }
        // Elements that all have one type say what the collection is for, and another type is then a mistake.
        let is_uniform =
            |&argument: &Type| !db.contains(argument, Contents::DYNAMIC) && db.union_members(&argument).len() == 1;
        let is_only_value = db.place_of(def).is_some_and(|place| place.definitions.len() == 1);
        if db.dialect().is_standard && is_only_value && own.args.iter().all(is_uniform) {
            return ty;
        }
        let mut columns = vec![Vec::new(); own.args.len()];
        for usage in uses {
            let needed = self.needed_by(usage, value, known, own.class).unwrap_or_default();
            for (column, ty) in columns.iter_mut().zip(needed) {
                column.extend(Some(ty).filter(|&ty| ty != Type::UNKNOWN));
            }
        }
        let joined = columns.into_iter().zip(&own.args).map(|(used, &own)| {
            if used.is_empty() {
                return own;
            }
            let written = db.filter_union(own, |member| member != Type::UNKNOWN);
            let all = db.union(used.into_iter().chain([written]));
            if all == Type::NONE { db.promote_placeholder(all) } else { all }
        });
        db.instance(own.class, joined.collect::<Vec<_>>())
    }

    /// The type arguments that `usage` asks of the collection `value`. Those that it says nothing of are `Unknown`.
    fn needed_by(
        &mut self,
        usage: CollectionUse,
        value: &Expr,
        known: KnownClass,
        class: ClassId,
    ) -> Option<Vec<Type>> {
        let db = self.db;
        let declared = match usage {
            CollectionUse::Method(method, arguments) => {
                let arguments = self.arguments(arguments, Contextual::Dependent);
                return self.needed_by_call(class, &method.attr, &arguments);
            }
            CollectionUse::Store { key, value } => {
                let arguments = [key, value].map(|part| Argument::positional(self.expression(part)));
                return self.needed_by_call(class, "__setitem__", &arguments);
            }
            CollectionUse::Expected { part, whole, annotation } => {
                let expected = match annotation {
                    Some(annotation) => self.declaration(annotation).ty?,
                    None => queries::expected_return(self, self.current_function()?)?,
                };
                self.expected_of_part(part, value, whole, expected)?
            }
        };
        // A union that offers several collections leaves the choice to the other uses.
        let declared = db.resolve(declared);
        let mut offered = db.union_members(&declared).iter().filter_map(|&goal| self.pinned_arguments(known, goal));
        match (offered.next(), offered.next()) {
            (Some(only), None) => Some(only),
            _ => None,
        }
    }

    /// What would be expected of `value` in the place of `part`, if `expected` is of `whole`.
    fn expected_of_part(&mut self, part: &Expr, value: &Expr, whole: &Expr, expected: Type) -> Option<Type> {
        let (db, expected) = (self.db, self.db.resolve(expected));
        let holds_part = |expr: &&Expr| expr.range().contains_range(part.range());
        let argument_of = |infer: &Self, known, position: usize| {
            db.union_members(&expected).iter().find_map(|&goal| infer.slots(known, goal)?[position].context)
        };
        let (inner, expected) = match whole {
            Expr::If(choice) => ([&*choice.body, &*choice.orelse].into_iter().find(holds_part)?, expected),
            Expr::List(list) => (list.iter().find(holds_part)?, argument_of(self, KnownClass::List, 0)?),
            Expr::Dict(dict) => (dict.iter_values().find(holds_part)?, argument_of(self, KnownClass::Dict, 1)?),
            Expr::Tuple(tuple) => {
                let row = db
                    .union_members(&expected)
                    .iter()
                    .find_map(|&goal| db.tuple_shape(goal)?.with_len(db, tuple.len()))?;
                tuple.iter().zip(row).find(|(element, _)| holds_part(element))?
            }
            Expr::Call(call) => {
                let written = call.arguments.iter_source_order().map(|argument| argument.value()).find(holds_part)?;
                let (callee, mut arguments) =
                    (self.expression(&call.func), self.arguments(&call.arguments, Contextual::Dependent));
                let is_written =
                    |argument: &Argument| argument.range.is_some_and(|range| range.contains_range(written.range()));
                let position =
                    arguments.iter().position(is_written).filter(|&position| !arguments[position].is_starred())?;
                if written.range() == part.range() {
                    (arguments[position].ty, arguments[position].expr) = (self.expression(value), Some(value));
                }
                let outcome =
                    call::call(db, callee, Call { arguments: &arguments, expected: Some(expected), site: Some(self) });
                (written, outcome.contexts.iter().find(|(other, _)| *other == position && outcome.errors.is_empty())?.1)
            }
            _ => return Some(expected),
        };
        self.expected_of_part(part, value, inner, expected)
    }

    /// Solves the parameters of `class` as if they were those of its method.
    fn needed_by_call(&self, class: ClassId, method: &str, arguments: &[Argument]) -> Option<Vec<Type>> {
        let (db, params) = (self.db, queries::class_type_params(self.db, class));
        let collection = db.identity_instance(class);
        let signatures = db.unbound_signatures(call::as_callable(db, members::member(db, collection, method)?.ty)?);
        // A callback takes elements out, so what it accepts need never be put in.
        let is_callback = &mut |part| matches!(db.kind(part), Kind::Callable(_));
        let takes_callback = signatures
            .iter()
            .flat_map(|signature| &signature.parameters)
            .any(|parameter| db.any_part(parameter.ty, Contents::TYPE_VAR, is_callback));
        if takes_callback {
            return None;
        }
        let generic = signatures.iter().map(|signature| Signature {
            type_params: [&signature.type_params[..], &params].concat(),
            returns: collection,
            ..signature.clone()
        });
        let generic = Some(generic.collect::<Vec<_>>()).filter(|generic| !generic.is_empty())?;
        let call = Call { arguments, expected: None, site: Some(self) };
        let solved = call::call(db, db.callable(generic, CallableKind::Plain), call).into_result().ok()?;
        Some(db.nominal(solved)?.args.to_vec())
    }
}
