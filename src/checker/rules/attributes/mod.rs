//! Assigning to and deleting attributes and items.

pub(super) mod qualifiers;

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;
use smallvec::SmallVec;

use self::qualifiers::{is_initializer, method_of_receiver};
use super::classes::abstraction::check_abstract_call;
use super::functions::keywords::check_keywords;
use crate::checker::bind::KnownClass;
use crate::checker::call::{self, Outcome};
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::members::{self, Write};
use crate::checker::registry::Rule;
use crate::checker::types::{CallFailure, Kind, Qualifiers, Symbol, Type};
use crate::checker::{classes, plugins, relate};

/// The value that an attribute or item is given.
#[derive(Clone, Copy)]
pub(super) struct Stored<'e> {
    pub(super) ty: Type,
    /// The expression, if the whole of it is stored.
    pub(super) written: Option<&'e Expr>,
}

/// How an attribute is assigned.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Assignment {
    Plain,
    /// By `op=`, which has read the attribute first.
    Augmented,
}

impl From<Type> for Stored<'_> {
    fn from(ty: Type) -> Self {
        Self { ty, written: None }
    }
}

/// Checks what a call needs of `callee` besides arguments that fit.
pub(crate) fn check_callee(infer: &mut Infer, call: &ast::ExprCall, callee: Type, outcome: &Outcome) {
    if infer.is_reporting() {
        check_abstract_call(infer, call, callee);
        if outcome.errors.is_empty()
            && let Some(source) = outcome.source
        {
            check_keywords(infer, call, source);
        }
        plugins::check_call(infer, call, callee, outcome);
        infer.check_deprecated_call(callee, outcome, call.func.range());
    }
}

pub(super) fn check_attribute_store(infer: &mut Infer, target: &ast::ExprAttribute, value: Stored) {
    let object = infer.expression(&target.value);
    if !target.attr.is_empty() {
        infer.check_type_erasure(target, object);
        check_writes(infer, target, object, value, Assignment::Plain);
    }
}

/// The store of `target op= …`. The target has been read, so it is known whether it exists.
pub(super) fn check_attribute_update(infer: &mut Infer, target: &ast::ExprAttribute, value: Type) {
    let object = infer.quietly().expression(&target.value);
    if infer.db.union_members(&object).iter().all(|&case| members::member(infer.db, case, &target.attr).is_some()) {
        check_writes(infer, target, object, value.into(), Assignment::Augmented);
    }
}

/// Each member of a union `object` may expect another type of a display, so the value is read anew for each.
fn stored_in_case(
    infer: &Infer,
    object: Type,
    value: Stored,
    expected: impl FnOnce(&mut Infer) -> Option<Type>,
) -> Type {
    let is_union = infer.db.union_members(&object).len() > 1;
    let Some(written) = value.written.filter(|&written| is_union && infer::depends_on_context(written)) else {
        return value.ty;
    };
    let mut quiet = infer.quietly();
    let expected = expected(&mut quiet);
    quiet.expression_with(written, expected)
}

fn check_writes(infer: &mut Infer, target: &ast::ExprAttribute, object: Type, value: Stored, assignment: Assignment) {
    let (db, name) = (infer.db, &target.attr.id);
    let cases = db.union_members(&object);
    let mut writes = Vec::new();
    for &case in cases {
        let value = stored_in_case(infer, object, value, |_| infer::expected_by_attribute(db, case, name));
        writes.extend(members::attribute_writes(db, case, name).into_iter().map(|write| (write, value)));
    }
    for (write, value) in &writes {
        if let Write::Call { setter, leading } = write {
            infer.check_deprecated(*setter, target.attr.range);
            if infer.report_implicit_call(*setter, &[&leading[..], &[*value]].concat(), target.range) {
                return;
            }
        }
    }
    if assignment == Assignment::Plain
        && writes.iter().any(|(write, _)| matches!(write, Write::Store(symbol) if !symbol.is_definitely_bound))
    {
        infer.report(
            Rule::PossiblyMissingAttribute,
            target,
            format_args!("`{}` may have no attribute `{name}`", db.show(object)),
        );
    }
    if let Some(((rule, problem), value)) =
        writes.into_iter().find_map(|(write, value)| Some((store_problem(infer, target, object, write, value)?, value)))
    {
        let is_composite = cases.len() > 1
            || rule == Rule::UnresolvedAttribute && matches!(db.kind(object), Kind::Intersection { .. });
        let rule = if is_composite { Rule::InvalidAssignment } else { rule };
        infer.report(
            rule,
            target,
            format_args!("Cannot assign `{}` to `{name}` of `{}`: {problem}", db.show(value), db.show(object)),
        );
    }
}

