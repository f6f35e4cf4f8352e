//! Picks out the calls that mean more than their stubs say, and answers the predicates on types and a few builtins.

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use super::Infer;
use super::calls::Contextual;
use super::functions::function_signatures;
use crate::checker::bind::{KnownClass, KnownFunction, SpecialForm};
use crate::checker::call::{self, Argument, Call, Outcome};
use crate::checker::db::Db;
use crate::checker::finding::Finding;
use crate::checker::registry::Rule;
use crate::checker::types::{CallableKind, Kind, Type};
use crate::checker::{members, queries};

/// What a run-time test of a class is applied to.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum ClassTest {
    /// An instance, as by `isinstance` or a class pattern.
    Instance,
    /// A class, as by `issubclass`.
    Subclass,
}

impl Infer<'_> {
    /// Calls whose arguments are not ordinary values, so that the call checker is not asked.
    pub(super) fn special_call(&mut self, call: &ast::ExprCall, callee: Type, expected: Option<Type>) -> Option<Type> {
        let db = self.db;
        if let Some(result) = queries::special_class_call(self, call, callee, expected)
            .or_else(|| queries::plugin_call(self, call, callee))
        {
            return Some(result);
        }
        if *db.kind(callee) == Kind::Form(SpecialForm::TypeForm) {
            return Some(self.type_form_call(call));
        }
        if let Kind::Form(
            form @ (SpecialForm::Any
            | SpecialForm::Generic
            | SpecialForm::Protocol
            | SpecialForm::Tuple
            | SpecialForm::List
            | SpecialForm::Dict
            | SpecialForm::Set
            | SpecialForm::FrozenSet),
        ) = *db.kind(callee)
        {
            self.visit_arguments(&call.arguments);
            self.report(
                Rule::CallNonCallable,
                call,
                format_args!("`{}` is only for annotations, and cannot be called", form.name()),
            );
            return Some(Type::ERROR);
        }
        match db.known_class_object(callee) {
            // The stubs say `bool`, and code uses this call for a condition that no checker decides.
            Some(KnownClass::Bool) if call.arguments.is_empty() && db.dialect().is_standard => return Some(db.bool()),
            Some(KnownClass::TypeVar | KnownClass::ParamSpec | KnownClass::TypeVarTuple) => {
                return self.type_var_call(call);
            }
            Some(KnownClass::NewType | KnownClass::TypeAliasType) => return self.alias_call(call, callee),
            Some(KnownClass::Sentinel) => return self.sentinel_call(call, callee),
            Some(KnownClass::Super) => return self.super_call(call),
            _ => {}
        }
        let known = db.known_function(callee)?;
        let signatures = function_signatures(db, callee);
        let written = |position: usize| {
            call.arguments.find_argument_value(&signatures.first()?.parameters.get(position)?.name, position)
        };
        let is_plain = !call.arguments.args.iter().any(Expr::is_starred_expr);
        match (known, call.arguments.len()) {
            (KnownFunction::RevealType, 1) if is_plain => Some(self.reveal(call.arguments.args.first()?, expected)),
            (KnownFunction::Cast, 2) => Some(self.cast(written(0)?, written(1)?, call.range())),
            // Its overloads differ only in how they spell "a type", so a wrong count is told as for one signature.
            (KnownFunction::Cast, _) => {
                let plain = db.callable([signatures.last()?.clone()], CallableKind::Plain);
                Some(self.bind_call(call, plain, None).0.returns)
            }
            (KnownFunction::AssertType, 2) if call.arguments.keywords.is_empty() => {
                let actual = self.assert_type(written(0)?, written(1)?, call.range());
                if let Some(findings) = &mut self.findings {
                    findings.push(Finding { is_receipt: true, ..Finding::new(Rule::TypeAssertionFailure, call, "") });
                }
                Some(actual)
            }
            (KnownFunction::IsInstance, _) => Some(self.class_test(call, callee, ClassTest::Instance)),
            (KnownFunction::IsSubclass, _) => Some(self.class_test(call, callee, ClassTest::Subclass)),
            (KnownFunction::AssertNever, 1) => {
                let ty = self.expression(written(0)?);
                if !ty.is_never() {
                    self.report(
                        Rule::TypeAssertionFailure,
                        call,
                        format_args!("This can be reached, with a value of type `{}`", db.show(ty)),
                    );
                }
                Some(Type::NEVER)
            }
            _ => None,
        }
    }

    /// A call of `isinstance` or `issubclass`.
    fn class_test(&mut self, call: &ast::ExprCall, callee: Type, test: ClassTest) -> Type {
        let db = self.db;
        let mut arguments = self.arguments(&call.arguments, Contextual::Dependent);
        let given = match &mut arguments[..] {
            [value, classes] if !value.is_starred() && !classes.is_starred() => {
                let written = classes.ty;
                classes.ty = aliases_as_classes(db, written);
                Some((value.ty, written))
            }
            _ => None,
        };
        let outcome = call::call(db, callee, Call::new(&arguments));
        self.report_call(&arguments, &outcome, call.range());
        if !outcome.errors.is_empty() {
            return outcome.returns;
        }
        let Some((value, classes)) = given else { return outcome.returns };
        queries::class_test_outcome(self, call, value, classes, test).into_type(db)
    }

    /// A better result than the stub's for a call that the call checker has accepted.
    pub(super) fn refine_call(
        &mut self,
        call: &ast::ExprCall,
        callee: Type,
        arguments: &[Argument],
        outcome: &Outcome,
    ) -> Option<Type> {
        let db = self.db;
        if outcome.errors.is_empty()
            && let Some(answer) = literal_prefix_test(db, callee, arguments)
        {
            return Some(answer);
        }
        if !outcome.errors.is_empty() {
            return None;
        }
        let known = db.known_function(callee)?;
        let given = |position: usize| {
            arguments.get(position).filter(|argument| !argument.is_starred()).map(|argument| argument.ty)
        };
        let first = given(0)?;
        match known {
            KnownFunction::DunderImport | KnownFunction::ImportModule if arguments.len() == 1 => {
                // `__import__("a.b")` gives `a`, with `b` loaded into it, which no type says.
                let name =
                    db.as_str(first).filter(|name| known == KnownFunction::ImportModule || !name.contains('.'))?;
                Some(members::module_type(db, db.import(self.module.id, name)?, self.module.id))
            }
            KnownFunction::Repr => {
                db.try_map_union(first, |member| literal_repr(db, member)).filter(|text| !text.is_never())
            }
            KnownFunction::Len => {
                db.try_map_union(first, |member| members::known_length(db, member)).filter(|length| !length.is_never())
            }
            _ => queries::plugin_call_result(self, known, call, first, given(1)),
        }
    }
}

