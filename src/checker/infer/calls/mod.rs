//! Call expressions: gathering the arguments, and reporting what the call checker found.

mod constrained;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};

use super::Infer;
use super::annotation::type_form::expects_type_form;
use super::flow::{Outside, value_at};
use super::functions::function_signatures;
use crate::checker::bind::{KnownFunction, Step};
use crate::checker::call::{self, Argument, ArgumentKind, Call, CallSite, Fault, Outcome};
use crate::checker::db::{Db, Query};
use crate::checker::registry::Rule;
use crate::checker::types::{Kind, Tuple, Type, TypeVarKind};
use crate::checker::{queries, relate};

/// Which arguments are inferred again for the parameter that they go to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Contextual {
    /// Those whose type depends on what is expected, such as displays and lambdas.
    Dependent,
    All,
}

/// Whether the type of `expr` can change with what is expected of it.
pub(crate) fn depends_on_context(expr: &Expr) -> bool {
    match expr {
        Expr::List(_) | Expr::Set(_) | Expr::Dict(_) | Expr::ListComp(_) | Expr::SetComp(_) | Expr::DictComp(_) => true,
        Expr::Generator(_) | Expr::Lambda(_) | Expr::Call(_) | Expr::Await(_) => true,
        Expr::Tuple(tuple) => tuple.iter().any(depends_on_context),
        Expr::If(choice) => self::depends_on_context(&choice.body) || self::depends_on_context(&choice.orelse),
        Expr::BoolOp(operation) => operation.values.iter().any(depends_on_context),
        Expr::BinOp(operation) => [&operation.left, &operation.right]
            .into_iter()
            .any(|operand| !operand.is_call_expr() && self::depends_on_context(operand)),
        _ => false,
    }
}

impl<'a> Infer<'a> {
    pub(super) fn call(&mut self, call: &ast::ExprCall, expected: Option<Type>) -> Type {
        let callee = self.expression(&call.func);
        let callee = if callee.is_never() { self.hidden_reveal(&call.func).unwrap_or(callee) } else { callee };
        if let Some(result) = self.special_call(call, callee, expected) {
            return result;
        }
        let (outcome, arguments) = self.bind_call(call, callee, expected);
        queries::check_callee(self, call, callee, &outcome);
        let made = self.refine_call(call, callee, &arguments, &outcome).unwrap_or(outcome.returns);
        expected.and_then(|expected| self.keywords_as_display(call, callee, made, expected)).unwrap_or(made)
    }

    /// `reveal_type`, if that is what `callee` is meant to be although its type is `Never`. In code that cannot run every
    /// name has that type, and so has a stand-in that is only defined at run time. A reveal is answered all the same.
    fn hidden_reveal(&self, callee: &Expr) -> Option<Type> {
        let db = self.db;
        let as_written = self.quietly().deferred(|infer| infer.expression(callee));
        if as_written.is_never() && callee.as_name_expr().is_some_and(|name| name.id == "reveal_type") {
            return Some(db.standard_symbol("typing_extensions", "reveal_type")?.ty);
        }
        (db.known_function(as_written) == Some(KnownFunction::RevealType)).then_some(as_written)
    }

