//! The type of an expression: the dispatch, and the kinds that need no file of their own.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};

use super::Infer;
use super::calls::depends_on_context;
use super::definitions::binding_type;
use super::lambdas::LambdaParameters;
use crate::checker::bind::{KnownClass, NodeKey};
use crate::checker::db::{Db, ModuleId, Query};
use crate::checker::registry::Rule;
use crate::checker::types::{Literal, Truthiness, Type};
use crate::checker::{call, queries, relate};

impl Infer<'_> {
    pub(crate) fn expression(&mut self, expr: &Expr) -> Type {
        self.expression_with(expr, None)
    }

    /// `expected` steers displays, lambdas and generic calls. Whether the result fits is for the caller to check.
    pub(crate) fn expression_with(&mut self, expr: &Expr, expected: Option<Type>) -> Type {
        type Context = (Option<Type>, LambdaParameters);
        static EXPRESSIONS: Query<(ModuleId, NodeKey, Context), Type> = Query::new();
        let db = self.db;
        let expected = expected.filter(|expected| !expected.is_dynamic());
        if let Some(form) = expected.and_then(|expected| self.as_type_form(expr, expected)) {
            return self.watched(expr, form);
        }
        // An argument is inferred once for each signature that is tried. Without a memo, nesting would multiply that.
        if !self.is_reporting() && !self.is_deferred && depends_on_context(expr) {
            let parameters = self.lambda_parameters_in(expr);
            return db.query(
                &EXPRESSIONS,
                (self.module.id, NodeKey::of(expr), (expected, parameters)),
                || Type::DIVERGENT,
                || db.resolve(self.dispatch(expr, expected)),
            );
        }
        db.check_budget();
        let ty = db.resolve(self.dispatch(expr, expected));
        self.watched(expr, ty)
    }

    fn dispatch(&mut self, expr: &Expr, expected: Option<Type>) -> Type {
        let db = self.db;
        match expr {
            Expr::NoneLiteral(_) => Type::NONE,
            Expr::BooleanLiteral(literal) => Type::of_bool(literal.value),
            Expr::EllipsisLiteral(_) => db.known_instance(KnownClass::EllipsisType),
            Expr::NumberLiteral(number) => match &number.value {
                ast::Number::Int(value) => value.as_i64().map_or_else(|| db.int(), |value| db.int_literal(value)),
                ast::Number::Float(_) => db.known_instance(KnownClass::Float),
                ast::Number::Complex { .. } => db.known_instance(KnownClass::Complex),
            },
            Expr::StringLiteral(string) => db.str_literal(string.value.to_str()),
            Expr::BytesLiteral(bytes) => db.bytes_literal(&bytes.value.bytes().collect::<Vec<_>>()),
            Expr::FString(string) => self.f_string(string),
            Expr::TString(string) => {
                string.value.elements().for_each(|element| _ = self.interpolation(element));
                db.known_instance(KnownClass::Template)
            }
            Expr::Name(name) => self.name(name),
            Expr::Attribute(attribute) => self.attribute(expr, attribute),
            Expr::Subscript(subscript) => self.subscript(expr, subscript),
            Expr::Slice(slice) => {
                let parts = [&slice.lower, &slice.upper, &slice.step]
                    .map(|part| part.as_ref().map_or(Type::NONE, |part| self.expression(part)));
                db.known_generic(KnownClass::Slice, &parts)
            }
            Expr::Call(call) => self.call(call, expected),
            Expr::BinOp(operation) => self.binary(operation, expected),
            Expr::UnaryOp(operation) => self.unary(operation),
            Expr::Compare(comparison) => self.comparison(comparison),
            Expr::BoolOp(operation) => self.boolean(operation, expected),
            Expr::If(choice) => {
                let test = self.test(&choice.test);
                let branches = [(true, &choice.body), (false, &choice.orelse)]
                    .map(|(side, branch)| (side, self.expression_with(branch, expected)));
                db.union(branches.into_iter().filter(|&(side, _)| test.may_be(side)).map(|(_, ty)| ty))
            }
            Expr::Named(named) => match self.module.def_of(&*named.target) {
                Some(def) if self.is_reporting() => queries::check_walrus(self, def, named),
                Some(def) => binding_type(db, def),
                None => self.expression(&named.value),
            },
            Expr::Tuple(tuple) => self.tuple_display(&tuple.elts, expected),
            Expr::List(_)
            | Expr::Set(_)
            | Expr::Dict(_)
            | Expr::ListComp(_)
            | Expr::SetComp(_)
            | Expr::DictComp(_)
            | Expr::Generator(_) => self.collection(expr, expected),
            Expr::Lambda(lambda) => self.lambda(lambda, expected),
            Expr::Await(awaited) => self.await_expression(awaited, expected),
            Expr::Yield(yielded) => self.yield_expression(yielded),
            Expr::YieldFrom(yielded) => self.yield_from(yielded),
            Expr::Starred(starred) => {
                self.visit(&starred.value);
                Type::UNKNOWN
            }
            Expr::IpyEscapeCommand(_) => Type::UNKNOWN,
        }
    }

    /// An expression whose truth is asked for.
    pub(crate) fn test(&mut self, test: &Expr) -> Truthiness {
        let ty = self.expression(test);
        self.truth_of(ty, test.range())
    }

    pub(crate) fn truth_of(&mut self, ty: Type, at: TextRange) -> Truthiness {
        let db = self.db;
        let is_refused = self.report_special_call(ty, "__bool__", &[], at);
        db.try_truthiness(ty).or(is_refused.then_some(Truthiness::Ambiguous)).unwrap_or_else(|| {
            self.report(
                Rule::UnsupportedBoolConversion,
                at,
                format_args!("`{}` has no usable `__bool__`", db.show(ty)),
            );
            Truthiness::Ambiguous
        })
    }

    fn boolean(&mut self, operation: &ast::ExprBoolOp, expected: Option<Type>) -> Type {
        let mut operands = Vec::with_capacity(operation.values.len());
        for value in &operation.values {
            // In `given or []`, the first operand says what the second should be.
            let first = if operation.op.is_or() && matches!(value, Expr::List(_) | Expr::Dict(_) | Expr::Set(_)) {
                operands.first()
            } else {
                None
            };
            let fits =
                |&hint: &Type| relate::is_assignable(self.db, self.quietly().expression_with(value, Some(hint)), hint);
            let context = expected.or_else(|| first.map(|&(ty, _)| ty).filter(fits));
            operands.push((self.expression_with(value, context), value.range()));
        }
        self.short_circuit(&operands, operation.op)
    }

    /// The result of `and` or `or`: an operand that decides it, or the last.
    pub(super) fn short_circuit(&mut self, operands: &[(Type, TextRange)], op: ast::BoolOp) -> Type {
        let db = self.db;
        let mut results = Vec::with_capacity(operands.len());
        for (position, &(ty, range)) in operands.iter().enumerate() {
            if position + 1 == operands.len() {
                results.push(ty);
                break;
            }
            let truth = self.truth_of(ty, range);
            results.push(queries::narrow_by_truth(db, ty, op.is_or()));
            if !truth.may_be(op.is_and()) {
                break;
            }
        }
        db.union(results)
    }

    fn f_string(&mut self, string: &ast::ExprFString) -> Type {
        let db = self.db;
        let mut parts = Vec::new();
        for part in &string.value {
            match part {
                ast::FStringPart::Literal(literal) => parts.push(db.str_literal(&literal.value)),
                ast::FStringPart::FString(string) => {
                    parts.extend(string.elements.iter().map(|element| self.interpolation(element)))
                }
            }
        }
        match parts.iter().map(|&part| db.as_str(part)).collect::<Option<String>>() {
            Some(text) => db.str_literal(&text),
            None if parts.iter().all(|&part| relate::is_subtype(db, part, Type::LITERAL_STRING)) => {
                Type::LITERAL_STRING
            }
            None => db.str(),
        }
    }

    fn interpolation(&mut self, element: &ast::InterpolatedStringElement) -> Type {
        let db = self.db;
        let field = match element {
            ast::InterpolatedStringElement::Literal(literal) => return db.str_literal(&literal.value),
            ast::InterpolatedStringElement::Interpolation(field) => field,
        };
        let value = self.expression(&field.expression);
        field.format_spec.iter().flat_map(|spec| &spec.elements).for_each(|element| _ = self.interpolation(element));
        let is_plain = field.format_spec.is_none() && field.debug_text.is_none() && field.conversion.is_none();
        db.try_map_union(value, |member| call::literal_text(db, member).or_else(|| member_text(db, member)))
            .filter(|text| is_plain && !text.is_never())
            .unwrap_or_else(|| db.str())
    }
}

/// How the member of a plain enum is formatted, if no class but `Enum` has a say in that.
fn member_text(db: &Db, ty: Type) -> Option<Type> {
    let Literal::Enum(class, name) = db.as_literal(ty)? else { return None };
    let is_plain = queries::mro(db, *class).classes(db).nth(1).is_some_and(|base| db.is_known(base, KnownClass::Enum))
        && ["__str__", "__format__"].iter().all(|method| db.body_place(*class, method).is_none());
    is_plain.then(|| db.str_literal(&format!("{}.{name}", db.class_name(*class))))
}
