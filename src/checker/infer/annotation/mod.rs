//! Annotations and type expressions: from what is written to the type that it denotes.

mod arguments;
pub(super) mod declaration;
mod forms;
mod literal;
mod names;
pub(super) mod objects;
mod operators;
mod parameters;
mod self_type;
mod subscripts;
pub(super) mod type_form;

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};

use super::Infer;
use crate::checker::modules::parse;
use crate::checker::registry::Rule;
use crate::checker::syntax::is_dotted_name;
use crate::checker::types::Type;

impl<'a> Infer<'a> {
    /// Runs `infer` as annotations are evaluated: late, if the module asks for that or is never run.
    fn in_annotation<R>(&mut self, infer: impl FnOnce(&mut Self) -> R) -> R {
        let is_late = self.module.is_stub()
            || self.index().has_future_annotations
            || self.db.target.version >= ast::PythonVersion::PY314;
        if is_late && !self.is_deferred { self.deferred(infer) } else { infer(self) }
    }

    /// An annotation that takes no qualifier, such as that of a return type.
    pub(super) fn annotation(&mut self, expr: &Expr) -> Type {
        self.in_annotation(|infer| infer.type_expression(expr))
    }

    pub(crate) fn type_expression(&mut self, expr: &Expr) -> Type {
        self.db.check_budget();
        let ty = match expr {
            Expr::NoneLiteral(_) => Type::NONE,
            // The parser has reported the gap that it filled with this name.
            Expr::Name(name) if name.id.is_empty() => Type::ERROR,
            _ if is_dotted_name(expr) => self.named_type(expr),
            Expr::Subscript(subscript) => self.subscripted_type(subscript),
            Expr::BinOp(operation) if operation.op.is_bit_or() => self.union_type(operation),
            Expr::BinOp(operation) if operation.op.is_bit_and() => self.intersection_type(operation),
            Expr::UnaryOp(operation) if operation.op.is_invert() => self.negated_type(operation),
            Expr::StringLiteral(string) => self.in_quotes(string, Self::type_expression).unwrap_or(Type::ERROR),
            _ => {
                self.visit_unquoted(expr);
                self.invalid_form(expr, format_args!("{}", why_no_type(expr)))
            }
        };
        self.watched(expr, ty)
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
            (_, None) if parse::is_too_deep(string.value.to_str()) => {
                (Rule::InvalidSyntaxInForwardAnnotation, "is too deeply nested to check")
            }
            (_, None) => (Rule::InvalidSyntaxInForwardAnnotation, "is not an expression"),
            (_, Some(inner)) => return Some(self.deferred(|this| infer(this, inner))),
        };
        self.report(rule, string, format_args!("This quoted annotation {problem}"));
        None
    }

    /// Whether what stands at `range` is only there for type checkers.
    pub(super) fn is_never_run(&self, range: TextRange) -> bool {
        self.module.is_stub() || self.is_type_checking_only(range)
    }

    /// Whether `expr` is part of a string annotation, so that it starts in the middle of a token.
    fn is_quoted(&self, expr: &Expr) -> bool {
        self.is_deferred && self.module.parsed().tokens().token_range(expr.start()).start() < expr.start()
    }

    /// Visits a part of an invalid type for the faults that it has when it is run. One in quotes never is.
    fn visit_unquoted(&mut self, expr: &Expr) {
        if self.is_reporting() && !self.is_quoted(expr) {
            self.visit(expr);
        }
    }

    fn invalid_form(&mut self, at: impl Ranged, message: std::fmt::Arguments) -> Type {
        self.report(Rule::InvalidTypeForm, at, message);
        Type::ERROR
    }
}

fn why_no_type(expr: &Expr) -> &'static str {
    match expr {
        Expr::NumberLiteral(ast::ExprNumberLiteral { value: ast::Number::Int(_), .. })
        | Expr::BooleanLiteral(_)
        | Expr::BytesLiteral(_) => "A value is not a type, unless it is put in `Literal[…]`",
        Expr::List(_) => "A list is not a type: that of lists is spelt `list[…]`",
        Expr::Tuple(_) => "A tuple is not a type: that of tuples is spelt `tuple[…]`",
        Expr::Dict(_) => "A dictionary is not a type: that of dictionaries is spelt `dict[…, …]`",
        Expr::Set(_) => "A set is not a type: that of sets is spelt `set[…]`",
        Expr::EllipsisLiteral(_) => "`...` only stands for parameters, or after the one element of a tuple",
        Expr::Starred(_) => "Nothing can be unpacked here",
        Expr::Call(_) => "A call is not a type",
        Expr::Attribute(_) => "Only a name can come before the dot in a type",
        Expr::BinOp(_) | Expr::UnaryOp(_) | Expr::BoolOp(_) | Expr::Compare(_) => "This operator does not join types",
        _ => "This kind of expression is not a type",
    }
}
