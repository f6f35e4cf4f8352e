//! Assignments to names, and the declarations that govern them.

use ruff_python_ast::token::{Token, TokenKind};
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange, TextSize};
use smallvec::SmallVec;

use super::attributes::qualifiers::{check_annotated_attribute, check_qualifiers};
use super::attributes::{Stored, check_attribute_store, check_attribute_update, check_item_change};
use super::type_params::aliases::check_explicit_alias;
use crate::checker::bind::Source;
use crate::checker::db::DefId;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::TYPE_CHECKING;
use crate::checker::types::{Qualifiers, Type};
use crate::checker::{classes, relate};

pub(super) fn check_assignment(infer: &mut Infer, assign: &ast::StmtAssign) {
    let Some((first, others)) = assign.targets.split_first() else { return };
    let value = value_for(infer, first, &assign.value);
    check_whole_target(infer, first, value, &assign.value);
    for target in others {
        let value = value_for(&mut infer.quietly(), target, &assign.value);
        check_whole_target(infer, target, value, &assign.value);
    }
}

fn value_for(infer: &mut Infer, target: &Expr, value: &Expr) -> Type {
    if matches!(target, Expr::Tuple(_) | Expr::List(_)) {
        return infer.source_value(Source::Value(value), target);
    }
    let def = infer.module.def_of(target);
    let expected = def
        .and_then(|def| infer::declared_for(infer.db, def))
        .or_else(|| infer.quietly().expected_for_member(target, value));
    infer.with_type_var_owner(def, |inner| inner.assigned_value(value, expected))
}

fn check_whole_target(infer: &mut Infer, target: &Expr, value: Type, written: &Expr) {
    match infer.module.def_of(target) {
        Some(def) if target.is_name_expr() => {
            check_binding(infer, def, value, with_parentheses(infer, written, target.end()))
        }
        _ if target.is_attribute_expr() || target.is_subscript_expr() => {
            check_store(infer, target, Stored { ty: value, written: Some(written) })
        }
        _ => check_target(infer, target, value),
    }
}

pub(crate) fn check_walrus(infer: &mut Infer, def: DefId, named: &ast::ExprNamed) -> Type {
    let value = value_for(infer, &named.target, &named.value);
    check_binding(infer, def, value, named.value.range());
    infer::binding_type(infer.db, def)
}

/// Checks that each place in `target` can take its part of `value`.
pub(crate) fn check_target(infer: &mut Infer, target: &Expr, value: Type) {
    infer.unpack(target, value, &mut |inner, place, part| check_store(inner, place, part.into()));
}

fn check_store(infer: &mut Infer, place: &Expr, value: Stored) {
    match (place, infer.module.def_of(place)) {
        (Expr::Attribute(attribute), _) => check_attribute_store(infer, attribute, value),
        (Expr::Subscript(subscript), _) => check_item_change(infer, subscript, Some(value)),
        (_, Some(def)) => check_binding(infer, def, value.ty, place.range()),
        (_, None) => {}
    }
}

pub(super) fn check_augmented(infer: &mut Infer, assign: &ast::StmtAugAssign) {
    let value = infer.augmented(assign);
    if let Expr::Attribute(attribute) = &*assign.target {
        return check_attribute_update(infer, attribute, value);
    }
    // The target has been read, so only what is wrong with storing is new.
    let is_new =
        |rule| matches!(rule, Rule::InvalidAssignment | Rule::InvalidAttributeAccess | Rule::UnsoundAssignment);
    infer.keeping(|finding| is_new(finding.rule), |inner| check_store(inner, &assign.target, value.into()));
}

/// Checks that the name which `def` binds can take `value`.
pub(crate) fn check_binding(infer: &mut Infer, def: DefId, value: Type, at: TextRange) {
    let (db, definition) = (infer.db, infer.db.definition(def));
    let declarations = infer::declarations_for(db, def);
    let (declared, qualifiers) = infer::declared_by(db, infer.module, &declarations);
    let name = &definition.name;
    let earlier = || infer::definitions_at(db, infer.module, definition.bound_before).0;
    let is_local = declarations.iter().all(|&index| infer.index().definition(index).scope == definition.scope);
    let is_final = qualifiers.contains(Qualifiers::FINAL) && (!is_local || !earlier().is_empty())
        || earlier()
            .iter()
            .any(|&index| infer::imported_qualifiers(db, infer.module.def(index)).contains(Qualifiers::FINAL))
            && !definition.kind.is_import();
    if is_final {
        infer.report(
            Rule::InvalidAssignment,
            definition.range,
            format_args!("`{name}` is `Final`, and cannot be assigned again"),
        );
    }
    let each: SmallVec<[Type; 2]> =
        declarations.iter().filter_map(|&index| Some(infer::declared_by(db, infer.module, &[index]).0?.ty)).collect();
    if each.iter().any(|&other| !relate::is_equivalent(db, other, each[0])) {
        infer.report(
            Rule::ConflictingDeclarations,
            definition.range,
            format_args!("`{name}` is declared with different types on the ways here"),
        );
    }
    if let Some(declared) = declared.map(|declared| declared.ty).or_else(|| infer::implicitly_declared(db, def)) {
        check_assignable(infer, value, declared, at);
    }
    check_type_checking_constant(infer, def, None);
}