/// `repr(value)` for a literal that needs no escapes.
fn literal_repr(db: &Db, value: Type) -> Option<Type> {
    let Some(text) = db.as_str(value) else { return call::literal_text(db, value) };
    let is_plain = text.bytes().all(|byte| matches!(byte, b' '..=b'~') && !matches!(byte, b'\'' | b'\\'));
    Some(if is_plain { db.str_literal(&format!("'{text}'")) } else { Type::LITERAL_STRING })
}

/// `text.startswith(prefix)` for two literals, which is how a platform is tested.
fn literal_prefix_test(db: &Db, callee: Type, arguments: &[Argument]) -> Option<Type> {
    let (Kind::BoundMethod { function, receiver }, [prefix]) = (db.kind(callee), arguments) else { return None };
    let (text, prefix) = (db.as_str(*receiver)?, db.as_str(prefix.ty)?);
    let method = function_signatures(db, *function).first()?.source?;
    (db.definition(method).name == "startswith").then(|| Type::of_bool(text.starts_with(prefix)))
}

/// Aliases such as `typing.List` are no classes, but a run-time test takes them for the ones that they stand for.
fn aliases_as_classes(db: &Db, classes: Type) -> Type {
    match db.kind(classes) {
        Kind::Form(form) if *form == SpecialForm::Callable || form.aliased_class().is_some() => {
            db.known_instance(KnownClass::Type)
        }
        Kind::Tuple(_) | Kind::Union(_) => db.map_children(classes, &mut |part, _| aliases_as_classes(db, part)),
        _ => classes,
    }
}
