//! Assignments to names, and the declarations that govern them.

use ruff_python_ast::token::{Token, TokenKind};
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange, TextSize};
use smallvec::SmallVec;

use super::attributes::qualifiers::{check_annotated_attribute, check_qualifiers};
use super::attributes::{Stored, check_attribute_store, check_attribute_update, check_item_change};
use super::type_params::aliases::{check_explicit_alias, check_implicit_alias};
use crate::checker::bind::{DefIndex, KnownClass, ScopeId, Source};
use crate::checker::db::DefId;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::TYPE_CHECKING;
use crate::checker::types::{Qualifiers, Type};
use crate::checker::{classes, members, relate};

pub(super) fn check_assignment(infer: &mut Infer, assign: &ast::StmtAssign) {
    let Some((first, others)) = assign.targets.split_first() else { return };
    let value = value_for(infer, first, &assign.value);
    check_whole_target(infer, first, value, &assign.value);
    check_implicit_alias(infer, first);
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
        .and_then(|def| infer::declared_for(infer.db, def).or_else(|| members::inherited_declaration(infer.db, def)))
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
    let declared = declared.map(|declared| declared.ty).or_else(|| infer::declared_for(db, def));
    // Only ty holds an importer to the annotation.
    let is_held_to_import = !db.dialect().is_standard && !definition.kind.is_import();
    let declared =
        if is_held_to_import { declared.or_else(|| imported_declaration(infer, &earlier())) } else { declared };
    if let Some(declared) = declared {
        check_assignable(infer, value, declared, at);
    }
    check_type_checking_constant(infer, def, None);
    if db.dialect().is_standard {
        check_alias_is_kept(infer, def);
        check_export_list(infer, def, value, at);
    }
}

/// Types that were written with an alias would change their meaning if its name got another value.
fn check_alias_is_kept(infer: &mut Infer, def: DefId) {
    let (db, definition) = (infer.db, infer.db.definition(def));
    let is_alias = |&index: &DefIndex| infer::declaration(db, infer.module.def(index)).is_some_and(|it| it.is_alias);
    if infer::declarations_for(db, def).iter().any(is_alias) {
        let message = format_args!("`{}` is a type alias, and cannot be assigned again", definition.name);
        infer.report(Rule::InvalidAssignment, definition.range, message);
    }
}

/// A `Final` name has one declaration, and any other name has one declared type.
fn check_declaration_is_kept(infer: &mut Infer, def: DefId, declared: Option<Type>) {
    let (db, definition) = (infer.db, infer.db.definition(def));
    let mut annotations = infer::declarations_for(db, def);
    annotations.retain(|index| infer::declaration(db, infer.module.def(*index)).is_some());
    let (earlier, qualifiers) = infer::declared_by(db, infer.module, &annotations);
    if qualifiers.contains(Qualifiers::FINAL) {
        let message = format_args!("`{}` is `Final`, and cannot be declared again", definition.name);
        infer.report(Rule::InvalidDeclaration, definition.range, message);
    } else if let Some((earlier, declared)) = earlier.zip(declared)
        && definition.name != "_"
        && !(relate::is_assignable(db, earlier.ty, declared) && relate::is_assignable(db, declared, earlier.ty))
    {
        let message = format_args!("`{}` is already declared as `{}`", definition.name, db.show(earlier.ty));
        infer.report(Rule::InvalidDeclaration, definition.range, message);
    }
}

/// A star import reads `__all__` by position, and looks each item up as a name.
fn check_export_list(infer: &mut Infer, def: DefId, value: Type, at: TextRange) {
    let (db, definition) = (infer.db, infer.db.definition(def));
    if definition.name == "__all__" && definition.scope == ScopeId::MODULE {
        check_assignable(infer, value, db.known_generic(KnownClass::Sequence, &[db.str()]), at);
    }
}

/// The annotation that a name brings along from the module that it is imported from.
fn imported_declaration(infer: &Infer, earlier: &[DefIndex]) -> Option<Type> {
    let db = infer.db;
    let &[import] = earlier else { return None };
    let symbol = infer::imported_by(db, infer.module.def(import))?;
    (symbol.is_declared && db.is_annotation(symbol.def?) && !symbol.qualifiers.contains(Qualifiers::FINAL))
        .then_some(symbol.ty)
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
        if db.dialect().is_standard {
            check_alias_is_kept(infer, def);
            check_declaration_is_kept(infer, def, declaration.ty);
        }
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
