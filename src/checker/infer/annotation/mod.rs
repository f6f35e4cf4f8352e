//! Annotations and type expressions: from what is written to the type that it denotes.

mod arguments;
mod declaration;
mod forms;
mod objects;

pub(crate) use self::declaration::Declaration;
use crate::checker::prelude::*;

impl<'a> Infer<'a> {
    /// Runs `infer` as annotations are evaluated: late, if the module asks for that or is never run.
    fn in_annotation<R>(&mut self, infer: impl FnOnce(&mut Self) -> R) -> R {
        let is_late = self.module.is_stub()
            || self.index().has_future_annotations
            || self.db.target.version >= ast::PythonVersion::PY314;
        if is_late && !self.is_deferred { self.deferred(infer) } else { infer(self) }
    }

    /// An annotation that takes no qualifier, such as that of a return type.
    pub(crate) fn annotation(&mut self, expr: &Expr) -> Type {
        self.in_annotation(|infer| infer.type_expression(expr))
    }

    pub(crate) fn type_expression(&mut self, expr: &Expr) -> Type {
        let db = self.db;
        db.check_budget();
        match expr {
            Expr::NoneLiteral(_) => Type::NONE,
            Expr::Name(_) | Expr::Attribute(_) => match self.referenced_alias(expr) {
                Some(alias) => {
                    self.visit(expr);
                    self.bare_alias(alias, expr.range())
                }
                None => {
                    let value = self.expression(expr);
                    self.denoted_by(value, expr.range())
                }
            },
            Expr::Subscript(subscript) => self.subscripted_type(subscript),
            Expr::BinOp(union) if union.op.is_bit_or() => {
                let sides = [self.type_expression(&union.left), self.type_expression(&union.right)];
                db.union(sides)
            }
            Expr::StringLiteral(string) => self.in_quotes(string, Self::type_expression).unwrap_or(Type::ERROR),
            _ => {
                self.visit(expr);
                self.invalid_form(expr, format_args!("This kind of expression is not a type"))
            }
        }
    }

