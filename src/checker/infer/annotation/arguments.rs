//! Lists inside type expressions: type arguments, the elements of tuples and the parameters of callables.

use super::items;
use crate::checker::prelude::*;
use crate::checker::types::{Limit, Tail, TupleBuilder};

impl Infer<'_> {
    /// One argument for each of `params`, from what is written between the brackets.
    pub(super) fn type_arguments(&mut self, params: &[TypeVar], subscript: &ast::ExprSubscript) -> Vec<Type> {
        let (db, written) = (self.db, items(subscript));
        // A lone `ParamSpec` may leave out the brackets of its list.
        if let [TypeVar { kind: TypeVarKind::ParamSpec, .. }] = params
            && !matches!(written, [only] if self.is_parameter_list(only))
        {
            return vec![db.parameter_list(self.listed_parameters(written))];
        }
        let args = match params.iter().position(|param| param.kind == TypeVarKind::Tuple) {
            Some(position) => self.variadic_arguments(params, position, written),
            None => {
                let args: Vec<_> =
                    params.iter().zip(written).map(|(&param, argument)| self.type_argument(param, argument)).collect();
                let is_complete = params[args.len()..].iter().all(|&param| db.type_var_default(param).is_some());
                (is_complete && written.len() <= params.len()).then_some(args)
            }
        };
        args.map(|args| db.complete_arguments(params, &args)).unwrap_or_else(|| {
            self.report(
                Rule::InvalidTypeArguments,
                subscript,
                format_args!("{} type arguments are given for {} parameters", written.len(), params.len()),
            );
            params.iter().map(|&param| db.gradual_value(param, Type::ERROR)).collect()
        })
    }

    fn variadic_arguments(&mut self, params: &[TypeVar], position: usize, written: &[Expr]) -> Option<Vec<Type>> {
        let db = self.db;
        // Parameter lists cannot be elements of a tuple, so those at the two ends are taken off first.
        let leading = params[..position]
            .iter()
            .rposition(|param| param.kind == TypeVarKind::ParamSpec)
            .map_or(0, |last| last + 1);
        let lists = params[position..].iter().rev().take_while(|param| param.kind == TypeVarKind::ParamSpec).count();
        let trailing = if written.last().is_some_and(|last| self.is_parameter_list(last)) { lists } else { 0 };
        let middle = written.get(leading..written.len().checked_sub(trailing)?)?;
        let mut args: Vec<_> = params
            .iter()
            .zip(&written[..leading])
            .map(|(&param, argument)| self.type_argument(param, argument))
            .collect();
        let shape = self.tuple_elements(middle);
        let (before, after) = (position - leading, params.len() - lists - position - 1);
        let is_defaulted = |given: usize| {
            params[leading + given..]
                .iter()
                .all(|&param| db.type_var_default(param).is_some() || param.kind == TypeVarKind::Tuple)
        };
        if let Some(given) =
            shape.as_fixed().filter(|given| !given.is_empty() && given.len() <= before && is_defaulted(given.len()))
            && (given.len() < before || db.type_var_default(params[position]).is_some())
        {
            return Some([args, given.to_vec()].concat());
        }
        let is_splittable = shape.variadic(db).is_none() || shape.prefix.len() >= before && shape.suffix.len() >= after;
        let (first, run, last) = shape.split(db, before, after).filter(|_| is_splittable)?;
        args.extend(first.into_iter().chain([db.tuple(run)]).chain(last));
        args.extend(written[written.len() - trailing..].iter().map(|list| self.parameter_list_argument(list)));
        Some(args)
    }

    fn type_argument(&mut self, param: TypeVar, argument: &Expr) -> Type {
        let db = self.db;
        if param.kind == TypeVarKind::ParamSpec {
            return self.parameter_list_argument(argument);
        }
        let ty = self.type_expression(argument);
        // The bundled stubs are right, and an alias may be the one that is being defined.
        if self.module.id.is_bundled() || db.contains(ty, Contents::ALIAS) {
            return ty;
        }
        let limit = db.upper_bound(db.type_var(param));
        let is_loose = || matches!(db.limit(param), Limit::Constraints(_)) && db.is_assignable(ty, limit);
        if limit == Type::OBJECT || db.is_within_limit(ty, param) || is_loose() {
            return ty;
        }
        self.report(
            Rule::InvalidTypeArguments,
            argument,
            format_args!("`{}` takes only `{}`, not `{}`", db.type_var_name(param), db.show(limit), db.show(ty)),
        );
        Type::ERROR
    }

    fn is_parameter_list(&self, expr: &Expr) -> bool {
        match expr {
            Expr::List(_) | Expr::EllipsisLiteral(_) => true,
            Expr::StringLiteral(string) => self
                .module
                .unquote(string)
                .is_some_and(|inner| self.quietly().deferred(|infer| infer.is_parameter_list(inner))),
            _ => {
                matches!(self.form_of(expr), Some(SpecialForm::Concatenate | SpecialForm::Any))
                    || self.quietly().named_type_var(expr, TypeVarKind::ParamSpec).is_some()
            }
        }
    }

    /// The argument for a `ParamSpec`.
    pub(crate) fn parameter_list_argument(&mut self, expr: &Expr) -> Type {
        self.parameters_from(expr).unwrap_or_else(|| {
            let is_any = self.form_of(expr) == Some(SpecialForm::Any);
            if !is_any {
                self.report(
                    Rule::InvalidTypeArguments,
                    expr,
                    format_args!("A `ParamSpec` takes a list of types, `...`, a `ParamSpec` or `Concatenate`"),
                );
            }
            self.db.parameter_list(
                self.db.with_tail(Vec::new(), Tail::Gradual(if is_any { Type::ANY } else { Type::ERROR })),
            )
        })
    }

    /// The first argument of `Callable`.
    pub(super) fn callable_parameters(&mut self, expr: &Expr) -> Type {
        self.parameters_from(expr).unwrap_or_else(|| {
            if self.quietly().expression(expr).is_unknown() {
                self.visit(expr);
                return Type::ERROR;
            }
            self.invalid_form(
                expr,
                format_args!(
                    "The parameters of a `Callable` are a list of types, `...`, a `ParamSpec` or `Concatenate`"
                ),
            )
        })
    }

    fn parameters_from(&mut self, expr: &Expr) -> Option<Type> {
        let db = self.db;
        let parameters = match expr {
            Expr::List(list) => self.listed_parameters(&list.elts),
            Expr::StringLiteral(string) => {
                return self.in_quotes(string, Self::parameters_from).unwrap_or(Some(Type::ERROR));
            }
            Expr::Subscript(subscript) if self.form_of(expr) == Some(SpecialForm::Concatenate) => {
                let (last, prefix) = items(subscript).split_last()?;
                let prefix: Vec<_> =
                    prefix.iter().map(|element| Parameter::anonymous(self.type_expression(element))).collect();
                match self.tail_from(last).filter(|_| !prefix.is_empty()) {
                    Some(tail) => db.with_tail(prefix, tail),
                    None => {
                        return Some(self.invalid_form(
                            subscript,
                            format_args!("`Concatenate` takes types, and then a `ParamSpec` or `...`"),
                        ));
                    }
                }
            }
            _ => db.with_tail(Vec::new(), self.tail_from(expr)?),
        };
        Some(db.parameter_list(parameters))
    }

    fn tail_from(&mut self, expr: &Expr) -> Option<Tail> {
        if expr.is_ellipsis_literal_expr() {
            Some(Tail::Gradual(Type::ANY))
        } else {
            self.named_type_var(expr, TypeVarKind::ParamSpec).map(Tail::ParamSpec)
        }
    }

    fn listed_parameters(&mut self, elements: &[Expr]) -> Vec<Parameter> {
        let mut parameters = Vec::new();
        self.db.push_unpacked(&mut parameters, &Name::empty(), &self.tuple_elements(elements));
        parameters
    }

    /// What stands between the brackets of `tuple[…]`.
    pub(super) fn tuple_arguments(&mut self, arguments: &[Expr]) -> Tuple {
        match arguments {
            [element, Expr::EllipsisLiteral(_)] if self.unpacked_operand(element).is_none() => {
                Tuple::homogeneous(self.type_expression(element))
            }
            _ => self.tuple_elements(arguments),
        }
    }

    /// Types, of which some may be unpacked.
    pub(crate) fn tuple_elements(&mut self, elements: &[Expr]) -> Tuple {
        let mut builder = TupleBuilder::default();
        for element in elements {
            let Some(operand) = self.unpacked_operand(element) else {
                builder.push(self.type_expression(element));
                continue;
            };
            let shape = self.unpacked_shape(operand);
            if shape.variable.is_some() && builder.has_run() {
                self.invalid_form(element, format_args!("Only one part of unknown length can be unpacked"));
            }
            builder.extend(self.db, &shape);
        }
        builder.finish()
    }

    /// `X` for `*X` and `Unpack[X]`.
    pub(super) fn unpacked_operand<'e>(&self, expr: &'e Expr) -> Option<&'e Expr> {
        match expr {
            Expr::Starred(starred) => Some(&starred.value),
            Expr::Subscript(subscript) if self.form_of(expr) == Some(SpecialForm::Unpack) => Some(&subscript.slice),
            _ => None,
        }
    }

    pub(super) fn unpacked_shape(&mut self, operand: &Expr) -> Tuple {
        let db = self.db;
        if let Some(var) = self.named_type_var(operand, TypeVarKind::Tuple) {
            return Tuple::homogeneous(db.type_var(var));
        }
        let ty = db.resolve(self.type_expression(operand));
        db.as_tuple(ty).cloned().unwrap_or_else(|| {
            Tuple::homogeneous(if ty.is_dynamic() {
                ty
            } else {
                self.invalid_form(operand, format_args!("Only a tuple or a `TypeVarTuple` can be unpacked"))
            })
        })
    }
}
