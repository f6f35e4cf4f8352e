//! Classes that are generated from a list of fields, and others whose members are made at run time.

mod body;
mod dataclass;
mod dynamic_class;
mod named_tuple;
mod packed;
mod total_ordering;

use self::dataclass::Options;
use crate::checker::members::Write;
use crate::checker::prelude::*;
use crate::checker::syntax::display_items;
use crate::checker::types::Tag;

/// What a tagged value means to a record.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum RecordTag {
    /// The decorator that `dataclass(…)` returns.
    Dataclass(Options),
    /// The decorator that `dataclass_transform(…)` returns, with its defaults. The parts are the field specifiers.
    Transform(Options),
}

/// What was called to make a class.
#[derive(Clone, Copy, PartialEq)]
enum Maker {
    /// `typing.NamedTuple`.
    TypedTuple,
    /// `collections.namedtuple`.
    UntypedTuple,
    Type,
    NewClass,
    MakeDataclass,
    /// A dataclass decorator, called with a class. The result is taken for a subclass of the same name.
    Decorator,
}

impl Answer for Maker {}

impl Db {
    pub(super) fn functional_record_bases(&self, class: ClassId) -> Option<Vec<Type>> {
        let (maker, call) = self.making_call(class)?;
        Some(match maker {
            Maker::TypedTuple | Maker::UntypedTuple => vec![self.intern(Kind::Form(SpecialForm::NamedTuple))],
            Maker::Decorator => vec![self.infer_at(class.0).expression(call.arguments.args.first()?)],
            Maker::Type | Maker::NewClass | Maker::MakeDataclass => self.dynamic_bases(class, maker, call),
        })
    }

    pub(super) fn record_base(&self, class: ClassId, base: Type) -> Option<Type> {
        (*self.kind(base) == Kind::Form(SpecialForm::NamedTuple)).then(|| self.underlying_tuple(class))
    }

    pub(super) fn record_member(&self, class: ClassId, name: &str, written: Option<Symbol>) -> Option<Symbol> {
        if self.is_named_tuple(class) {
            return self.named_tuple_member(class, name, written);
        }
        let written = written.or_else(|| self.namespace_entry(class, name));
        self.dataclass_member(class, name, written)
            .or_else(|| self.frozen_guard_of_subclass(class, name))
            .or_else(|| self.derived_comparison(class, name))
            .or_else(|| self.unlisted_namespace_entry(class, name))
    }

    /// `NamedTuple` is a function at run time, although the stubs make it a class.
    pub(super) fn record_attribute(&self, ty: Type, name: &str) -> Option<Type> {
        let is_function = *self.kind(ty) == Kind::Form(SpecialForm::NamedTuple);
        Some(is_function.then(|| self.member(self.known_instance(KnownClass::FunctionType), name))??.ty)
    }

    pub(super) fn record_write(&self, receiver: Type, name: &str) -> Option<Write> {
        let instance = self.upper_bound(receiver);
        matches!(self.kind(instance), Kind::Instance(_)).then(|| self.dataclass_write(instance, name))?
    }

    /// Whether `decorator` only configures the function or class below it, and leaves its type as it is.
    pub(crate) fn is_form_marker(&self, decorator: Type) -> bool {
        self.record_tag(decorator).is_some() || self.function_transform(decorator).is_some()
    }

    /// The name that the call which makes `class` gives it, if that is known.
    pub(crate) fn made_class_name(&self, class: ClassId) -> Option<&str> {
        let call = self.call_node(class.0)?;
        let named = || ["typename", "name", "cls_name"].iter().find_map(|name| call.arguments.find_keyword(name));
        let argument = call.arguments.args.first().or_else(|| Some(&named()?.value))?;
        let value = self.infer_at(class.0).expression(argument);
        match self.class_of_class_object(value) {
            Some(original) if original.0.index < class.0.index || original.0.module != class.0.module => {
                Some(self.class_name(original))
            }
            _ => self.as_str(value),
        }
    }

    fn record_tag(&self, ty: Type) -> Option<(RecordTag, &[Type])> {
        match self.kind(ty) {
            Kind::Special(Special::Tagged { tag: Tag::Record(tag), parts, .. }) => Some((*tag, parts)),
            _ => None,
        }
    }