pub(super) fn check_assignable(infer: &mut Infer, value: Type, declared: Type, at: TextRange) {
    let db = infer.db;
    let (shown, wanted) = (db.show(value), db.show(declared));
    if !relate::is_assignable(db, value, declared) {
        infer.report(
            Rule::InvalidAssignment,
            at,
            format_args!("Object of type `{shown}` is not assignable to `{wanted}`"),
        );
        return;
    }
    classes::check_class_object_use(infer, value, declared, at);
    if db.is_on(Rule::UnsoundAssignment)
        && !infer.module.is_stub()
        && db.is_fully_static(declared)
        && !relate::is_subtype(db, value, declared)
    {
        // A field specifier stands in for the default, and is commonly said to return `Any` for that reason.
        let is_field = infer.index().scope(infer.scope).kind.is_class()
            && infer.current_class().is_some_and(|class| classes::is_dataclass(db, class));
        if !is_field {
            infer.report(
                Rule::UnsoundAssignment,
                at,
                format_args!("`{shown}` only fits `{wanted}` because part of it is dynamic"),
            );
        }
    }
}

/// The range of `value` with its parentheses, so that a comment on their lines can suppress a finding.
fn with_parentheses(infer: &Infer, value: &Expr, after: TextSize) -> TextRange {
    let tokens = infer.module.parsed().tokens();
    let is_real = |token: &&Token| !token.kind().is_trivia();
    let opening = tokens
        .before(value.start())
        .iter()
        .rev()
        .filter(is_real)
        .take_while(|token| token.kind() == TokenKind::Lpar && token.start() >= after);
    let closing = tokens.after(value.end()).iter().filter(is_real).take_while(|token| token.kind() == TokenKind::Rpar);
    opening.zip(closing).last().map_or(value.range(), |(open, close)| open.range().cover(close.range()))
}

/// A module may define `TYPE_CHECKING` itself, to save importing `typing`, but only as `False`.
fn check_type_checking_constant(infer: &mut Infer, def: DefId, declared: Option<Type>) {
    let (db, definition) = (infer.db, infer.db.definition(def));
    if definition.name != TYPE_CHECKING || definition.kind.is_import() {
        return;
    }
    let is_false = match definition.kind.value() {
        Some(Expr::BooleanLiteral(literal)) => !literal.value,
        None | Some(Expr::EllipsisLiteral(_)) => infer.module.is_stub(),
        Some(_) => false,
    };
    if !is_false || declared.is_some_and(|declared| !relate::is_assignable(db, db.bool(), declared)) {
        infer.report(
            Rule::InvalidTypeCheckingConstant,
            definition.range,
            format_args!("`TYPE_CHECKING` can only be a `bool` that is assigned `False`"),
        );
    }
}

pub(super) fn check_annotated(infer: &mut Infer, assign: &ast::StmtAnnAssign) {
    let (db, def) = (infer.db, infer.module.def_of(&*assign.target));
    let declaration = infer.declaration(&assign.annotation);
    check_qualifiers(infer, assign, declaration);
    classes::check_item_qualifiers(infer, declaration.qualifiers, &*assign.annotation);
    match &*assign.target {
        Expr::Attribute(attribute) => return check_annotated_attribute(infer, assign, attribute, declaration),
        Expr::Subscript(item) => {
            infer.report(Rule::InvalidTypeForm, &*assign.annotation, format_args!("An item cannot be annotated"));
            let Some(value) = &assign.value else {
                return [&item.value, &item.slice].into_iter().for_each(|part| infer.visit(part));
            };
            let expected = infer.quietly().expected_for_member(&assign.target, value);
            let value = infer.assigned_value(value, expected);
            return check_item_change(infer, item, Some(value.into()));
        }
        _ => {}
    }
    if assign.target.is_name_expr()
        && let Some(def) = def
    {
        check_type_checking_constant(infer, def, declaration.ty);
        if let Some((declared, implicit)) = declaration
            .ty
            .zip(infer::implicitly_declared(db, def))
            .filter(|&(declared, implicit)| !relate::is_assignable(db, declared, implicit))
        {
            infer.report(
                Rule::InvalidDeclaration,
                &*assign.target,
                format_args!(
                    "Every module has this as `{}`, which `{}` does not fit",
                    db.show(implicit),
                    db.show(declared)
                ),
            );
        }
    }
    if declaration.is_alias
        && let Some(def) = def
    {
        return check_explicit_alias(infer, def, assign);
    }
    let Some(value) = &assign.value else {
        return def
            .into_iter()
            .zip(declaration.ty)
            .for_each(|(def, declared)| check_redeclaration(infer, def, declared));
    };
    let ty = infer.with_type_var_owner(def, |inner| inner.assigned_value(value, declaration.ty));
    if let Some(declared) = declaration.ty {
        let is_constant = def.is_some_and(|def| db.definition(def).name == TYPE_CHECKING);
        if !is_constant {
            check_assignable(infer, ty, declared, with_parentheses(infer, value, assign.annotation.end()));
        }
    }
}

/// A bare annotation must fit what the name already holds.
fn check_redeclaration(infer: &mut Infer, def: DefId, declared: Type) {
    let (db, definition) = (infer.db, infer.db.definition(def));
    let earlier = infer::definitions_at(db, infer.module, definition.bound_before).0;
    let held = db.union(earlier.iter().map(|&index| infer::binding_type(db, infer.module.def(index))));
    if !infer.module.is_stub() && !relate::is_assignable(db, held, declared) {
        infer.report(
            Rule::InvalidDeclaration,
            definition.range,
            format_args!("`{}` already holds `{}`", definition.name, db.show(held)),
        );
    }
}
