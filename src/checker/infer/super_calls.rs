//! `super()`, with and without arguments.

use crate::checker::prelude::*;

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
        let mut scopes =
            self.index().ancestors(self.scope).skip_while(|(_, scope)| matches!(scope.kind, ScopeKind::Comprehension));
        let (_, scope) =
            scopes.next().filter(|(_, scope)| matches!(scope.kind, ScopeKind::Function(_) | ScopeKind::Lambda))?;
        let receiver = self.module.def(*scope.symbols().flat_map(|(_, info)| &info.definitions).min()?);
        let is_first = matches!(db.definition(receiver).kind, DefinitionKind::Parameter { is_first: true, .. });
        Some((db.class_object(self.current_class().filter(|_| is_first)?), db.resolve(db.binding_type(receiver))))
    }
}

fn bind_super(db: &Db, pivot: Type, owner: Type) -> Option<Type> {
    let is_within = |class: ClassId, instance: Type| {
        db.class_of(db.fallback(db.upper_bound(instance)))
            .is_none_or(|own| db.is_subclass(own, class) || db.mro(own).dynamic_base().is_some())
    };
    let is_valid = match db.class_of_class_object(pivot) {
        Some(class) => {
            is_within(class, owner)
                || db.instance_of_class_object(owner).is_some_and(|instance| is_within(class, instance))
        }
        None => db.instance_of_class_object(pivot).is_some(),
    };
    let owner = if matches!(db.kind(owner), Kind::Class(_) | Kind::GenericAlias(_) | Kind::SubclassOf(_)) {
        owner
    } else {
        db.fallback(owner)
    };
    is_valid.then(|| db.intern(Kind::Super { pivot, owner }))
}
