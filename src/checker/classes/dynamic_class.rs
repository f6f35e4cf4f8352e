//! Classes that are made from bases and a namespace: by `type(…)`, `types.new_class` and `make_dataclass`.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;
use rustc_hash::FxHashMap;

use super::class_made_by;
use super::dataclass::members::has_unknown_fields;
use super::header::{bases, is_final_class};
use super::metaclass::metaclass;
use super::mro::as_base;
use super::records::{Maker, base_member, item_types, making_call};
use crate::checker::bind::{KnownClass, SpecialForm};
use crate::checker::call::{self, ArgumentKind};
use crate::checker::db::{Db, Query};
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::display_items;
use crate::checker::types::{ClassId, Kind, Special, Symbol, Tuple, Type};
use crate::checker::{members, queries, relate};

/// What is known of the namespace that a class is made from.
#[derive(PartialEq, Default)]
struct Namespace {
    entries: FxHashMap<Name, Type>,
    /// Whether it may have other entries.
    is_open: bool,
}

/// Why a value cannot be taken as it is for a base.
enum BadBase {
    /// It may work, but what the class inherits from it is not known.
    Unknown,
    /// It only works in a `class` statement.
    NeedsStatement,
    NoClass,
}

pub(super) fn dynamic_bases(db: &Db, class: ClassId, maker: Maker, call: &ast::ExprCall) -> Vec<Type> {
    let Some(written) = bases_argument(maker, call) else { return Vec::new() };
    let bases = item_types(&infer::infer_at(db, class.0), written).unwrap_or_else(|| vec![Type::UNKNOWN]);
    bases.into_iter().map(|base| if bad_base(db, base, maker).is_some() { Type::UNKNOWN } else { base }).collect()
}

fn bad_base(db: &Db, base: Type, maker: Maker) -> Option<BadBase> {
    use SpecialForm::{Generic, NamedTuple, Protocol, TypedDict};
    match db.kind(base) {
        Kind::Form(Protocol) => Some(BadBase::Unknown),
        Kind::Form(Generic | TypedDict | NamedTuple) | Kind::Special(Special::Base { .. }) => {
            Some(BadBase::NeedsStatement)
        }
        // `type` does not ask the metaclass to prepare the namespace, which that of an enum depends on.
        Kind::Class(class)
            if maker == Maker::Type && db.inherits_known(*class, KnownClass::Enum) && !is_final_class(db, *class) =>
        {
            Some(BadBase::NeedsStatement)
        }
        _ if as_base(db, base).is_some() => None,
        _ if relate::is_assignable(db, base, db.known_instance(KnownClass::Type)) => Some(BadBase::Unknown),
        _ => Some(BadBase::NoClass),
    }
}

fn namespace(db: &Db, class: ClassId) -> Option<Rc<Namespace>> {
    static NAMESPACE: Query<ClassId, Rc<Namespace>> = Query::new();
    let (maker, call) = making_call(db, class)?;
    let unknown = || Rc::new(Namespace { is_open: true, ..Namespace::default() });
    let written = match maker {
        Maker::Type => call.arguments.args.get(2),
        Maker::NewClass => call.arguments.find_argument_value("exec_body", 3),
        Maker::MakeDataclass if has_unknown_fields(db, class) => return Some(unknown()),
        Maker::MakeDataclass => call.arguments.find_keyword("namespace").map(|keyword| &keyword.value),
        _ => None,
    };
    let written = written.filter(|written| !written.is_none_literal_expr())?;
    Some(
        db.query(&NAMESPACE, class, unknown, || Rc::new(written_namespace(&mut infer::infer_at(db, class.0), written))),
    )
}

pub(super) fn namespace_entry(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    namespace(db, class)?.entries.get(name).copied().map(Symbol::declared)
}

/// An open namespace may have any name. That is not assumed where it would hide what is known, or make a
/// descriptor of the class.
pub(super) fn unlisted_namespace_entry(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    self::namespace(db, class).filter(|namespace| namespace.is_open)?;
    let is_constructor = name == "__init__";
    let is_known = base_member(db, class, name, |base| !(is_constructor && db.is_known(base, KnownClass::Object)))
        .is_some()
        || !is_constructor && members::class_member(db, metaclass(db, class), name).is_some();
    let changes_the_class = matches!(name, "__get__" | "__set__" | "__delete__" | "__slots__");
    (!is_known && !changes_the_class).then(|| Symbol::declared(Type::UNKNOWN))
}

