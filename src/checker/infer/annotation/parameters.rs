//! Parameter lists in type expressions: those of `Callable`, and the arguments of a `ParamSpec`.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use crate::checker::bind::SpecialForm;
use crate::checker::infer::Infer;
use crate::checker::registry::Rule;
use crate::checker::syntax::{is_dotted_name, items};
use crate::checker::types::{CallableKind, Parameter, Signature, Tail, Type, TypeVarKind};

const PARAMETER_FORMS: &str = "a list of types, `...`, a `ParamSpec` or `Concatenate`";

impl Infer<'_> {
    pub(super) fn callable_type(&mut self, subscript: &ast::ExprSubscript) -> Type {
        // With no function around to bind them, the type variables in a callable are its own.
        if self.type_var_owner.is_none() {
            return self.allowing(Rule::UnboundTypeVariable, |infer| infer.written_callable(subscript));
        }
        self.written_callable(subscript)
    }

    fn written_callable(&mut self, subscript: &ast::ExprSubscript) -> Type {
        let (db, written) = (self.db, items(subscript));
        let parameters = written.first().and_then(|first| self.callable_parameters(first));
        let returns = match written {
            [_, returns] => Some(self.type_expression(returns)),
            _ => {
                self.invalid_form(subscript, format_args!("`Callable` takes parameters and a return type"));
                None
            }
        };
        match parameters.zip(returns) {
            Some((list, returns)) => db.callable(
                [Signature::new(db.parameter_lists(list)[0].parameters.clone(), returns)],
                CallableKind::Plain,
            ),
            None => db.gradual_callable(Type::ERROR),
        }
    }

    fn callable_parameters(&mut self, expr: &Expr) -> Option<Type> {
        if expr.as_list_expr().is_some_and(|list| matches!(list.elts[..], [Expr::EllipsisLiteral(_)])) {
            return Some(
                self.invalid_form(expr, format_args!("`...` stands for any parameters only without brackets")),
            );
        }
        let parameters = self.parameters_from(expr);
        if parameters.is_none() {
            self.invalid_form(expr, format_args!("The parameters of a `Callable` are {PARAMETER_FORMS}"));
        }
        parameters
    }

    /// The argument or default of a `ParamSpec`. Anything else than parameters is reported under `rule`.
    pub(crate) fn parameter_list_argument(&mut self, expr: &Expr, rule: Rule) -> Type {
        let db = self.db;
        let unbound = self.type_var_def_of(expr, TypeVarKind::ParamSpec).map(|def| self.bound_type_var(def));
        let list = match unbound.filter(|var| var.owner.is_none()) {
            Some(var) => {
                self.report(
                    rule,
                    expr,
                    format_args!("Nothing around here is generic over `{}`", db.type_var_name(var)),
                );
                Type::ERROR
            }
            None if self.form_of(expr) == Some(SpecialForm::Any) => Type::ANY,
            None => self.parameters_from(expr).unwrap_or_else(|| {
                self.report(rule, expr, format_args!("A `ParamSpec` takes {PARAMETER_FORMS}"));
                Type::ERROR
            }),
        };
        if list.is_dynamic() { db.parameter_list(db.with_tail(Vec::new(), Tail::Gradual(list))) } else { list }
    }

    pub(super) fn is_parameter_list(&self, expr: &Expr) -> bool {
        match expr {
            Expr::List(_) | Expr::EllipsisLiteral(_) => true,
            Expr::Name(name) if name.id.is_empty() => true,
            Expr::StringLiteral(string) => self.behind_quotes(string, Self::is_parameter_list) == Some(true),
            _ => {
                self.form_of(expr) == Some(SpecialForm::Concatenate)
                    || self.type_var_def_of(expr, TypeVarKind::ParamSpec).is_some()
            }
        }
    }

    /// `None` if `expr` has not the form of parameters. A dynamic type if it has, but is wrong inside.
    fn parameters_from(&mut self, expr: &Expr) -> Option<Type> {
        let db = self.db;
        match expr {
            Expr::List(list) => Some(self.listed_parameters(&list.elts)),
            Expr::StringLiteral(string) => self
                .in_quotes(string, |infer, inner| match inner {
                    Expr::List(_) | Expr::EllipsisLiteral(_) => None,
                    _ => infer.parameters_from(inner),
                })
                .unwrap_or(Some(Type::ERROR)),
            Expr::Subscript(subscript) if self.form_of(expr) == Some(SpecialForm::Concatenate) => {
                Some(self.concatenated(subscript))
            }
            _ => Some(db.parameter_list(db.with_tail(Vec::new(), self.tail_from(expr)?))),
        }
    }

    fn concatenated(&mut self, subscript: &ast::ExprSubscript) -> Type {
        let db = self.db;
        let Some((last, prefix @ [_, ..])) = items(subscript).split_last() else {
            return self
                .invalid_form(subscript, format_args!("`Concatenate` takes types, and then a `ParamSpec` or `...`"));
        };
        let prefix = prefix.iter().map(|element| Parameter::anonymous(self.type_expression(element))).collect();
        if let Some(tail) = self.tail_from(last) {
            return db.parameter_list(db.with_tail(prefix, tail));
        }
        if self.quietly().type_expression(last) == Type::ERROR {
            return self.type_expression(last);
        }
        self.report(Rule::InvalidTypeArguments, last, format_args!("`Concatenate` ends in a `ParamSpec` or `...`"));
        Type::ERROR
    }

    fn tail_from(&mut self, expr: &Expr) -> Option<Tail> {
        if expr.is_ellipsis_literal_expr() {
            return Some(Tail::Gradual(Type::ANY));
        }
        if let Some(def) = self.type_var_def_of(expr, TypeVarKind::ParamSpec) {
            return Some(Tail::ParamSpec(self.used_type_var(def, expr.range())));
        }
        // A name that cannot be resolved may well be a `ParamSpec`.
        let is_unknown = is_dotted_name(expr) && self.quietly().expression(expr).is_unknown();
        is_unknown.then(|| Tail::Gradual(self.expression(expr)))
    }

    pub(super) fn listed_parameters(&mut self, elements: &[Expr]) -> Type {
        let mut parameters = Vec::new();
        self.db.push_unpacked(&mut parameters, &Name::empty(), &self.tuple_elements(elements));
        self.db.parameter_list(parameters)
    }
}
