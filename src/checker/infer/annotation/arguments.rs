//! Lists of types in type expressions: type arguments and the elements of tuples, of which some may be unpacked.

use std::collections::VecDeque;

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use crate::checker::bind::SpecialForm;
use crate::checker::infer::Infer;
use crate::checker::infer::type_vars::{bound_or_constraints, type_var_default};
use crate::checker::registry::Rule;
use crate::checker::syntax::items;
use crate::checker::types::{BoundOrConstraints, Contents, Tuple, TupleBuilder, Type, TypeVar, TypeVarKind};
use crate::checker::{relate, solve};

/// A type argument, after those that are unpacked have been spread.
#[derive(Clone, Copy)]
enum Item<'e> {
    Written(&'e Expr),
    /// One element of the unpacked expression.
    Element(Type, &'e Expr),
    /// The part of unknown length of the unpacked expression.
    Run(Type, &'e Expr),
}

impl Infer<'_> {
    /// One argument for each of `params`, from what is written between the brackets.
    pub(super) fn type_arguments(&mut self, params: &[TypeVar], subscript: &ast::ExprSubscript) -> Vec<Type> {
        let (db, written) = (self.db, self::items(subscript));
        // A lone `ParamSpec` may leave out the brackets of its list.
        if matches!(params, [TypeVar { kind: TypeVarKind::ParamSpec, .. }])
            && !written.is_empty()
            && !self.is_parameter_list(&subscript.slice)
        {
            return vec![self.listed_parameters(written)];
        }
        let mut items = self.spread(written);
        let count = items.len();
        let given = match params.iter().position(|param| param.kind == TypeVarKind::Tuple) {
            Some(position) => self.variadic_arguments(params, position, &mut items),
            None => params.iter().map(|&param| Some(self.type_argument(param, items.pop_front()?))).collect(),
        };
        let missing =
            params.iter().zip(&given).find(|(param, arg)| arg.is_none() && type_var_default(db, **param).is_none());
        if let Some((&param, _)) = missing {
            let name = db.type_var_name(param);
            self.report(Rule::InvalidTypeArguments, subscript, format_args!("No type argument is given for `{name}`"));
        } else if !items.is_empty() {
            let message = format_args!("{count} type arguments are given, but there is room for {}", params.len());
            self.report(Rule::InvalidTypeArguments, subscript, message);
        } else {
            return db.fill_arguments(params, Type::ERROR, |position| given[position]);
        }
        params.iter().map(|&param| db.gradual_value(param, Type::ERROR)).collect()
    }

    fn spread<'e>(&mut self, written: &'e [Expr]) -> VecDeque<Item<'e>> {
        let mut items = VecDeque::with_capacity(written.len());
        for expr in written {
            let Some(shape) = self.unpacked(expr) else {
                items.push_back(Item::Written(expr));
                continue;
            };
            items.extend(shape.prefix.iter().map(|&element| Item::Element(element, expr)));
            items.extend(shape.variable.map(|run| Item::Run(run, expr)));
            items.extend(shape.suffix.iter().map(|&element| Item::Element(element, expr)));
        }
        items
    }

    /// The parameters on either side of the `TypeVarTuple` at `position` take theirs first, and it takes the rest.
    fn variadic_arguments(
        &mut self,
        params: &[TypeVar],
        position: usize,
        items: &mut VecDeque<Item>,
    ) -> Vec<Option<Type>> {
        let db = self.db;
        let is_explicitly_empty = items.is_empty();
        let mut given = vec![None; params.len()];
        for index in (0..position).chain((position + 1..params.len()).rev()) {
            let (param, is_front) = (params[index], index < position);
            let Some(&item) = (if is_front { items.front() } else { items.back() }) else { continue };
            let is_list = || matches!(item, Item::Written(expr) if self.is_parameter_list(expr));
            if !is_front && param.kind == TypeVarKind::ParamSpec && type_var_default(db, param).is_some() && !is_list()
            {
                continue;
            }
            given[index] = Some(match item {
                Item::Run(run, expr) if Tuple::homogeneous(run).variadic(db).is_some() => {
                    self.invalid_form(expr, format_args!("A `TypeVarTuple` cannot be split to give one type argument"))
                }
                Item::Run(run, expr) => self.type_argument(param, Item::Element(run, expr)),
                _ => {
                    if is_front {
                        items.pop_front()
                    } else {
                        items.pop_back()
                    };
                    self.type_argument(param, item)
                }
            });
        }
        if !items.is_empty() || is_explicitly_empty || type_var_default(db, params[position]).is_none() {
            given[position] = Some(db.tuple(self.joined(std::mem::take(items))));
        }
        given
    }

    fn type_argument(&mut self, param: TypeVar, item: Item) -> Type {
        let db = self.db;
        let name = db.type_var_name(param);
        let (ty, at) = match item {
            Item::Written(expr) if param.kind == TypeVarKind::ParamSpec => {
                return self.parameter_list_argument(expr, Rule::InvalidTypeArguments);
            }
            Item::Written(expr)
                if self.is_reporting() && self.type_var_def_of(expr, TypeVarKind::ParamSpec).is_some() =>
            {
                self.report(Rule::InvalidTypeArguments, expr, format_args!("`{name}` takes a type, not a `ParamSpec`"));
                return Type::ERROR;
            }
            Item::Written(expr) => (self.type_expression(expr), expr),
            Item::Element(ty, expr) if param.kind != TypeVarKind::ParamSpec => (ty, expr),
            Item::Element(ty, expr) | Item::Run(ty, expr) => {
                if ty != Type::ERROR {
                    self.invalid_form(expr, format_args!("`{name}` takes one argument, which this does not unpack to"));
                }
                return db.gradual_value(param, Type::ERROR);
            }
        };
        // The bundled stubs are right, and an alias may be the one that is being defined.
        let is_in_alias =
            || self.type_var_owner.is_some_and(|type_var_owner| db.function_node(type_var_owner).is_none());
        if self.module.id.is_bundled() || db.contains(ty, Contents::ALIAS) && is_in_alias() {
            return ty;
        }
        let limit = db.bound_of(param);
        let is_loose = || {
            matches!(self::bound_or_constraints(db, param), BoundOrConstraints::Constraints(_))
                && relate::is_assignable(db, ty, limit)
        };
        if limit == Type::OBJECT || solve::admits(db, ty, param) || is_loose() {
            return ty;
        }
        let message = format_args!("`{name}` takes only `{}`, not `{}`", db.show(limit), db.show(ty));
        self.report(Rule::InvalidTypeArguments, at, message);
        // Libraries break a bound on purpose and silence the error, and their users rely on the argument as written.
        if db.dialect().is_standard || self.module.is_stub() { ty } else { Type::ERROR }
    }

    /// What stands between the brackets of `tuple[…]`.
    pub(super) fn tuple_arguments(&mut self, arguments: &[Expr]) -> Tuple {
        match arguments {
            [element, Expr::EllipsisLiteral(_)] if !self.is_unpacked(element) => {
                Tuple::homogeneous(self.type_expression(element))
            }
            _ => self.tuple_elements(arguments),
        }
    }

    /// Types, of which some may be unpacked.
    pub(super) fn tuple_elements(&mut self, elements: &[Expr]) -> Tuple {
        let items = self.spread(elements);
        self.joined(items)
    }

    fn joined(&mut self, items: VecDeque<Item>) -> Tuple {
        let mut builder = TupleBuilder::default();
        for item in items {
            match item {
                Item::Written(expr) => match self.type_expression(expr) {
                    // Only the star is missing, so the length is still unknown.
                    Type::ERROR if self.type_var_def_of(expr, TypeVarKind::Tuple).is_some() => {
                        builder.extend(self.db, &Tuple::homogeneous(Type::ERROR));
                    }
                    element => builder.push(element),
                },
                Item::Element(element, _) => builder.push(element),
                Item::Run(run, expr) => {
                    if builder.has_run() {
                        self.invalid_form(expr, format_args!("Only one part of unknown length can be unpacked"));
                    }
                    builder.extend(self.db, &Tuple::homogeneous(run));
                }
            }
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

    fn is_unpacked(&self, expr: &Expr) -> bool {
        match expr {
            Expr::StringLiteral(string) => self.behind_quotes(string, Self::is_unpacked) == Some(true),
            _ => self.unpacked_operand(expr).is_some(),
        }
    }

    /// The types that `expr` stands for, if it is unpacked.
    pub(crate) fn unpacked(&mut self, expr: &Expr) -> Option<Tuple> {
        let db = self.db;
        if let Expr::StringLiteral(string) = expr {
            return if self.is_unpacked(expr) { self.in_quotes(string, Self::unpacked)? } else { None };
        }
        let operand = self.unpacked_operand(expr)?;
        if let Some(def) = self.type_var_def_of(operand, TypeVarKind::Tuple) {
            return Some(Tuple::homogeneous(db.type_var(self.used_type_var(def, operand.range()))));
        }
        let ty = db.resolve(self.type_expression(operand));
        Some(match db.tuple_shape(ty) {
            Some(shape) => shape.clone(),
            None if ty.is_dynamic() => Tuple::homogeneous(ty),
            None => Tuple::homogeneous(
                self.invalid_form(operand, format_args!("Only a tuple or a `TypeVarTuple` can be unpacked")),
            ),
        })
    }
}