pub(super) fn dynamic_class_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type, maker: Maker) -> Option<Type> {
    let db = infer.db;
    if call.arguments.args.iter().any(Expr::is_starred_expr) {
        infer.visit_arguments(&call.arguments);
        return Some(db.subclass_of(Type::UNKNOWN));
    }
    if maker == Maker::Type && call.arguments.args.len() != 3 {
        return None;
    }
    if call.arguments.is_empty() {
        infer.report(Rule::NoMatchingOverload, call, format_args!("A class cannot be made without a name"));
        return Some(db.subclass_of(Type::ERROR));
    }
    let class = class_made_by(infer, call)?;
    if infer.is_reporting() {
        let is_well_formed = match maker {
            Maker::Type => check_type_arguments(infer, call),
            _ => infer.bind_call(call, callee, None).0.errors.is_empty(),
        };
        if is_well_formed && let Some(bases) = bases_argument(maker, call) {
            check_dynamic_bases(infer, class, maker, call, bases);
        }
    }
    Some(db.class_object(class))
}

/// Unlike the stub, this leaves the bases to `check_dynamic_bases`, and takes any mapping of names.
fn check_type_arguments(infer: &mut Infer, call: &ast::ExprCall) -> bool {
    let db = infer.db;
    let wanted = [
        ("name", db.str()),
        ("bases", db.tuple(Tuple::homogeneous(Type::OBJECT))),
        ("namespace", db.known_generic(KnownClass::Mapping, &[db.str(), Type::ANY])),
    ];
    let mut is_valid = true;
    for (argument, (role, wanted)) in call.arguments.args.iter().zip(wanted) {
        let given = infer.expression_with(argument, Some(wanted));
        if !relate::is_assignable(db, given, wanted) {
            is_valid = false;
            infer.report(
                Rule::InvalidArgumentType,
                argument,
                format_args!("The {role} of a class must be `{}`, not `{}`", db.show(wanted), db.show(given)),
            );
        }
    }
    call.arguments.keywords.iter().for_each(|keyword| infer.visit(&keyword.value));
    is_valid
}

fn check_dynamic_bases(infer: &mut Infer, class: ClassId, maker: Maker, call: &ast::ExprCall, written: &Expr) {
    let db = infer.db;
    let items = display_items(written).unwrap_or_default();
    let range = |position: usize| items.get(position).map_or(written.range(), Ranged::range);
    for (position, base) in item_types(infer, written).into_iter().flatten().enumerate() {
        let (rule, problem) = match bad_base(db, base, maker) {
            None => continue,
            Some(BadBase::Unknown) => (Rule::UnsupportedDynamicBase, "leaves open what the class inherits"),
            Some(BadBase::NeedsStatement) => (Rule::InvalidBase, "needs a `class` statement"),
            Some(BadBase::NoClass) => (Rule::InvalidBase, "is no class"),
        };
        infer.report(rule, range(position), format_args!("A base of type `{}` {problem}", db.show(base)));
    }
    let bases: Vec<_> =
        self::bases(db, class).iter().enumerate().map(|(position, &base)| (range(position), base)).collect();
    queries::check_bases(infer, class, call.range(), &bases);
}

fn written_namespace(infer: &mut Infer, written: &Expr) -> Namespace {
    let db = infer.db;
    let Expr::Dict(display) = written else {
        let items = call::typed_dict_keywords(db, infer.expression(written)).into_iter().flatten();
        let entries = items.filter_map(|(kind, ty)| match kind {
            ArgumentKind::Keyword(name) | ArgumentKind::OptionalKeyword(name) => Some((name, ty)),
            _ => None,
        });
        return Namespace { entries: entries.collect(), is_open: true };
    };
    let mut namespace = Namespace::default();
    for item in display {
        match item.key.as_ref().and_then(|key| db.as_str(infer.expression(key))) {
            Some(name) => {
                namespace.entries.insert(Name::new(name), infer.expression(&item.value));
            }
            None => namespace.is_open = true,
        }
    }
    namespace
}

fn bases_argument(maker: Maker, call: &ast::ExprCall) -> Option<&Expr> {
    match maker {
        Maker::MakeDataclass => call.arguments.find_keyword("bases").map(|keyword| &keyword.value),
        _ => call.arguments.find_argument_value("bases", 1),
    }
}
