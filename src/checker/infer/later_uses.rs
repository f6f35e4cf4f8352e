//! The element types of a new, unannotated collection, from what its scope goes on to do with it.

use crate::checker::bind::CollectionUse;
use crate::checker::call::{Argument, Call};
use crate::checker::prelude::*;

impl Infer<'_> {
    /// `ty`, the type of the value that `def` assigns, with room for what is later put into it.
    pub(super) fn with_later_uses(&mut self, def: DefId, ty: Type) -> Type {
        let db = self.db;
        let Some(known @ (KnownClass::List | KnownClass::Set | KnownClass::Dict)) = db.known_instance_of(ty) else {
            return ty;
        };
        let (Kind::Instance(own), uses) = (db.kind(ty), self.index().collection_uses(def.index)) else { return ty };
        let callee = db.definition(def).kind.value().and_then(Expr::as_call_expr).map(|call| &*call.func);
        if uses.is_empty() || callee.is_some_and(|callee| db.known_class_object(self.expression(callee)).is_none()) {
            return ty;
        }
        let mut columns = vec![Vec::new(); own.args.len()];
        for usage in uses {
            let needed = self.needed_by(usage, known, own.class).unwrap_or_default();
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

    /// The type arguments that `usage` asks of the collection. Those that it says nothing of are `Unknown`.
    fn needed_by(&mut self, usage: CollectionUse, known: KnownClass, class: ClassId) -> Option<Vec<Type>> {
        let db = self.db;
        let declared = match usage {
            CollectionUse::Method(method, arguments) => {
                let arguments = self.arguments(arguments, false);
                return self.needed_by_call(class, &method.attr, &arguments);
            }
            CollectionUse::Store { key, value } => {
                let arguments = [key, value].map(|part| Argument::positional(self.expression(part)));
                return self.needed_by_call(class, "__setitem__", &arguments);
            }
            CollectionUse::Declared(annotation) => self.declaration(annotation).ty?,
            CollectionUse::Returned(None) => self.expected_return(self.current_function()?)?,
            CollectionUse::Returned(Some((position, len))) => {
                let expected = db.resolve(self.expected_return(self.current_function()?)?);
                db.union_members(&expected).iter().find_map(|&member| db.tuple_shape(member)?.with_len(db, len))?
                    [position]
            }
        };
        db.union_members(&db.resolve(declared)).iter().find_map(|&goal| self.pinned_arguments(known, goal))
    }

    /// Solves the parameters of `class` as if they were those of its method.
    fn needed_by_call(&self, class: ClassId, method: &str, arguments: &[Argument]) -> Option<Vec<Type>> {
        let (db, params) = (self.db, self.db.class_type_params(class));
        let collection = db.identity_instance(class);
        let signatures = db.unbound_signatures(db.as_callable(db.member(collection, method)?.ty)?);
        // A callback takes elements out, so what it accepts need never be put in.
        let is_callback = &mut |part| matches!(db.kind(part), Kind::Callable(_));
        let takes_callback = signatures
            .iter()
            .flat_map(|signature| &signature.parameters)
            .any(|parameter| db.any_part(parameter.ty, Contents::TYPE_VAR, is_callback));
        let generic = signatures.iter().filter(|_| !takes_callback).map(|signature| Signature {
            type_params: [&signature.type_params[..], &params].concat(),
            returns: collection,
            ..signature.clone()
        });
        let generic = Some(generic.collect::<Vec<_>>()).filter(|generic| !generic.is_empty())?;
        let call = Call { arguments, expected: None, site: Some(self) };
        let solved = db.call(db.callable(generic, Flavor::Plain), call).into_result().ok()?;
        Some(db.nominal(solved)?.args.to_vec())
    }
}
