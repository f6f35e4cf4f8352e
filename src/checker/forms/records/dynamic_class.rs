//! Classes that are made from bases and a namespace: by `type(…)`, `types.new_class` and `make_dataclass`.

use super::Maker;
use crate::checker::call::ArgumentKind;
use crate::checker::prelude::*;
use crate::checker::syntax::display_items;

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

impl Db {
    pub(super) fn dynamic_bases(&self, class: ClassId, maker: Maker, call: &ast::ExprCall) -> Vec<Type> {
        let Some(written) = bases_argument(maker, call) else { return Vec::new() };
        let bases = self.infer_at(class.0).item_types(written).unwrap_or_else(|| vec![Type::UNKNOWN]);
        bases.into_iter().map(|base| if self.bad_base(base, maker).is_some() { Type::UNKNOWN } else { base }).collect()
    }

    fn bad_base(&self, base: Type, maker: Maker) -> Option<BadBase> {
        use SpecialForm::{Generic, NamedTuple, Protocol, TypedDict};
        match self.kind(base) {
            Kind::Form(Protocol) => Some(BadBase::Unknown),
            Kind::Form(Generic | TypedDict | NamedTuple) | Kind::Special(Special::Base { .. }) => {
                Some(BadBase::NeedsStatement)
            }
            // `type` does not ask the metaclass to prepare the namespace, which that of an enum depends on.
            Kind::Class(class)
                if maker == Maker::Type
                    && self.inherits_known(*class, KnownClass::Enum)
                    && !self.is_final_class(*class) =>
            {
                Some(BadBase::NeedsStatement)
            }
            _ if self.as_base(base).is_some() => None,
            _ if self.is_assignable(base, self.known_instance(KnownClass::Type)) => Some(BadBase::Unknown),
            _ => Some(BadBase::NoClass),
        }
    }

    fn namespace(&self, class: ClassId) -> Option<Rc<Namespace>> {
        static NAMESPACE: Query<ClassId, Rc<Namespace>> = Query::new();
        let (maker, call) = self.making_call(class)?;
        let unknown = || Rc::new(Namespace { is_open: true, ..Namespace::default() });
        let written = match maker {
            Maker::Type => call.arguments.args.get(2),
            Maker::NewClass => call.arguments.find_argument_value("exec_body", 3),
            Maker::MakeDataclass if self.has_unknown_fields(class) => return Some(unknown()),
            Maker::MakeDataclass => call.arguments.find_keyword("namespace").map(|keyword| &keyword.value),
            _ => None,
        };
        let written = written.filter(|written| !written.is_none_literal_expr())?;
        Some(self.query(&NAMESPACE, class, unknown, || Rc::new(self.infer_at(class.0).namespace(written))))
    }

    pub(super) fn namespace_entry(&self, class: ClassId, name: &str) -> Option<Symbol> {
        self.namespace(class)?.entries.get(name).copied().map(Symbol::declared)
    }

    /// An open namespace may have any name. That is not assumed where it would hide what is known, or make a
    /// descriptor of the class.
    pub(super) fn unlisted_namespace_entry(&self, class: ClassId, name: &str) -> Option<Symbol> {
        self.namespace(class).filter(|namespace| namespace.is_open)?;
        let is_constructor = name == "__init__";
        let is_known = self
            .base_member(class, name, |base| !(is_constructor && self.is_known(base, KnownClass::Object)))
            .is_some()
            || !is_constructor && self.class_member(self.metaclass(class), name).is_some();
        let changes_the_class = matches!(name, "__get__" | "__set__" | "__delete__" | "__slots__");
        (!is_known && !changes_the_class).then(|| Symbol::declared(Type::UNKNOWN))
    }
}

