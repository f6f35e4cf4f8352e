//! What an `except` clause catches.

use ruff_python_ast as ast;

use super::Infer;
use crate::checker::bind::KnownClass;
use crate::checker::db::Db;
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::types::Type;

impl Infer<'_> {
    /// The type of the name in an `except` clause.
    pub(crate) fn caught(&mut self, handler: &ast::ExceptHandlerExceptHandler, is_star: bool) -> Type {
        let db = self.db;
        let Some(classes) = &handler.type_ else { return Type::UNKNOWN };
        let value = self.expression(classes);
        let mut is_valid = true;
        let caught = exception_instances(db, value, &mut is_valid);
        if !is_valid {
            self.report(
                Rule::InvalidExceptionCaught,
                &**classes,
                format_args!("`{}` is not an exception class or a tuple of them", db.show(value)),
            );
        }
        if !is_star {
            return caught;
        }
        let group = db.known_class(KnownClass::BaseExceptionGroup);
        let is_group =
            |&case: &Type| db.class_of(case).zip(group).is_some_and(|(class, group)| db.is_subclass(class, group));
        if db.union_members(&caught).iter().any(is_group) {
            self.report(
                Rule::InvalidExceptionCaught,
                &**classes,
                format_args!("`except*` catches the members of a group, never a group"),
            );
        }
        let is_plain = relate::is_subtype(db, caught, db.known_instance(KnownClass::Exception));
        db.known_generic(if is_plain { KnownClass::ExceptionGroup } else { KnownClass::BaseExceptionGroup }, &[caught])
    }
}

fn exception_instances(db: &Db, classes: Type, is_valid: &mut bool) -> Type {
    db.map_union(db.resolve(classes), |member| {
        if db.as_type_var(member).is_some() {
            return exception_instances(db, db.upper_bound(member), is_valid);
        }
        if let Some(tuple) = db.conjuncts(&member).iter().find_map(|&part| db.tuple_shape(part)) {
            return db.union(tuple.parts().map(|part| exception_instances(db, part, is_valid)));
        }
        let is_exception =
            relate::is_assignable(db, member, db.subclass_of(db.known_instance(KnownClass::BaseException)));
        *is_valid &= is_exception;
        db.instance_of_class_object(member)
            .filter(|&instance| is_exception && instance != Type::OBJECT)
            .unwrap_or(Type::UNKNOWN)
    })
}
