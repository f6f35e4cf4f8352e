//! What decorators turn a function or a class into.

use ruff_python_ast as ast;
use ruff_text_size::TextRange;

use super::Infer;
use super::functions::{function_alone, function_info, marked_by, overloads};
use crate::checker::bind::KnownClass;
use crate::checker::call::{self, Argument};
use crate::checker::db::DefId;
use crate::checker::registry::Rule;
use crate::checker::syntax::setter_decorator;
use crate::checker::types::{ClassId, Decorators, Kind, Type};
use crate::checker::{queries, relate};

impl Infer<'_> {
    /// What the name of the function `def` is bound to.
    pub(crate) fn decorated_function(&mut self, def: DefId) -> Type {
        let db = self.db;
        if overloads(db, def).is_empty() {
            return self.apply_decorators(def, db.function(def));
        }
        // Callers see the overloads, each with its own decorators, whatever becomes of the implementation.
        if self.is_reporting() {
            self.apply_decorators(def, function_alone(db, def));
            if db.is_decorated(def, Decorators::COMPUTED) {
                queries::plugin_check_body(self, def);
            }
        }
        let decorators = db.definition(def).kind.decorators();
        let makes_getter = |decorator: &&ast::Decorator| {
            db.is_decorated(def, Decorators::COMPUTED)
                && db.known_class_object(self.quietly().expression(&decorator.expression)) == Some(KnownClass::Property)
        };
        let Some(accessor) = setter_decorator(decorators).or_else(|| decorators.first().filter(makes_getter)) else {
            return db.function(def);
        };
        let mut quiet = self.quietly();
        let callee = quiet.expression(&accessor.expression);
        quiet.apply_decorator(callee, db.function(def), accessor.range)
    }

    pub(crate) fn apply_decorators(&mut self, def: DefId, function: Type) -> Type {
        let db = self.db;
        let info = function_info(db, def);
        let decorators = db.definition(def).kind.decorators();
        decorators.iter().rev().fold(function, |decorated, decorator| {
            let callee = self.expression(&decorator.expression);
            if marked_by(db, callee, info).is_some() {
                return decorated;
            }
            let result = self.apply_decorator(callee, decorated, decorator.range);
            let is_seen = overloads(db, def).is_empty() && !info.decorators.contains(Decorators::NO_TYPE_CHECK);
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
                    .then(|| call::with_callable_kind(db, member, db.callable_kind(decorated)))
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
                || relate::is_assignable(db, decorated, db.known_instance(KnownClass::Type));
            if is_class && (db.known_function(callee).is_some() || queries::is_dataclass_marker(db, callee)) {
                return decorated;
            }
            let result = self.apply_decorator(callee, decorated, decorator.range);
            let is_same_class = !matches!(db.kind(result), Kind::Intersection { .. })
                && db.instance_of_class_object(result).is_some()
                && relate::is_assignable(db, decorated, result);
            if is_class && (result.is_dynamic() || is_same_class) { decorated } else { result }
        })
    }
}