    fn maker(&self, callee: Type) -> Option<Maker> {
        match (self.kind(callee), self.known_function(callee)) {
            (Kind::Form(SpecialForm::NamedTuple), _) => Some(Maker::TypedTuple),
            (Kind::Class(class), _) => self.is_known(*class, KnownClass::Type).then_some(Maker::Type),
            (_, Some(KnownFunction::NamedTuple)) => Some(Maker::UntypedTuple),
            (_, Some(KnownFunction::NewClass)) => Some(Maker::NewClass),
            (_, Some(KnownFunction::MakeDataclass)) => Some(Maker::MakeDataclass),
            _ => self.decorator_style(callee).map(|_| Maker::Decorator),
        }
    }

    fn making_call(&self, class: ClassId) -> Option<(Maker, &ast::ExprCall)> {
        static MAKER: Query<ClassId, Option<Maker>> = Query::new();
        let call = self.call_node(class.0)?;
        let maker = self.query(&MAKER, class, || None, || self.maker(self.infer_at(class.0).expression(&call.func)));
        Some((maker?, call))
    }

    /// The first `name` that a base of `class` has and `wanted` accepts, in terms of the class's own type parameters.
    fn base_member(&self, class: ClassId, name: &str, wanted: impl Fn(ClassId) -> bool) -> Option<Symbol> {
        self.mro(class).entries.iter().skip(1).find_map(|&entry| {
            let base = self.class_of(entry).filter(|&base| wanted(base))?;
            Some(self.own_member(base, name)?.map(|ty| self.substitute(ty, &self.substitution_of(entry))))
        })
    }

    /// A generated method.
    fn method(&self, signatures: impl Into<Rc<[Signature]>>) -> Symbol {
        Symbol::declared(self.callable(signatures, Flavor::Function))
    }

    fn tuple_of_names<'n>(&self, names: impl IntoIterator<Item = &'n Name>) -> Symbol {
        Symbol::declared(self.tuple_of(names.into_iter().map(|name| self.str_literal(name))))
    }
}

impl Infer<'_> {
    pub(super) fn record_call(&mut self, call: &ast::ExprCall, callee: Type, expected: Option<Type>) -> Option<Type> {
        let db = self.db;
        if let Some(result) = self.specifier_call(call, callee, expected) {
            return Some(result);
        }
        match db.maker(callee) {
            Some(Maker::TypedTuple) => Some(self.typed_tuple_call(call)),
            Some(Maker::UntypedTuple) => Some(self.untyped_tuple_call(call, callee)),
            Some(Maker::Decorator) => self.dataclass_call(call, callee, expected),
            Some(maker) => self.dynamic_class_call(call, callee, maker),
            None if db.known_class_object(callee) == Some(KnownClass::Super) => self.super_in_named_tuple(call),
            None if db.is_dataclass_transform(callee) => Some(self.transform_call(call, callee)),
            None => match db.known_function(callee)? {
                KnownFunction::TotalOrdering => Some(self.total_ordering_call(call, callee)),
                KnownFunction::StructUnpack => Some(self.struct_unpack_call(call, callee)),
                _ => None,
            },
        }
    }

    pub(super) fn check_record(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        self.check_dataclass(class, node);
        self.check_named_tuple(class, node);
        self.check_total_ordering(class, node);
    }

    /// The types of the items of a display or of a tuple, if it is known how many there are.
    fn item_types(&self, expr: &Expr) -> Option<Vec<Type>> {
        let mut infer = self.quietly();
        match display_items(expr) {
            Some(items) => Some(items.iter().map(|item| infer.expression(item)).collect()),
            None => Some(self.db.tuple_shape(infer.expression(expr))?.as_fixed()?.to_vec()),
        }
    }
}

fn named_parameter(name: impl Into<Name>, ty: Type) -> Parameter {
    Parameter::new(name, ParameterKind::Standard, ty)
}

/// A parameter of `__replace__` or `_replace`.
fn replacement_parameter(name: &Name, ty: Type) -> Parameter {
    Parameter::new(name.clone(), ParameterKind::KeywordOnly, ty).with_default(Some(Type::UNKNOWN))
}
