//! `super()`, with and without arguments.

use ruff_python_ast as ast;

use super::Infer;
use super::definitions::binding_type;
use crate::checker::bind::{DefinitionKind, KnownClass, ScopeKind};
use crate::checker::db::Db;
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::types::{ClassId, Kind, Type};

impl Infer<'_> {
    pub(super) fn super_call(&mut self, call: &ast::ExprCall) -> Option<Type> {
        let db = self.db;
        let (pivot, owner) = match &*call.arguments.args {
            [] if call.arguments.is_empty() => match self.implicit_super_arguments() {
                Some(arguments) => arguments,
                None => {
                    self.report(
                        Rule::UnavailableImplicitSuperArguments,
                        call,
                        format_args!("`super()` needs arguments outside a method that has a receiver"),
                    );
                    return Some(Type::ERROR);
                }
            },
            [pivot, owner] if call.arguments.len() == 2 => (self.expression(pivot), self.expression(owner)),
            _ => return None,
        };
        let owner = db.map_union(owner, |owner| owner_for_super(db, owner));
        let bound = db.try_map_union(pivot, |pivot| db.try_map_union(owner, |owner| bind_super(db, pivot, owner)));
        Some(bound.unwrap_or_else(|| {
            self.report(
                Rule::InvalidSuperArgument,
                call,
                format_args!("`{}` is no instance or subclass of `{}`", db.show(owner), db.show(pivot)),
            );
            Type::ERROR
        }))
    }

    fn implicit_super_arguments(&self) -> Option<(Type, Type)> {
        let db = self.db;
        // A comprehension was a function of its own before Python 3.12.
        let is_inlined = db.target.version >= ast::PythonVersion::PY312;
        let mut scopes = self
            .index()
            .ancestors(self.scope)
            .skip_while(|(_, scope)| is_inlined && matches!(scope.kind, ScopeKind::Comprehension));
        let (_, scope) =
            scopes.next().filter(|(_, scope)| matches!(scope.kind, ScopeKind::Function(_) | ScopeKind::Lambda))?;
        let receiver = self.module.def(*scope.symbols().flat_map(|(_, info)| &info.definitions).min()?);
        let is_first = matches!(db.definition(receiver).kind, DefinitionKind::Parameter { is_first: true, .. });
        if !is_first {
            return None;
        }
        Some((db.class_object(self.current_class()?), db.resolve(binding_type(db, receiver))))
    }
}

/// The part of `owner` that has an MRO to search. A type variable stays, so that `Self` can be bound to it.
fn owner_for_super(db: &Db, owner: Type) -> Type {
    match db.kind(owner) {
        Kind::Never => Type::UNKNOWN,
        Kind::SubclassOf(inner) if inner.is_dynamic() => *inner,
        Kind::SubclassOf(inner) if db.class_of(*inner).is_some() => db.exact_class_object(*inner),
        Kind::Intersection { positive, .. } => {
            let mut parts = positive.iter().map(|&part| owner_for_super(db, part));
            parts.find(|&part| has_class(db, part)).unwrap_or(Type::OBJECT)
        }
        Kind::Class(_)
        | Kind::GenericAlias(_)
        | Kind::SubclassOf(_)
        | Kind::Callable(_)
        | Kind::SynthesizedProtocol(_) => owner,
        _ => db.fallback(owner),
    }
}

/// Whether `owner` is known by its class, and not only by what it can do.
fn has_class(db: &Db, owner: Type) -> bool {
    !matches!(db.kind(db.upper_bound(owner)), Kind::Callable(_) | Kind::SynthesizedProtocol(_))
}

fn bind_super(db: &Db, pivot: Type, owner: Type) -> Option<Type> {
    let is_within = |class: ClassId, instance: Type| {
        db.union_members(&db.upper_bound(instance)).iter().all(|&case| {
            db.class_of(db.fallback(case)).is_none_or(|own| {
                // A mixin may annotate its receiver with the protocol that it needs.
                db.is_subclass(own, class) || db.inherits_dynamic(own) || db.is_protocol(own)
            })
        })
    };
    let pivot = match db.kind(pivot) {
        Kind::GenericAlias(_) => return None,
        Kind::SubclassOf(inner) if inner.is_dynamic() => *inner,
        Kind::SubclassOf(_) => db.class_of_class_object(pivot).map_or(pivot, |class| db.class_object(class)),
        _ => pivot,
    };
    let is_valid = match db.class_of_class_object(pivot) {
        Some(class) => {
            is_within(class, owner)
                || db.known_instance_of(owner) == Some(KnownClass::Type)
                || db.instance_of_class_object(owner).is_some_and(|instance| is_within(class, instance))
        }
        None => {
            matches!(db.kind(pivot), Kind::Form(_))
                || relate::is_assignable(db, pivot, db.known_instance(KnownClass::Type))
        }
    };
    (is_valid && has_class(db, owner)).then(|| db.intern(Kind::Super { pivot, owner }))
}