fn store_problem(
    infer: &Infer,
    target: &ast::ExprAttribute,
    object: Type,
    write: Write,
    value: Type,
) -> Option<(Rule, String)> {
    let db = infer.db;
    let (rule, problem) = match write {
        Write::Store(symbol)
            if symbol.qualifiers.contains(Qualifiers::FINAL) && !may_initialize(infer, target, symbol) =>
        {
            (Rule::InvalidAssignment, "it is `Final`")
        }
        Write::Store(symbol) if relate::is_assignable(db, value, symbol.ty) => return None,
        Write::Store(symbol) => {
            return Some((Rule::InvalidAssignment, format!("it takes `{}`", db.show(symbol.ty))));
        }
        Write::Call { setter, mut leading } => {
            leading.push(value);
            if succeeds(db, setter, &leading) {
                return None;
            }
            (Rule::InvalidAssignment, "its setter refuses that")
        }
        Write::ReadOnly => (Rule::InvalidAssignment, "it is read-only"),
        Write::WrongOwner if db.class_of_class_object(object).is_some() => {
            (Rule::InvalidAttributeAccess, "only instances have it")
        }
        Write::WrongOwner => (Rule::InvalidAttributeAccess, "it is a `ClassVar`"),
        Write::Missing
            if members::defined_member(db, object, &target.attr).is_some_and(|member| member.is_definitely_bound) =>
        {
            (Rule::UnresolvedAttribute, "it has no slot")
        }
        Write::Missing => (Rule::UnresolvedAttribute, "there is no such attribute"),
    };
    Some((rule, problem.to_owned()))
}

/// A `Final` attribute that has no value yet gets it from the initialiser of its own class.
fn may_initialize(infer: &Infer, target: &ast::ExprAttribute, symbol: Symbol) -> bool {
    let db = infer.db;
    let method = method_of_receiver(infer, &target.value)
        .filter(|&method| is_initializer(db, method) && infer.current_function() == Some(method));
    method.and_then(|method| db.owning_class(method)).zip(symbol.def).is_some_and(|(class, def)| {
        let has_value =
            db.owning_class(def).is_some() && db.has_class_value(symbol) && !classes::is_dataclass(db, class);
        db.encloses(class.0, def) && !has_value
    })
}

fn check_attribute_deletion(infer: &mut Infer, target: &ast::ExprAttribute) {
    let (db, name) = (infer.db, &target.attr.id);
    let object = infer.expression(&target.value);
    let member = members::member(db, object, name);
    infer.check_attribute_exists(target, object, member);
    infer.check_type_erasure(target, object);
    let problem = |&case: &Type| match members::attribute_deletion(db, case, name) {
        Some(Write::Call { setter, leading }) => {
            (!succeeds(db, setter, &leading)).then_some("its deleter refuses that")
        }
        Some(_) => Some("it has no deleter"),
        None => members::member(db, case, name)?.qualifiers.contains(Qualifiers::FINAL).then_some("it is `Final`"),
    };
    if let Some(problem) = member.and_then(|_| db.union_members(&object).iter().find_map(problem)) {
        infer.report(
            Rule::InvalidAssignment,
            target,
            format_args!("Cannot delete `{name}` of `{}`: {problem}", db.show(object)),
        );
    }
}

/// `target = value`, or `del target` if there is no value.
pub(super) fn check_item_change(infer: &mut Infer, target: &ast::ExprSubscript, value: Option<Stored>) {
    let db = infer.db;
    let (object, written_key) = (infer.expression(&target.value), infer.expression(&target.slice));
    for &case in db.union_members(&object) {
        let key = key_for(infer, case, &target.slice).unwrap_or(written_key);
        let expected = |inner: &mut Infer| Some(inner.item_type(case, key, target.range));
        let value = value.map(|value| stored_in_case(infer, object, value, expected));
        if classes::form_item_change(infer, case, key, value, target.range).is_some() {
            continue;
        }
        let method = if value.is_some() { "__setitem__" } else { "__delitem__" };
        let arguments: SmallVec<[Type; 2]> = [key].into_iter().chain(value).collect();
        if infer.report_special_call(case, method, &arguments, target.range) {
            continue;
        }
        let (rule, problem) = match (call::call_dunder(db, case, method, &arguments), value) {
            (Ok(_), _) => continue,
            (Err(CallFailure::PossiblyMissing(_)), _) => (Rule::PossiblyMissingImplicitCall, "may not exist"),
            (Err(CallFailure::Missing), Some(_)) => (Rule::InvalidAssignment, "does not exist"),
            (Err(CallFailure::Missing), None) => (Rule::NotSubscriptable, "does not exist"),
            (Err(CallFailure::Rejected(_)), Some(_)) => (Rule::InvalidAssignment, "refuses this key or value"),
            (Err(CallFailure::Rejected(_)), None) => (Rule::InvalidArgumentType, "refuses this key"),
        };
        infer.report(rule, target, format_args!("`{method}` of `{}` {problem}", db.show(case)));
    }
}

/// The type of the display `key` as a key of `mapping`, which may make it a `TypedDict` or change its elements.
fn key_for(infer: &Infer, mapping: Type, key: &Expr) -> Option<Type> {
    let db = infer.db;
    if !infer::depends_on_context(key) {
        return None;
    }
    let expected = *db.nominal(db.upcast(mapping, db.known_class(KnownClass::Mapping)?)?)?.args.first()?;
    Some(infer.quietly().expression_with(key, Some(expected)))
}

pub(super) fn check_deletion(infer: &mut Infer, target: &Expr) {
    match target {
        Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
            elts.iter().for_each(|element| check_deletion(infer, element))
        }
        Expr::Subscript(subscript) => check_item_change(infer, subscript, None),
        Expr::Attribute(attribute) if !attribute.attr.is_empty() => check_attribute_deletion(infer, attribute),
        _ => infer.visit(target),
    }
}

/// Whether `accessor` takes `arguments` and can return.
fn succeeds(db: &Db, accessor: Type, arguments: &[Type]) -> bool {
    call::call_with(db, accessor, arguments)
        .is_ok_and(|returns| !returns.is_never() || arguments.contains(&Type::NEVER))
}