    /// Makes the call in the ordinary way, visiting each argument and reporting what is wrong.
    pub(crate) fn bind_call<'e>(
        &mut self,
        call: &'e ast::ExprCall,
        callee: Type,
        expected: Option<Type>,
    ) -> (Outcome, Vec<Argument<'e>>) {
        let contextual = if takes_type_forms(self.db, callee) { Contextual::All } else { Contextual::Dependent };
        let arguments = self.arguments(&call.arguments, contextual);
        let outcome =
            call::call(self.db, callee, Call { arguments: &arguments, expected, site: Some(&self.quietly()) });
        let outcome = self.by_each_shape(call, callee, expected, &arguments).unwrap_or(outcome);
        let outcome = self.by_each_constraint(call, callee, &arguments, &outcome).unwrap_or(outcome);
        self.report_call(&arguments, &outcome, call.range());
        (outcome, arguments)
    }

    /// `*value`, for a union of tuples, may suit a different overload with each of them.
    fn by_each_shape(
        &self,
        call: &ast::ExprCall,
        callee: Type,
        expected: Option<Type>,
        arguments: &[Argument],
    ) -> Option<Outcome> {
        let db = self.db;
        let starred = call.arguments.args.iter().find_map(Expr::as_starred_expr)?;
        let is_overloaded = matches!(db.kind(call::as_callable(db, callee)?), Kind::Callable(callable) if callable.signatures.len() > 1);
        let value = self.quietly().expression(&starred.value);
        let shapes = db.union_members(&value).iter().map(|&member| db.tuple_shape(member));
        let shapes: Vec<_> =
            shapes.collect::<Option<_>>().filter(|shapes: &Vec<_>| is_overloaded && shapes.len() > 1)?;
        let is_spread = |argument: &Argument| argument.range == Some(starred.range);
        let (start, end) = (arguments.iter().position(is_spread)?, arguments.iter().rposition(is_spread)? + 1);
        let each = shapes.into_iter().map(|shape| {
            let arguments = [&arguments[..start], &spread(db, shape, starred.range), &arguments[end..]].concat();
            let mut outcome =
                call::call(db, callee, Call { arguments: &arguments, expected, site: Some(&self.quietly()) });
            outcome.contexts.retain(|&(position, _)| position < start);
            outcome.errors.is_empty().then_some(outcome)
        });
        let source = db.unbound_signatures(call::as_callable(db, callee)?).first()?.source;
        let refused = || Outcome::failing(Fault::NoOverload, source);
        Some(each.collect::<Option<_>>().map_or_else(refused, |each| Outcome::either(db, each)))
    }

    /// Arguments that depend on their parameter are only guessed at here. [`Infer::report_call`] visits them.
    pub(crate) fn arguments<'e>(&mut self, written: &'e ast::Arguments, contextual: Contextual) -> Vec<Argument<'e>> {
        let mut arguments = Vec::with_capacity(written.len());
        let plain = |infer: &mut Self, kind, value: &'e Expr, range| {
            let expr = (contextual == Contextual::All || depends_on_context(value)).then_some(value);
            let ty = match expr {
                Some(Expr::Lambda(_)) => infer.first_guess_at_lambda(value),
                Some(_) => infer.quietly().expression(value),
                None => infer.expression(value),
            };
            Argument { kind, ty, expr, range: Some(range) }
        };
        for value in &written.args {
            match value {
                Expr::Starred(starred) => self.spread_positional(starred, &mut arguments),
                _ => arguments.push(plain(self, ArgumentKind::Positional, value, value.range())),
            }
        }
        for keyword in &written.keywords {
            match &keyword.arg {
                Some(name) => {
                    arguments.push(plain(self, ArgumentKind::Keyword(name.id.clone()), &keyword.value, keyword.range))
                }
                None => self.spread_keywords(keyword, &mut arguments),
            }
        }
        arguments
    }

    fn spread_positional(&mut self, starred: &ast::ExprStarred, arguments: &mut Vec<Argument>) {
        let db = self.db;
        let ty = self.consumed(&starred.value);
        let is_args = db.as_type_var(ty).is_some_and(|var| var.kind == TypeVarKind::Args);
        let shape = if is_args { Tuple::homogeneous(ty) } else { self.starred_arguments(ty, starred.value.range()) };
        arguments.extend(spread(db, &shape, starred.range));
    }

    fn spread_keywords(&mut self, keyword: &ast::Keyword, arguments: &mut Vec<Argument>) {
        let db = self.db;
        let ty = self.expression(&keyword.value);
        let argument = |(kind, ty)| Argument { kind, ty, expr: None, range: Some(keyword.range) };
        if let Some(known) = call::typed_dict_keywords(db, ty) {
            return arguments.extend(known.into_iter().map(argument));
        }
        let is_kwargs = db.as_type_var(ty).is_some_and(|var| var.kind == TypeVarKind::Kwargs);
        let (key, value) = if is_kwargs { (db.str(), ty) } else { self.mapping_types(ty, keyword.range) };
        if !relate::is_assignable(db, key, db.str()) {
            self.report(
                Rule::InvalidArgumentType,
                keyword,
                format_args!("Keywords must be strings, and these are `{}`", db.show(key)),
            );
        }
        if let Expr::Dict(display) = &keyword.value
            && display.iter_keys().all(|key| key.is_some_and(Expr::is_string_literal_expr))
        {
            // Of two equal keys the later counts, and the first argument with a name is the one that is matched.
            for item in display.items.iter().rev() {
                let Some(Expr::StringLiteral(key)) = &item.key else { continue };
                let kind = ArgumentKind::KnownKey(Name::new(key.value.to_str()));
                arguments.push(argument((kind, self.quietly().expression(&item.value))));
            }
        }
        if !self.is_deferred {
            for &(item, flow) in self.index().spread_items(keyword).iter() {
                let place = &self.index().scope(self.scope).place(item).place;
                if let Some(Step::Key(name)) = place.steps.last() {
                    let ty = value_at(db, self.module, place, flow, Outside::of(value)).ty(db);
                    arguments.extend((ty != value).then(|| argument((ArgumentKind::KnownKey(name.clone()), ty))));
                }
            }
        }
        arguments.push(argument((ArgumentKind::DoubleStar, value)));
    }

    pub(super) fn report_call(&mut self, arguments: &[Argument], outcome: &Outcome, at: TextRange) {
        if !self.is_reporting() {
            return;
        }
        for (position, expr) in
            arguments.iter().enumerate().filter_map(|(position, argument)| Some((position, argument.expr?)))
        {
            self.expression_with(
                expr,
                outcome.contexts.iter().find(|(other, _)| *other == position).map(|&(_, context)| context),
            );
        }
        if outcome.errors.is_empty() {
            for &(position, declared) in outcome.classes.iter() {
                if let Some(&Argument { ty, range: Some(range), .. }) = arguments.get(position) {
                    queries::check_class_object_use(self, ty, declared, range);
                }
            }
        }
        for error in outcome.errors.iter().chain(&outcome.remarks) {
            let range = error.argument.and_then(|position| arguments.get(position)?.range).unwrap_or(at);
            self.report(error.rule(), range, format_args!("{}", error.message(self.db)));
        }
    }

    /// Reports what a plug-in has to say of a call that is not written out, such as that of an operator's method.
    pub(super) fn report_remarks(&mut self, outcome: &Outcome, at: TextRange) {
        for remark in &outcome.remarks {
            self.report(remark.rule(), at, format_args!("{}", remark.message(self.db)));
        }
    }

    /// Visits the arguments of a call that is not bound.
    pub(crate) fn visit_arguments(&mut self, arguments: &ast::Arguments) {
        arguments.iter_source_order().for_each(|argument| self.visit(argument.value()));
    }

    /// Calls `callee` with `arguments` that are written here, and reports what is wrong.
    pub(crate) fn call_reporting(
        &mut self,
        callee: Type,
        arguments: &[Argument],
        expected: Option<Type>,
        at: TextRange,
    ) -> Outcome {
        let outcome = call::call(self.db, callee, Call { arguments, expected, site: Some(&self.quietly()) });
        self.report_call(arguments, &outcome, at);
        outcome
    }
}

