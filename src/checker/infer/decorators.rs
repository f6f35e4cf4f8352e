//! What decorators turn a function or a class into.

use super::Decorators;
use crate::checker::call::Argument;
use crate::checker::prelude::*;

impl Infer<'_> {
    /// What the name of the function `def` is bound to.
    pub(crate) fn decorated_function(&mut self, def: DefId) -> Type {
        let db = self.db;
        if db.overloads(def).is_empty() {
            return self.apply_decorators(def, db.function(def));
        }
        // Callers see the overloads, each with its own decorators, whatever becomes of the implementation.
        if self.is_reporting() {
            self.apply_decorators(def, db.function_alone(def));
            if db.is_decorated(def, Decorators::EVALUATED) {
                self.check_evaluated(def);
            }
        }
        db.function(def)
    }

    pub(crate) fn apply_decorators(&mut self, def: DefId, function: Type) -> Type {
        let db = self.db;
        let info = db.function_info(def);
        let decorators = db.definition(def).kind.decorators();
        decorators.iter().rev().fold(function, |decorated, decorator| {
            let callee = self.expression(&decorator.expression);
            if db.marked_by(callee, info).is_some() {
                return decorated;
            }
            let result = self.apply_decorator(callee, decorated, decorator.range);
            let is_seen = db.overloads(def).is_empty() && !info.decorators.contains(Decorators::NO_TYPE_CHECK);
            if result.is_dynamic()
                && is_seen
                && !decorated.is_dynamic()
                && (result != Type::ERROR || callee.is_dynamic())
            {
                self.report(
                    Rule::DynamicFunctionDecoratorReturn,
                    decorator,
                    format_args!(
                        "This decorator returns `{}`, which hides the type of what it decorates",
                        db.show(result)
                    ),
                );
            }
            // A decorator that is said to return a callable is taken to return a function, so a method stays one.
            let is_function = matches!(db.kind(decorated), Kind::Function(_) | Kind::Callable(_));
            let as_method = |member| {
                matches!(db.kind(member), Kind::Callable(_))
                    .then(|| db.with_flavor(member, db.function_flavor(decorated)))
                    .flatten()
            };
            if is_function { db.map_union(result, |member| as_method(member).unwrap_or(member)) } else { result }
        })
    }

    fn apply_decorator(&mut self, decorator: Type, decorated: Type, at: TextRange) -> Type {
        let outcome = self.call_reporting(decorator, &[Argument::positional(decorated)], None, at);
        self.db.resolve(outcome.returns)
    }

    /// What the name of `class` is bound to. It stays the class unless a decorator is said to return something else.
    pub(crate) fn decorated_class(&mut self, class: ClassId) -> Type {
        let db = self.db;
        let decorators = db.definition(class.0).kind.decorators();
        decorators.iter().rev().fold(db.class_object(class), |decorated, decorator| {
            let callee = self.expression(&decorator.expression);
            let is_class = matches!(db.kind(decorated), Kind::Class(_))
                || db.is_assignable(decorated, db.known_instance(KnownClass::Type));
            if is_class && (db.known_function(callee).is_some() || db.is_form_marker(callee)) {
                return decorated;
            }
            let result = self.apply_decorator(callee, decorated, decorator.range);
            let is_same_class = !matches!(db.kind(result), Kind::Intersection { .. })
                && db.instance_of_class_object(result).is_some()
                && db.is_assignable(decorated, result);
            if is_class && (result.is_dynamic() || is_same_class) { decorated } else { result }
        })
    }
}
