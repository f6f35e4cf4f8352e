//! Reading the body of an evaluated function, and reporting what is outside the subset that can be evaluated.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, CmpOp, Expr, Stmt};
use ruff_text_size::Ranged;

use super::bindings::Passing;
use super::{AnyRule, Program, Remark, Step, Test};
use crate::checker::bind::KnownFunction;
use crate::checker::db::DefId;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::is_placeholder;
use crate::checker::types::{Truthiness, Type};

struct Compiler<'i, 'a> {
    infer: &'i mut Infer<'a>,
    parameters: &'a ast::Parameters,
    types: Vec<Type>,
    /// For comparisons with constants, where pycroscope differs from pyanalyze.
    comparison_rule: AnyRule,
}

/// The body is read where the annotations are: its types are theirs, and its names are late, as in a stub.
pub(super) fn compile(infer: &mut Infer, def: DefId) -> Program {
    let db = infer.db;
    let Some(node) = db.function_node(def) else { return Program::default() };
    infer.deferred(|inner| {
        let types = vec![infer::declared_return(db, def).unwrap_or(Type::UNANNOTATED)];
        let is_pycroscopes = |decorator: &ast::Decorator| {
            let function = db.function_behind(infer::infer_at(db, def).expression(&decorator.expression));
            function.is_some_and(|function| &*db.resolved(function.module).name == "pycroscope.extensions")
        };
        let comparison_rule =
            if node.decorator_list.iter().any(is_pycroscopes) { AnyRule::Fails } else { AnyRule::GoesBothWays };
        let mut compiler = Compiler { infer: inner, parameters: &node.parameters, types, comparison_rule };
        Program { steps: compiler.block(&node.body), types: compiler.types }
    })
}

pub(crate) fn check_evaluated(infer: &mut Infer, def: DefId) {
    let (db, definition) = (infer.db, infer.db.definition(def));
    infer.moved_to(infer::infer_in_header(db, def), |header| compile(header, def));
    let is_last = db.place_of(def).is_none_or(|place| {
        !place.definitions.iter().any(|&later| later > def.index && db.function_node(infer.module.def(later)).is_some())
    });
    let is_only_described = infer.module.is_stub()
        || infer.is_type_checking_only(definition.range)
        || db.owning_class(def).is_some_and(|class| db.is_protocol(class));
    if is_last && !is_only_described {
        infer.report(
            Rule::InvalidEvaluation,
            definition.range,
            format_args!("Outside a stub, the implementation of `{}` must follow its evaluation", definition.name),
        );
    }
}

impl Compiler<'_, '_> {
    fn block(&mut self, body: &[Stmt]) -> Vec<Step> {
        body.iter().filter_map(|statement| self.statement(statement)).collect()
    }

    fn refuse<T>(&mut self, at: impl Ranged, what: &str) -> Option<T> {
        self.infer.report(Rule::InvalidEvaluation, at, format_args!("An evaluated function {what}"));
        None
    }

    fn slot(&mut self, ty: Type) -> usize {
        self.types.push(ty);
        self.types.len() - 1
    }