/// The arguments that a starred tuple of this `shape` comes to.
fn spread<'e>(db: &Db, shape: &Tuple, at: TextRange) -> Vec<Argument<'e>> {
    let one = |&ty: &Type| Argument { range: Some(at), ..Argument::positional(ty) };
    let run =
        shape.variable.map(|run| Argument { kind: ArgumentKind::Star, ..one(&db.tuple(Tuple::homogeneous(run))) });
    shape.prefix.iter().map(one).chain(run).chain(shape.suffix.iter().map(one)).collect()
}

/// Whether a parameter of `callee` reads its argument as a type expression.
fn takes_type_forms(db: &Db, callee: Type) -> bool {
    static TAKES: Query<Type, bool> = Query::new();
    let function = match db.kind(callee) {
        Kind::BoundMethod { function, .. } => *function,
        Kind::Function(_) => callee,
        _ => return false,
    };
    db.cached(&TAKES, function, || {
        let signatures = function_signatures(db, function);
        let mut parameters = signatures.iter().flat_map(|signature| &signature.parameters);
        parameters.any(|parameter| expects_type_form(db, parameter.ty))
    })
}

impl CallSite for Infer<'_> {
    fn argument_type(&self, argument: &Expr, expected: Type) -> Type {
        self.quietly().expression_with(argument, Some(expected))
    }
}
