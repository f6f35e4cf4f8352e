//! Dataclasses: which classes are one, and with what options.

mod calls;
mod checks;
mod fields;
mod frozen;
mod members;
mod model;
mod specifiers;

use super::{Maker, RecordTag};
use crate::checker::prelude::*;

bitflags::bitflags! {
    /// The arguments of `dataclass` that are true. Each is named as its keyword is.
    #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
    pub(crate) struct Options: u16 {
        const INIT = 1;
        const EQ = 1 << 1;
        const ORDER = 1 << 2;
        const UNSAFE_HASH = 1 << 3;
        const FROZEN = 1 << 4;
        const MATCH_ARGS = 1 << 5;
        const KW_ONLY = 1 << 6;
        const SLOTS = 1 << 7;
        const WEAKREF_SLOT = 1 << 8;
    }
}

impl Options {
    const DEFAULT: Self = Self::INIT.union(Self::EQ).union(Self::MATCH_ARGS);

    fn of_keyword(keyword: &str) -> Option<Self> {
        Self::from_name(&keyword.to_ascii_uppercase())
    }
}

/// How a class is made into a dataclass.
#[derive(Clone, PartialEq)]
pub(super) struct Style {
    options: Options,
    origin: Origin,
    /// The functions and classes that describe a field, where that is not `dataclasses.field`.
    specifiers: Rc<[Type]>,
}

impl Answer for Style {}

#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Standard,
    Transform,
    /// The class names a transforming metaclass itself. It is neither frozen nor unfrozen to its subclasses.
    TransformRoot,
    /// A Pydantic model, whose transform only approximates it.
    Model,
}

impl Style {
    fn standard(options: Options) -> Self {
        Self { options, origin: Origin::Standard, specifiers: Rc::default() }
    }

    fn has(&self, option: Options) -> bool {
        self.options.contains(option)
    }
}

impl Db {
    /// Whether `class` itself is made a dataclass, by `@dataclass` or by a `dataclass_transform`.
    pub(crate) fn is_dataclass(&self, class: ClassId) -> bool {
        self.dataclass_style(class).is_some()
    }

    fn dataclass_style(&self, class: ClassId) -> Option<Style> {
        static STYLE: Query<ClassId, Option<Style>> = Query::new();
        let Some(node) = self.class_node(class) else { return self.style_of_call(class) };
        // The standard library has no transforms.
        let may_inherit = !class.0.module.is_bundled() && node.arguments.is_some();
        if node.decorator_list.is_empty() && !may_inherit {
            return None;
        }
        self.query(
            &STYLE,
            class,
            || None,
            || {
                let mut decorators = node.decorator_list.iter();
                decorators
                    .find_map(|decorator| self.infer_at(class.0).written_style(&decorator.expression))
                    .or_else(|| may_inherit.then(|| self.inherited_style(class, node))?)
            },
        )
    }

    fn has_dataclass_option(&self, class: ClassId, option: Options) -> bool {
        self.dataclass_style(class).is_some_and(|style| style.has(option))
    }

    fn style_of_call(&self, class: ClassId) -> Option<Style> {
        let (maker, call) = self.making_call(class)?;
        let mut infer = self.infer_at(class.0);
        let style = match maker {
            Maker::Decorator => infer.written_style(&call.func)?,
            Maker::MakeDataclass => Style::standard(Options::DEFAULT),
            _ => return None,
        };
        Some(infer.configured(style, &call.arguments.keywords))
    }

    /// The style that a base or the metaclass of `class` passes on.
    fn inherited_style(&self, class: ClassId, node: &ast::StmtClassDef) -> Option<Style> {
        let metaclass = self.class_of(self.metaclass(class));
        let by_metaclass =
            metaclass.and_then(|meta| self.mro(meta).classes(self).find_map(|c| self.class_transform(c)));
        let style = match by_metaclass {
            // Its keywords are settings of the model, and no options of a dataclass.
            Some(style) if self.is_model(class) => return Some(Style { origin: Origin::Model, ..style }),
            Some(style) if node.arguments.as_ref()?.find_keyword("metaclass").is_some() => {
                Style { options: style.options - Options::FROZEN, origin: Origin::TransformRoot, ..style }
            }
            Some(style) => style,
            None if self.is_metaclass(class) => return None,
            None => self.mro(class).classes(self).skip(1).find_map(|base| self.class_transform(base))?,
        };
        Some(self.infer_in_header(class.0).configured(style, node.keywords()))
    }