    fn statement(&mut self, statement: &Stmt) -> Option<Step> {
        match statement {
            _ if is_placeholder(statement) => None,
            Stmt::Expr(ast::StmtExpr { value, .. }) if let Expr::Call(call) = &**value => self.report(call),
            Stmt::If(statement) => {
                let first = (Some(self.test_or_either(&statement.test)), self.block(&statement.body));
                let clauses = statement.elif_else_clauses.iter().map(|clause| {
                    (clause.test.as_ref().map(|test| self.test_or_either(test)), self.block(&clause.body))
                });
                let clauses: Vec<_> = [first].into_iter().chain(clauses).collect();
                let nest = |otherwise, (test, then)| match test {
                    Some(test) => vec![Step::If { test, then, otherwise }],
                    None => then,
                };
                clauses.into_iter().rev().fold(Vec::new(), nest).pop()
            }
            Stmt::Return(statement) => {
                let Some(value) = &statement.value else { return self.refuse(statement, "returns a type") };
                let ty = self.infer.type_expression(value);
                Some(Step::Return(self.slot(ty)))
            }
            Stmt::Raise(raise) => {
                let call = raise.exc.as_deref().and_then(Expr::as_call_expr).filter(|call| call.arguments.len() == 1);
                call.iter().for_each(|call| self.infer.visit(&call.func));
                match call.and_then(|call| self::message(call.arguments.args.first()?)) {
                    Some(message) => Some(Step::Raise(Remark { message, rule: Rule::EvaluationError, about: None })),
                    None => self.refuse(raise, "raises an exception with one string literal, the message"),
                }
            }
            Stmt::Assert(assert) => {
                let test = self.test_or_either(&assert.test);
                let unmet =
                    || Name::new(format!("This call needs `{}`", &self.infer.module.source()[assert.test.range()]));
                let message = assert
                    .msg
                    .as_deref()
                    .map_or_else(|| Some(unmet()), self::message)
                    .or_else(|| self.refuse(assert, "asserts with a string literal as the message"))?;
                Some(Step::If {
                    test,
                    then: Vec::new(),
                    otherwise: vec![Step::Raise(Remark { message, rule: Rule::EvaluationError, about: None })],
                })
            }
            _ => self.refuse(statement, "has only `if`, `return`, `raise`, `assert`, `warn` and `show_error`"),
        }
    }

    /// `reveal_type(parameter)`, `warn(message)` or `show_error(message, argument=parameter)`.
    fn report(&mut self, call: &ast::ExprCall) -> Option<Step> {
        let rule = match (self.infer.db.known_function(self.infer.expression(&call.func)), &*call.arguments.args) {
            (Some(KnownFunction::RevealType), [only]) if call.arguments.len() == 1 => {
                return Some(Step::Reveal(self.parameter(only)?));
            }
            (Some(KnownFunction::Warn), _) => Rule::EvaluationWarning,
            (Some(KnownFunction::ShowError), _) => Rule::EvaluationError,
            _ => return self.refuse(call, "calls only `warn`, `show_error` and `reveal_type` as statements"),
        };
        let argument = call.arguments.find_argument_value("argument", 1);
        match call.arguments.find_argument_value("message", 0).and_then(self::message) {
            Some(message) if call.arguments.len() == 1 + usize::from(argument.is_some()) => {
                let about = argument.and_then(|argument| self.parameter(argument));
                Some(Step::Report(Remark { message, rule, about }))
            }
            _ => self.refuse(call, "gives `warn` and `show_error` a string literal, and at most `argument=` beside it"),
        }
    }

    fn test_or_either(&mut self, test: &Expr) -> Test {
        self.test(test).unwrap_or(Test::Static(Truthiness::Ambiguous))
    }

    fn test(&mut self, test: &Expr) -> Option<Test> {
        let db = self.infer.db;
        match test {
            Expr::UnaryOp(operation) if operation.op.is_not() => {
                Some(Test::Not(Box::new(self.test(&operation.operand)?)))
            }
            Expr::BoolOp(operation) => {
                let operands = operation.values.iter().map(|value| self.test_or_either(value)).collect();
                Some(if operation.op.is_and() { Test::All(operands) } else { Test::Any(operands) })
            }
            _ if self.is_about_the_target(test) => Some(Test::Static(db.truthiness(self.infer.expression(test)))),
            Expr::Call(call) => self.predicate(call),
            Expr::Compare(ast::ExprCompare { left, ops, comparators, .. })
                if let ([op], [right]) = (&**ops, &**comparators) =>
            {
                let parameter = self.parameter(left)?;
                let constant = self.infer.expression(right);
                let is_constant = match op {
                    CmpOp::Is | CmpOp::IsNot => {
                        constant == Type::NONE || db.as_literal(constant).is_some() && db.is_singleton(constant)
                    }
                    CmpOp::Eq | CmpOp::NotEq => constant == Type::NONE || db.as_literal(constant).is_some(),
                    _ => false,
                };
                if !is_constant || !is_written_as_constant(right) {
                    return self.refuse(test, "compares a parameter only by `is` or `==`, and only with a constant");
                }
                let equal = Test::IsOfType { parameter, ty: self.slot(constant), any_rule: self.comparison_rule };
                Some(if matches!(op, CmpOp::Is | CmpOp::Eq) { equal } else { Test::Not(Box::new(equal)) })
            }
            _ => self.refuse(test, "cannot test this"),
        }
    }

