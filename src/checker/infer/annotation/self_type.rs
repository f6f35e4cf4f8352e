//! `Self`: which method it belongs to, and where it has no meaning.

use ruff_text_size::{Ranged, TextRange};

use crate::checker::bind::ScopeKind;
use crate::checker::db::DefId;
use crate::checker::infer::Infer;
use crate::checker::infer::aliases::is_explicit_alias;
use crate::checker::infer::functions::implicit_receiver;
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{Type, TypeVar};

impl Infer<'_> {
    /// `Self` belongs to the method that it is written in, or else to the class.
    pub(super) fn self_type(&mut self, at: TextRange) -> Type {
        let db = self.db;
        let Some(class) = self.current_class() else {
            return self.invalid_form(at, format_args!("`Self` only has a meaning inside a class"));
        };
        if self.type_var_owner.is_some_and(|type_var_owner| is_explicit_alias(db, type_var_owner)) {
            return self.invalid_form(at, format_args!("`Self` cannot be used in an alias"));
        }
        let around = self.index().ancestors(self.scope).filter_map(|(_, scope)| match scope.kind {
            ScopeKind::Function(function) => self.module.def_of(function),
            _ => None,
        });
        let method = around
            .chain(self.type_var_owner)
            .find(|&def| db.function_node(def).is_some() && db.owning_class(def) == Some(class));
        if method.is_some_and(|method| implicit_receiver(db, method).is_none()) {
            return self.invalid_form(at, format_args!("`Self` has no meaning in a static method"));
        }
        if !self.module.id.is_bundled() && db.is_metaclass(class) {
            return self.invalid_form(at, format_args!("`Self` cannot be used in a metaclass"));
        }
        if self.is_reporting()
            && method == self.type_var_owner
            && method.is_some_and(|method| self.has_other_receiver(method, at))
        {
            self.invalid_form(at, format_args!("`Self` needs a receiver that is unannotated, `Self` or `type[Self]`"));
        }
        db.type_var(TypeVar::self_of(class, method.unwrap_or(class.0)))
    }

    /// Whether the first parameter of `method` is annotated, away from `at`, as something else than it is implicitly.
    fn has_other_receiver(&self, method: DefId, at: TextRange) -> bool {
        let db = self.db;
        let first = db.function_node(method).and_then(|node| ParameterKind::list(&node.parameters).next());
        let annotation = first.filter(|(.., kind)| kind.is_positional()).and_then(|(first, ..)| first.annotation());
        annotation.filter(|annotation| !annotation.range().contains_range(at)).is_some_and(|annotation| {
            let written = db.resolve(self.quietly().annotation(annotation));
            !written.is_unknown() && Some(written) != implicit_receiver(db, method)
        })
    }
}