    /// Runs `infer` on the expression inside `string`.
    fn in_quotes<R>(
        &mut self,
        string: &ast::ExprStringLiteral,
        infer: impl FnOnce(&mut Self, &'a Expr) -> R,
    ) -> Option<R> {
        let (rule, problem) = match (string.as_single_part_string(), self.module.unquote(string)) {
            (None, _) => (Rule::ImplicitConcatenatedStringTypeAnnotation, "is made of several strings"),
            (Some(part), _) if part.flags.prefix().is_raw() => (Rule::RawStringTypeAnnotation, "is a raw string"),
            (Some(part), _) if self.module.source()[part.content_range()] != *part.value => {
                (Rule::EscapeCharacterInForwardAnnotation, "has an escape in it")
            }
            (_, None) => (Rule::InvalidSyntaxInForwardAnnotation, "is not an expression"),
            (_, Some(inner)) => return Some(self.deferred(|this| infer(this, inner))),
        };
        self.report(rule, string, format_args!("This quoted annotation {problem}"));
        None
    }

    fn invalid_form(&mut self, at: impl Ranged, message: std::fmt::Arguments) -> Type {
        self.report(Rule::InvalidTypeForm, at, message);
        Type::ERROR
    }

    fn bare_alias(&mut self, alias: DefId, at: TextRange) -> Type {
        let db = self.db;
        let params = db.alias_type_params(alias);
        self.check_omitted_arguments(&params, &db.definition(alias).name, at);
        db.apply_alias(alias, db.complete_arguments(&params, &[]))
    }

    fn check_omitted_arguments(&mut self, params: &[TypeVar], name: &str, at: TextRange) {
        if self.is_reporting() && params.iter().any(|&param| self.db.type_var_default(param).is_none()) {
            self.report(
                Rule::MissingTypeArgument,
                at,
                format_args!("`{name}` is generic, and is given no type arguments"),
            );
        }
    }

    /// The type that an object of type `value` stands for when it is named, unsubscripted, in a type expression.
    fn denoted_by(&mut self, value: Type, at: TextRange) -> Type {
        let db = self.db;
        match db.kind(value) {
            Kind::Dynamic(_) => value,
            Kind::Never => Type::UNKNOWN,
            Kind::None => Type::NONE,
            Kind::Class(class) => {
                self.check_omitted_arguments(&db.class_type_params(*class), db.class_name(*class), at);
                db.with_numeric_tower(db.default_instance(*class))
            }
            Kind::GenericAlias(denotes) | Kind::Special(Special::TypeExpr { denotes, .. }) => {
                let params = db.open_type_params(*denotes);
                db.substitute(*denotes, &Substitution::zip(&params, &db.complete_arguments(&params, &[])))
            }
            Kind::Form(form) => self.bare_form(*form, at),
            Kind::Special(Special::Alias(def)) => self.bare_alias(*def, at),
            Kind::Special(Special::NewType(def)) => db.intern(Kind::NewType(*def)),
            Kind::Special(Special::TypeVar(def)) => match self.used_type_var(*def, at) {
                var if var.kind == TypeVarKind::Type => db.type_var(var),
                var => self.invalid_form(
                    at,
                    format_args!("`{}` stands for several types, and cannot be used as one", db.type_var_name(var)),
                ),
            },
            Kind::Union(_) => db.map_union(value, |member| self.denoted_by(member, at)),
            _ => db.sentinel_type(value).unwrap_or_else(|| {
                self.invalid_form(at, format_args!("A value of type `{}` is not a type", db.show(value)))
            }),
        }
    }

    /// The variable that `def` declares, for a use at `at`.
    fn used_type_var(&mut self, def: DefId, at: TextRange) -> TypeVar {
        let var = self.bound_type_var(def);
        if var.owner.is_none() {
            self.report(
                Rule::UnboundTypeVariable,
                at,
                format_args!("No function or class around here is generic over `{}`", self.db.type_var_name(var)),
            );
        }
        var
    }

    /// The type variable of this `kind` that `expr` names, if it names one.
    fn named_type_var(&mut self, expr: &Expr, kind: TypeVarKind) -> Option<TypeVar> {
        let db = self.db;
        if let Expr::StringLiteral(string) = expr {
            let inner = self.module.unquote(string)?;
            return self.deferred(|infer| infer.named_type_var(inner, kind));
        }
        let is_name = matches!(expr, Expr::Name(_) | Expr::Attribute(_)) && self.referenced_alias(expr).is_none();
        match db.kind(is_name.then(|| self.quietly().expression(expr))?) {
            Kind::Special(Special::TypeVar(def)) if db.type_var_kind(*def) == kind => {
                self.visit(expr);
                Some(self.used_type_var(*def, expr.range()))
            }
            _ => None,
        }
    }

    /// The special form that `expr` subscripts or is, if any. Nothing is reported.
    fn form_of(&self, expr: &Expr) -> Option<SpecialForm> {
        let head = expr.as_subscript_expr().map_or(expr, |subscript| &subscript.value);
        let is_name = matches!(head, Expr::Name(_) | Expr::Attribute(_)) && self.referenced_alias(head).is_none();
        match self.db.kind(is_name.then(|| self.quietly().expression(head))?) {
            Kind::Form(form) => Some(*form),
            _ => None,
        }
    }

    fn subscripted_type(&mut self, subscript: &ast::ExprSubscript) -> Type {
        if let Some(alias) = self.referenced_alias(&subscript.value) {
            self.visit(&subscript.value);
            return self.specialized_alias(alias, subscript);
        }
        if !matches!(*subscript.value, Expr::Name(_) | Expr::Attribute(_)) {
            self.visit(&subscript.value);
            return self.invalid_form(subscript, format_args!("Only a name can be subscripted in a type"));
        }
        let head = self.expression(&subscript.value);
        self.specialized(head, subscript)
    }

    fn specialized_alias(&mut self, alias: DefId, subscript: &ast::ExprSubscript) -> Type {
        let db = self.db;
        let params = db.alias_type_params(alias);
        if params.is_empty() {
            return self.not_generic(&db.definition(alias).name, subscript);
        }
        db.apply_alias(alias, self.type_arguments(&params, subscript))
    }

    fn not_generic(&mut self, name: &str, subscript: &ast::ExprSubscript) -> Type {
        self.report(Rule::NotSubscriptable, subscript, format_args!("`{name}` takes no type arguments"));
        Type::ERROR
    }

    /// The type that `head[…]` denotes, where `head` is the type of the subscripted object.
    fn specialized(&mut self, head: Type, subscript: &ast::ExprSubscript) -> Type {
        let db = self.db;
        match db.kind(head) {
            Kind::Dynamic(_) | Kind::Never => Type::ERROR,
            Kind::Form(form) => self.subscripted_form(*form, subscript),
            Kind::Class(class) => match (db.known_of(*class), db.class_type_params(*class)) {
                (Some(KnownClass::Tuple), _) => self.subscripted_form(SpecialForm::Tuple, subscript),
                (Some(KnownClass::Type), _) => self.subscripted_form(SpecialForm::Type, subscript),
                (_, params) if !params.is_empty() => db.instance(*class, self.type_arguments(&params, subscript)),
                _ if db.mro(*class).dynamic_base().is_some() => Type::UNKNOWN,
                _ if db.member(head, "__class_getitem__").or(db.dunder(head, "__getitem__")).is_some() => {
                    self.invalid_form(subscript, format_args!("`{}` is not generic", db.class_name(*class)))
                }
                _ => self.not_generic(db.class_name(*class), subscript),
            },
            Kind::Special(Special::Alias(def)) => self.specialized_alias(*def, subscript),
            Kind::GenericAlias(denotes) | Kind::Special(Special::TypeExpr { denotes, .. }) => {
                match db.open_type_params(*denotes) {
                    params if params.is_empty() => self.not_generic(&db.show(*denotes).to_string(), subscript),
                    params => {
                        db.substitute(*denotes, &Substitution::zip(&params, &self.type_arguments(&params, subscript)))
                    }
                }
            }
            Kind::Union(members) => {
                let first = self.specialized(members[0], subscript);
                db.union(
                    [first]
                        .into_iter()
                        .chain(members[1..].iter().map(|&member| self.quietly().specialized(member, subscript))),
                )
            }
            _ => self
                .invalid_form(subscript, format_args!("A value of type `{}` takes no type arguments", db.show(head))),
        }
    }
}

/// The comma-separated parts between a subscript's brackets.
fn items(subscript: &ast::ExprSubscript) -> &[Expr] {
    match &*subscript.slice {
        Expr::Tuple(tuple) => &tuple.elts,
        single => std::slice::from_ref(single),
    }
}