    /// Whether `test` starts from `sys.version_info` or `sys.platform`.
    fn is_about_the_target(&self, test: &Expr) -> bool {
        match test {
            Expr::Compare(ast::ExprCompare { left: inner, .. })
            | Expr::Subscript(ast::ExprSubscript { value: inner, .. })
            | Expr::Call(ast::ExprCall { func: inner, .. }) => self.is_about_the_target(inner),
            Expr::Name(_) | Expr::Attribute(_) => {
                let is_setting =
                    |def| ["version_info", "platform"].iter().any(|name| self.infer.db.is_standard(def, "sys", name));
                let is_parameter = test.as_name_expr().is_some_and(|name| self.parameters.includes(&name.id));
                !is_parameter && self.infer.referenced_definition(test).is_some_and(is_setting)
                    || test.as_attribute_expr().is_some_and(|attribute| self.is_about_the_target(&attribute.value))
            }
            _ => false,
        }
    }

    fn predicate(&mut self, call: &ast::ExprCall) -> Option<Test> {
        let known = self.infer.db.known_function(self.infer.expression(&call.func));
        let exclude_any =
            call.arguments.find_keyword("exclude_any").and_then(|keyword| keyword.value.as_boolean_literal_expr());
        match (known, &*call.arguments.args, call.arguments.keywords.len()) {
            (Some(KnownFunction::IsSet | KnownFunction::IsProvided), [only], 0) => {
                Some(Test::IsSet(self.parameter(only)?))
            }
            (Some(KnownFunction::IsPositional), [only], 0) => {
                Some(Test::IsPassed(self.parameter(only)?, Passing::Position))
            }
            (Some(KnownFunction::IsKeyword), [only], 0) => {
                Some(Test::IsPassed(self.parameter(only)?, Passing::Keyword))
            }
            (Some(KnownFunction::IsInstance), [value, form], 0) => self.type_test(value, form, AnyRule::GoesBothWays),
            (Some(KnownFunction::IsOfType), [value, form], keywords)
                if keywords == usize::from(exclude_any.is_some()) =>
            {
                let any_rule = if exclude_any.is_none_or(|flag| flag.value) { AnyRule::Fails } else { AnyRule::Passes };
                self.type_test(value, form, any_rule)
            }
            _ => self.refuse(call, "tests only with `is_set`, `isinstance` and their like"),
        }
    }

    fn type_test(&mut self, value: &Expr, form: &Expr, any_rule: AnyRule) -> Option<Test> {
        let (db, parameter) = (self.infer.db, self.parameter(value)?);
        let forms = form.as_tuple_expr().map_or(std::slice::from_ref(form), |tuple| &tuple.elts);
        let ty = db.union(forms.iter().map(|form| self.infer.type_expression(form)));
        Some(Test::IsOfType { parameter, ty: self.slot(ty), any_rule })
    }

    fn parameter(&mut self, expr: &Expr) -> Option<Name> {
        match expr.as_name_expr().filter(|name| self.parameters.includes(&name.id)) {
            Some(name) => Some(name.id.clone()),
            None => self.refuse(expr, "tests only its own parameters"),
        }
    }
}

fn message(expr: &Expr) -> Option<Name> {
    Some(Name::new(expr.as_string_literal_expr()?.value.to_str()))
}

/// Whether `expr` could stand in `Literal[…]`, or is a name for something that could.
fn is_written_as_constant(expr: &Expr) -> bool {
    match expr {
        Expr::Name(_) => true,
        Expr::Attribute(attribute) => is_written_as_constant(&attribute.value),
        Expr::UnaryOp(operation) => operation.operand.is_number_literal_expr(),
        _ => expr.is_literal_expr(),
    }
}
