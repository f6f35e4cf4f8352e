//! `functools.total_ordering`, which derives the missing comparisons from one that a class has.

use crate::checker::prelude::*;

/// In the order in which `total_ordering` looks for one to derive the others from.
pub(super) const COMPARISONS: [&str; 4] = ["__lt__", "__le__", "__gt__", "__ge__"];

impl Db {
    pub(super) fn derived_comparison(&self, class: ClassId, name: &str) -> Option<Symbol> {
        if !COMPARISONS.contains(&name) || !self.has_class_decorator(class, KnownFunction::TotalOrdering) {
            return None;
        }
        let inherited = |name| self.base_member(class, name, |_| true);
        if inherited(name).is_some() {
            return None;
        }
        let root =
            COMPARISONS.into_iter().find_map(|root| self.body_symbol(class, root).or_else(|| inherited(root)))?;
        let Kind::Callable(root) = self.kind(self.as_callable(root.ty)?) else {
            return Some(Symbol::inferred(Type::UNKNOWN));
        };
        let derive = |root: &Signature| Signature { returns: self.union([root.returns, self.bool()]), ..root.clone() };
        Some(self.method(root.signatures.iter().map(derive).collect::<Vec<_>>()))
    }
}

impl Infer<'_> {
    pub(super) fn check_total_ordering(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        let db = self.db;
        for (decorator, &ty) in node.decorator_list.iter().zip(db.class_decorators(class).iter()) {
            if db.known_function(ty) == Some(KnownFunction::TotalOrdering) {
                self.check_has_comparison(class, decorator.range);
            }
        }
    }

    pub(super) fn total_ordering_call(&mut self, call: &ast::ExprCall, callee: Type) -> Type {
        let (outcome, arguments) = self.bind_call(call, callee, None);
        if let Some(Kind::Class(class)) = arguments.first().map(|argument| self.db.kind(argument.ty)) {
            self.check_has_comparison(*class, call.range());
        }
        outcome.returns
    }

    fn check_has_comparison(&mut self, class: ClassId, at: TextRange) {
        let db = self.db;
        if self.is_reporting()
            && COMPARISONS.iter().all(|name| db.class_member(db.identity_instance(class), name).is_none())
        {
            self.report(
                Rule::InvalidTotalOrdering,
                at,
                format_args!(
                    "`{}` has none of `<`, `<=`, `>` and `>=` to derive the others from",
                    db.class_name(class)
                ),
            );
        }
    }
}