impl Infer<'_> {
    pub(super) fn dynamic_class_call(&mut self, call: &ast::ExprCall, callee: Type, maker: Maker) -> Option<Type> {
        let db = self.db;
        if call.arguments.args.iter().any(Expr::is_starred_expr) {
            self.visit_arguments(&call.arguments);
            return Some(db.subclass_of(Type::UNKNOWN));
        }
        if maker == Maker::Type && call.arguments.args.len() != 3 {
            return None;
        }
        if call.arguments.is_empty() {
            self.report(Rule::NoMatchingOverload, call, format_args!("A class cannot be made without a name"));
            return Some(db.subclass_of(Type::ERROR));
        }
        let class = self.class_made_by(call)?;
        if self.is_reporting() {
            let is_well_formed = match maker {
                Maker::Type => self.check_type_arguments(call),
                _ => self.bind_call(call, callee, None).0.errors.is_empty(),
            };
            if let Some(bases) = bases_argument(maker, call).filter(|_| is_well_formed) {
                self.check_dynamic_bases(class, maker, call, bases);
            }
        }
        Some(db.class_object(class))
    }

    /// Unlike the stub, this leaves the bases to [`Infer::check_dynamic_bases`], and takes any mapping of names.
    fn check_type_arguments(&mut self, call: &ast::ExprCall) -> bool {
        let db = self.db;
        let wanted = [
            ("name", db.str()),
            ("bases", db.tuple(Tuple::homogeneous(Type::OBJECT))),
            ("namespace", db.known_generic(KnownClass::Mapping, &[db.str(), Type::ANY])),
        ];
        let mut is_valid = true;
        for (argument, (role, wanted)) in call.arguments.args.iter().zip(wanted) {
            let given = self.expression_with(argument, Some(wanted));
            if !db.is_assignable(given, wanted) {
                is_valid = false;
                self.report(
                    Rule::InvalidArgumentType,
                    argument,
                    format_args!("The {role} of a class must be `{}`, not `{}`", db.show(wanted), db.show(given)),
                );
            }
        }
        call.arguments.keywords.iter().for_each(|keyword| self.visit(&keyword.value));
        is_valid
    }

    fn check_dynamic_bases(&mut self, class: ClassId, maker: Maker, call: &ast::ExprCall, written: &Expr) {
        let db = self.db;
        let items = display_items(written).unwrap_or_default();
        let range = |position: usize| items.get(position).map_or(written.range(), Ranged::range);
        for (position, base) in self.item_types(written).into_iter().flatten().enumerate() {
            let (rule, problem) = match db.bad_base(base, maker) {
                None => continue,
                Some(BadBase::Unknown) => (Rule::UnsupportedDynamicBase, "leaves open what the class inherits"),
                Some(BadBase::NeedsStatement) => (Rule::InvalidBase, "needs a `class` statement"),
                Some(BadBase::NoClass) => (Rule::InvalidBase, "is no class"),
            };
            self.report(rule, range(position), format_args!("A base of type `{}` {problem}", db.show(base)));
        }
        let bases: Vec<_> =
            db.bases(class).iter().enumerate().map(|(position, &base)| (range(position), base)).collect();
        self.check_bases(class, call.range(), &bases);
    }

    fn namespace(&mut self, written: &Expr) -> Namespace {
        let db = self.db;
        let Expr::Dict(display) = written else {
            let items = db.form_keywords(self.expression(written)).into_iter().flatten();
            let entries = items.filter_map(|(kind, ty)| match kind {
                ArgumentKind::Keyword(name) | ArgumentKind::OptionalKeyword(name) => Some((name, ty)),
                _ => None,
            });
            return Namespace { entries: entries.collect(), is_open: true };
        };
        let mut namespace = Namespace::default();
        for item in display {
            match item.key.as_ref().and_then(|key| db.as_str(self.expression(key))) {
                Some(name) => {
                    namespace.entries.insert(Name::new(name), self.expression(&item.value));
                }
                None => namespace.is_open = true,
            }
        }
        namespace
    }
}

fn bases_argument(maker: Maker, call: &ast::ExprCall) -> Option<&Expr> {
    match maker {
        Maker::MakeDataclass => call.arguments.find_keyword("bases").map(|keyword| &keyword.value),
        _ => call.arguments.find_argument_value("bases", 1),
    }
}
