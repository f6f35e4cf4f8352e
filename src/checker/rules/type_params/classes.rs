//! The type parameters of a class, and the type arguments of its bases.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::TextRange;
use rustc_hash::FxHashMap;

use super::{
    check_default_after_variadic, check_default_order, check_default_scopes, check_listed_params, check_shadowing,
    check_single_variadic, first_mentions, is_traditional,
};
use crate::checker::bind::SpecialForm;
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{ClassId, Kind, Special, Type, TypeVar};
use crate::checker::{classes, relate};

/// A base that is `Generic` or `Protocol[…]`.
struct Listing<'db> {
    form: SpecialForm,
    /// `None` for a bare `Generic`.
    params: Option<&'db [Type]>,
    at: TextRange,
}

/// `bases` are the values of the bases of `class`, each with where it is written.
pub(crate) fn check_generic_class(
    infer: &mut Infer,
    class: ClassId,
    node: &ast::StmtClassDef,
    bases: &[(TextRange, Type)],
) {
    let db = infer.db;
    let header = infer::infer_in_header(db, class.0);
    let listing = |&(at, base): &(TextRange, Type)| match db.kind(base) {
        Kind::Special(Special::Base { form, params }) => Some(Listing { form: *form, params: Some(params), at }),
        Kind::Form(form @ SpecialForm::Generic) => Some(Listing { form: *form, params: None, at }),
        _ => None,
    };
    let listings: Vec<_> = bases.iter().filter_map(listing).collect();
    let subscripts = node.bases().iter().filter_map(Expr::as_subscript_expr);
    let mentions = first_mentions(subscripts.flat_map(|base| header.type_var_mentions(&base.slice)).collect());
    let (own, outer): (Vec<_>, Vec<_>) = mentions.into_iter().partition(|(var, _)| var.owner == Some(class.0));
    match &node.type_params {
        Some(list) => check_listed_class(infer, class, list, &listings, &own),
        None => check_traditional_class(infer, class, node, &listings, &own),
    }
    for (var, _) in outer {
        let message =
            format_args!("A base cannot use `{}`, which belongs to a scope around the class", db.type_var_name(var));
        infer.report(Rule::ShadowedTypeVariable, &node.name, message);
    }
    let at = node.type_params.as_ref().map(|list| list.range).or(listings.first().map(|listing| listing.at));
    check_default_scopes(infer, &classes::class_type_params(db, class), at.unwrap_or(node.name.range), |_| {
        Some(Rule::InvalidGenericClass)
    });
    for &(at, base) in bases.iter().filter(|&&(_, base)| base != db.class_object(class)) {
        infer.check_omitted_arguments(base, at);
    }
    check_inherited_arguments(infer, class, node.name.range);
    if let Some(keyword) = node.arguments.as_ref().and_then(|arguments| arguments.find_keyword("metaclass"))
        && depends_on_type_var(&header, &keyword.value)
    {
        infer.report(Rule::InvalidMetaclass, keyword, format_args!("A metaclass cannot depend on a type variable"));
    }
}

fn depends_on_type_var(header: &Infer, metaclass: &Expr) -> bool {
    if metaclass.is_subscript_expr() {
        return !header.type_var_mentions(metaclass).is_empty();
    }
    header.named_alias(metaclass).is_some_and(|alias| !infer::alias_type_params(header.db, alias).is_empty())
}

fn check_listed_class(
    infer: &mut Infer,
    class: ClassId,
    list: &ast::TypeParams,
    listings: &[Listing],
    mentions: &[(TypeVar, TextRange)],
) {
    let db = infer.db;
    check_listed_params(infer, class.0, list);
    check_shadowing(infer, &classes::class_type_params(db, class), db.definition(class.0).range);
    if let Some(Listing { form, at, .. }) = listings.first() {
        let message = format_args!("The class lists its type parameters, so `{}` cannot do that too", form.name());
        return infer.report(Rule::InvalidGenericClass, at, message);
    }
    for &(var, at) in mentions.iter().filter(|(var, _)| is_traditional(db, *var)) {
        let message =
            format_args!("The class lists its type parameters, and `{}` is not among them", db.type_var_name(var));
        infer.report(Rule::InvalidGenericClass, at, message);
    }
}

fn check_traditional_class(
    infer: &mut Infer,
    class: ClassId,
    node: &ast::StmtClassDef,
    listings: &[Listing],
    mentions: &[(TypeVar, TextRange)],
) {
    let db = infer.db;
    let mut lists = listings.iter().filter_map(|listing| Some((listing, listing.params?)));
    let mut at = node.name.range;
    if let Some((first, params)) = lists.next() {
        at = first.at;
        let listed: Vec<_> = params.iter().filter_map(|&param| db.as_type_var(param)).collect();
        let is_whole = listed.len() == params.len() && listings.len() == 1;
        check_shadowing(infer, &listed, node.name.range);
        if lists.any(|(other, _)| other.form != first.form) {
            infer.report(
                Rule::InvalidGenericClass,
                at,
                format_args!("Only one of `Generic` and `Protocol` can list the type parameters"),
            );
        } else if let Some(&(var, _)) = mentions.iter().find(|(var, _)| !listed.contains(var) && is_whole) {
            let message =
                format_args!("`{}[…]` must list `{}`, which a base uses", first.form.name(), db.type_var_name(var));
            infer.report(Rule::InvalidGenericClass, at, message);
        }
    }
    let params = classes::class_type_params(db, class);
    check_default_order(infer, &params, Rule::InvalidGenericClass, at);
    check_default_after_variadic(infer, &params, at);
    if listings.is_empty() {
        check_single_variadic(infer, &params, Rule::InvalidGenericClass, at);
    }
}

/// Checks that the bases of `class` agree on the type arguments of each ancestor that they share.
pub(crate) fn check_inherited_arguments(infer: &mut Infer, class: ClassId, at: TextRange) {
    let db = infer.db;
    let bases = classes::bases(db, class);
    if bases.len() < 2 {
        return;
    }
    let mut seen: FxHashMap<ClassId, Vec<Type>> = FxHashMap::default();
    for ancestor in bases.iter().filter_map(|&base| classes::as_base(db, base)).flat_map(|base| db.ancestors(base)) {
        let Some(owner) = db.class_of(ancestor) else { continue };
        let earlier = seen.entry(owner).or_default();
        if let Some(&other) = earlier.iter().find(|&&other| have_conflicting_arguments(db, other, ancestor)) {
            let message = format_args!("The class cannot be both `{}` and `{}`", db.show(other), db.show(ancestor));
            return infer.report(Rule::InvalidGenericClass, at, message);
        }
        earlier.push(ancestor);
    }
}

/// Whether two instances of one class differ in an argument that both give exactly.
fn have_conflicting_arguments(db: &Db, one: Type, other: Type) -> bool {
    let differ =
        |one: Type, other: Type| !relate::is_assignable(db, one, other) || !relate::is_assignable(db, other, one);
    match (db.kind(one), db.kind(other)) {
        _ if one == other => false,
        (Kind::Instance(one), Kind::Instance(other)) => {
            one.args.iter().zip(&other.args).any(|(&one, &other)| differ(one, other))
        }
        _ => differ(one, other),
    }
}
