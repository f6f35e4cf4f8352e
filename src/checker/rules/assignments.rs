//! Assignments to names, and the declarations that govern them.

use ruff_python_ast::token::{Token, TokenKind};
use ruff_text_size::TextSize;

use super::members::Stored;
use crate::checker::bind::Source;
use crate::checker::prelude::*;
use crate::checker::syntax::TYPE_CHECKING;

impl Infer<'_> {
    pub(super) fn check_assignment(&mut self, assign: &ast::StmtAssign) {
        let Some((first, others)) = assign.targets.split_first() else { return };
        let value = self.value_for(first, &assign.value);
        self.check_whole_target(first, value, &assign.value);
        for target in others {
            let value = self.quietly().value_for(target, &assign.value);
            self.check_whole_target(target, value, &assign.value);
        }
    }

    fn value_for(&mut self, target: &Expr, value: &Expr) -> Type {
        if matches!(target, Expr::Tuple(_) | Expr::List(_)) {
            return self.source_value(Source::Value(value), target);
        }
        let def = self.module.def_of(target);
        let expected =
            def.and_then(|def| self.db.declared_for(def)).or_else(|| self.quietly().expected_for_member(target, value));
        self.with_binder(def, |infer| infer.assigned_value(value, expected))
    }

    fn check_whole_target(&mut self, target: &Expr, value: Type, written: &Expr) {
        match self.module.def_of(target) {
            Some(def) if target.is_name_expr() => {
                self.check_binding(def, value, self.with_parentheses(written, target.end()))
            }
            _ if target.is_attribute_expr() || target.is_subscript_expr() => {
                self.check_store(target, Stored { ty: value, written: Some(written) })
            }
            _ => self.check_target(target, value),
        }
    }

    pub(crate) fn check_walrus(&mut self, def: DefId, named: &ast::ExprNamed) -> Type {
        let value = self.value_for(&named.target, &named.value);
        self.check_binding(def, value, named.value.range());
        self.db.binding_type(def)
    }

    /// Checks that each place in `target` can take its part of `value`.
    pub(crate) fn check_target(&mut self, target: &Expr, value: Type) {
        self.unpack(target, value, &mut |infer, place, part| infer.check_store(place, part.into()));
    }

    fn check_store(&mut self, place: &Expr, value: Stored) {
        match (place, self.module.def_of(place)) {
            (Expr::Attribute(attribute), _) => self.check_attribute_store(attribute, value),
            (Expr::Subscript(subscript), _) => self.check_item_change(subscript, Some(value)),
            (_, Some(def)) => self.check_binding(def, value.ty, place.range()),
            (_, None) => {}
        }
    }

    pub(super) fn check_augmented(&mut self, assign: &ast::StmtAugAssign) {
        let value = self.augmented(assign);
        if let Expr::Attribute(attribute) = &*assign.target {
            return self.check_attribute_update(attribute, value);
        }
        // The target has been read, so only what is wrong with storing is new.
        let is_new =
            |rule| matches!(rule, Rule::InvalidAssignment | Rule::InvalidAttributeAccess | Rule::UnsoundAssignment);
        self.keeping(|finding| is_new(finding.rule), |infer| infer.check_store(&assign.target, value.into()));
    }

    /// Checks that the name which `def` binds can take `value`.
    pub(crate) fn check_binding(&mut self, def: DefId, value: Type, at: TextRange) {
        let (db, definition) = (self.db, self.db.definition(def));
        let declarations = db.declarations_for(def);
        let (declared, qualifiers) = db.declared_by(self.module, &declarations);
        let name = &definition.name;
        let earlier = || db.definitions_at(self.module, definition.bound_before).0;
        let is_local = declarations.iter().all(|&index| self.index().definition(index).scope == definition.scope);
        let is_final = qualifiers.contains(Qualifiers::FINAL) && (!is_local || !earlier().is_empty())
            || earlier()
                .iter()
                .any(|&index| db.imported_qualifiers(self.module.def(index)).contains(Qualifiers::FINAL))
                && !definition.kind.is_import();
        if is_final {
            self.report(
                Rule::InvalidAssignment,
                definition.range,
                format_args!("`{name}` is `Final`, and cannot be assigned again"),
            );
        }
        let each: SmallVec<[Type; 2]> =
            declarations.iter().filter_map(|&index| Some(db.declared_by(self.module, &[index]).0?.ty)).collect();
        if each.iter().any(|&other| !db.is_equivalent(other, each[0])) {
            self.report(
                Rule::ConflictingDeclarations,
                definition.range,
                format_args!("`{name}` is declared with different types on the ways here"),
            );
        }
        if let Some(declared) = declared.map(|declared| declared.ty).or_else(|| db.implicitly_declared(def)) {
            self.check_assignable(value, declared, at);
        }
        self.check_type_checking_constant(def, None);
    }

    pub(super) fn check_assignable(&mut self, value: Type, declared: Type, at: TextRange) {
        let db = self.db;
        let (shown, wanted) = (db.show(value), db.show(declared));
        if !db.is_assignable(value, declared) {
            self.report(
                Rule::InvalidAssignment,
                at,
                format_args!("Object of type `{shown}` is not assignable to `{wanted}`"),
            );
            return;
        }
        self.check_class_object_use(value, declared, at);
        if db.is_on(Rule::UnsoundAssignment)
            && !self.module.is_stub()
            && db.is_fully_static(declared)
            && !db.is_subtype(value, declared)
        {
            // A field specifier stands in for the default, and is commonly said to return `Any` for that reason.
            let is_field = self.index().scope(self.scope).kind.is_class()
                && self.current_class().is_some_and(|class| db.is_dataclass(class));
            if !is_field {
                self.report(
                    Rule::UnsoundAssignment,
                    at,
                    format_args!("`{shown}` only fits `{wanted}` because part of it is dynamic"),
                );
            }
        }
    }

    /// The range of `value` with its parentheses, so that a comment on their lines can suppress a finding.
    fn with_parentheses(&self, value: &Expr, after: TextSize) -> TextRange {
        let tokens = self.module.parsed().tokens();
        let is_real = |token: &&Token| !token.kind().is_trivia();
        let opening = tokens
            .before(value.start())
            .iter()
            .rev()
            .filter(is_real)
            .take_while(|token| token.kind() == TokenKind::Lpar && token.start() >= after);
        let closing =
            tokens.after(value.end()).iter().filter(is_real).take_while(|token| token.kind() == TokenKind::Rpar);
        opening.zip(closing).last().map_or(value.range(), |(open, close)| open.range().cover(close.range()))
    }

    /// A module may define `TYPE_CHECKING` itself, to save importing `typing`, but only as `False`.
    fn check_type_checking_constant(&mut self, def: DefId, declared: Option<Type>) {
        let (db, definition) = (self.db, self.db.definition(def));
        if definition.name != TYPE_CHECKING || definition.kind.is_import() {
            return;
        }
        let is_false = match definition.kind.value() {
            Some(Expr::BooleanLiteral(literal)) => !literal.value,
            None | Some(Expr::EllipsisLiteral(_)) => self.module.is_stub(),
            Some(_) => false,
        };
        if !is_false || declared.is_some_and(|declared| !db.is_assignable(db.bool(), declared)) {
            self.report(
                Rule::InvalidTypeCheckingConstant,
                definition.range,
                format_args!("`TYPE_CHECKING` can only be a `bool` that is assigned `False`"),
            );
        }
    }

    pub(super) fn check_annotated(&mut self, assign: &ast::StmtAnnAssign) {
        let (db, def) = (self.db, self.module.def_of(&*assign.target));
        let declaration = self.declaration(&assign.annotation);
        self.check_qualifiers(assign, declaration);
        self.check_item_qualifiers(declaration.qualifiers, &*assign.annotation);
        match &*assign.target {
            Expr::Attribute(attribute) => return self.check_annotated_attribute(assign, attribute, declaration),
            Expr::Subscript(item) => {
                self.report(Rule::InvalidTypeForm, &*assign.annotation, format_args!("An item cannot be annotated"));
                let Some(value) = &assign.value else {
                    return [&item.value, &item.slice].into_iter().for_each(|part| self.visit(part));
                };
                let expected = self.quietly().expected_for_member(&assign.target, value);
                let value = self.assigned_value(value, expected);
                return self.check_item_change(item, Some(value.into()));
            }
            _ => {}
        }
        if let Some(def) = def.filter(|_| assign.target.is_name_expr()) {
            self.check_type_checking_constant(def, declaration.ty);
            if let Some((declared, implicit)) = declaration
                .ty
                .zip(db.implicitly_declared(def))
                .filter(|&(declared, implicit)| !db.is_assignable(declared, implicit))
            {
                self.report(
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
        if let Some(def) = def.filter(|_| declaration.is_alias) {
            return self.check_explicit_alias(def, assign);
        }
        let Some(value) = &assign.value else {
            return def
                .into_iter()
                .zip(declaration.ty)
                .for_each(|(def, declared)| self.check_redeclaration(def, declared));
        };
        let ty = self.with_binder(def, |infer| infer.assigned_value(value, declaration.ty));
        if let Some(declared) = declaration.ty {
            let is_constant = def.is_some_and(|def| db.definition(def).name == TYPE_CHECKING);
            if !is_constant {
                self.check_assignable(ty, declared, self.with_parentheses(value, assign.annotation.end()));
            }
        }
    }

    /// A bare annotation must fit what the name already holds.
    fn check_redeclaration(&mut self, def: DefId, declared: Type) {
        let (db, definition) = (self.db, self.db.definition(def));
        let earlier = db.definitions_at(self.module, definition.bound_before).0;
        let held = db.union(earlier.iter().map(|&index| db.binding_type(self.module.def(index))));
        if !self.module.is_stub() && !db.is_assignable(held, declared) {
            self.report(
                Rule::InvalidDeclaration,
                definition.range,
                format_args!("`{}` already holds `{}`", definition.name, db.show(held)),
            );
        }
    }
}
