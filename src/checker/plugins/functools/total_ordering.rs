//! `functools.total_ordering`, which derives the missing comparisons from one that a class has.

use ruff_python_ast as ast;
use ruff_text_size::{Ranged, TextRange};

use crate::checker::bind::KnownFunction;
use crate::checker::classes::{self, COMPARISONS};
use crate::checker::db::Db;
use crate::checker::infer::Infer;
use crate::checker::registry::Rule;
use crate::checker::types::{ClassId, Kind, Signature, Symbol, Type};
use crate::checker::{call, members};

pub(crate) fn derived_comparison(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    if !COMPARISONS.contains(&name) || !classes::has_class_decorator(db, class, KnownFunction::TotalOrdering) {
        return None;
    }
    let inherited = |name| classes::base_member(db, class, name, |_| true);
    if inherited(name).is_some() {
        return None;
    }
    let root = COMPARISONS.into_iter().find_map(|root| db.body_symbol(class, root).or_else(|| inherited(root)))?;
    let Kind::Callable(root) = db.kind(call::as_callable(db, root.ty)?) else {
        return Some(Symbol::inferred(Type::UNKNOWN));
    };
    let derive = |root: &Signature| Signature { returns: db.union([root.returns, db.bool()]), ..root.clone() };
    Some(classes::method(db, root.signatures.iter().map(derive).collect::<Vec<_>>()))
}

pub(crate) fn check_total_ordering(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;
    for (decorator, &ty) in node.decorator_list.iter().zip(classes::class_decorators(db, class).iter()) {
        if db.known_function(ty) == Some(KnownFunction::TotalOrdering) {
            check_has_comparison(infer, class, decorator.range);
        }
    }
}

pub(crate) fn total_ordering_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type) -> Type {
    let (outcome, arguments) = infer.bind_call(call, callee, None);
    if let Some(Kind::Class(class)) = arguments.first().map(|argument| infer.db.kind(argument.ty)) {
        check_has_comparison(infer, *class, call.range());
    }
    outcome.returns
}

fn check_has_comparison(infer: &mut Infer, class: ClassId, at: TextRange) {
    let db = infer.db;
    if infer.is_reporting()
        && COMPARISONS.iter().all(|name| members::class_member(db, db.identity_instance(class), name).is_none())
    {
        infer.report(
            Rule::InvalidTotalOrdering,
            at,
            format_args!("`{}` has none of `<`, `<=`, `>` and `>=` to derive the others from", db.class_name(class)),
        );
    }
}