    /// The style that a decorator of type `decorator` gives a class.
    pub(super) fn decorator_style(&self, decorator: Type) -> Option<Style> {
        match self.record_tag(decorator) {
            Some((RecordTag::Dataclass(options), _)) => Some(Style::standard(options)),
            _ if self.known_function(decorator) == Some(KnownFunction::Dataclass) => {
                Some(Style::standard(Options::DEFAULT))
            }
            _ => self.function_transform(decorator),
        }
    }

    fn class_transform(&self, class: ClassId) -> Option<Style> {
        (!class.0.module.is_bundled())
            .then(|| self.class_decorators(class).iter().find_map(|&decorator| self.transform_style(decorator)))?
    }

    /// The `dataclass_transform` on `function`, or on any of its overloads.
    pub(super) fn function_transform(&self, function: Type) -> Option<Style> {
        static TRANSFORM: Query<DefId, Option<Style>> = Query::new();
        let def = match self.kind(function) {
            Kind::BoundMethod { function, .. } => return self.function_transform(*function),
            Kind::Function(function) if !function.def.module.is_bundled() => function.def,
            _ => return None,
        };
        let on_one = |def: DefId| {
            let mut decorators = self.function_node(def)?.decorator_list.iter();
            decorators.find_map(|decorator| self.transform_style(self.infer_at(def).expression(&decorator.expression)))
        };
        self.query(
            &TRANSFORM,
            def,
            || None,
            || on_one(def).or_else(|| self.overloads(def).iter().copied().find_map(on_one)),
        )
    }

    fn transform_style(&self, decorator: Type) -> Option<Style> {
        let (RecordTag::Transform(options), specifiers) = self.record_tag(decorator)? else { return None };
        Some(Style { options, origin: Origin::Transform, specifiers: specifiers.into() })
    }

    /// PEP 681 let libraries define `__dataclass_transform__` themselves until `typing` had the decorator.
    pub(super) fn is_dataclass_transform(&self, callee: Type) -> bool {
        self.known_function(callee) == Some(KnownFunction::DataclassTransform)
            || matches!(self.kind(callee), Kind::Function(function)
                if self.definition(function.def).name == "__dataclass_transform__")
    }
}

impl Infer<'_> {
    /// The style that the expression `decorator` gives a class.
    fn written_style(&mut self, decorator: &Expr) -> Option<Style> {
        let db = self.db;
        db.decorator_style(self.expression(decorator)).or_else(|| {
            // What a transform returns has an ordinary type, so the call itself has to be read.
            let (call, mut site) = match decorator {
                Expr::Call(call) => (call, self.quietly()),
                _ => {
                    let def = self.referenced_definition(decorator)?;
                    (db.definition(def).kind.value()?.as_call_expr()?, db.infer_at(def))
                }
            };
            let style = db.function_transform(site.expression(&call.func))?;
            Some(site.configured(style, &call.arguments.keywords))
        })
    }

    fn configured(&self, mut style: Style, keywords: &[ast::Keyword]) -> Style {
        for (option, value) in self.written_options(keywords, "") {
            style.options.set(option, value.decided().unwrap_or(style.has(option)));
        }
        style
    }

    /// The options among `keywords`, whose names end in `suffix`.
    fn written_options(&self, keywords: &[ast::Keyword], suffix: &str) -> Vec<(Options, Truthiness)> {
        let option = |keyword: &ast::Keyword| {
            let option = Options::of_keyword(keyword.arg.as_ref()?.strip_suffix(suffix)?)?;
            Some((option, self.db.truthiness(self.quietly().expression(&keyword.value))))
        };
        keywords.iter().filter_map(option).collect()
    }
}
