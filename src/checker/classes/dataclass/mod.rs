//! Dataclasses: which classes are one, and with what options.

pub(super) mod calls;
pub(super) mod checks;
pub(super) mod fields;
pub(super) mod frozen;
pub(super) mod members;
pub(super) mod specifiers;

use std::rc::Rc;

use ruff_python_ast::{self as ast, Expr};

use super::header::class_decorators;
use super::metaclass::metaclass;
use super::mro::mro;
use super::records::{Maker, making_call, record_tag};
use crate::checker::bind::KnownFunction;
use crate::checker::db::{Answer, Db, DefId, Query};
use crate::checker::infer::{self, Infer};
use crate::checker::queries;
use crate::checker::types::{ClassId, DataclassOptions, Kind, RecordTag, Truthiness, Type};

/// How a class is made into a dataclass.
#[derive(Clone, PartialEq)]
pub(super) struct Style {
    options: DataclassOptions,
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
    /// A plug-in generates its members, since its transform only approximates them.
    Plugin,
}

impl Style {
    fn standard(options: DataclassOptions) -> Self {
        Self { options, origin: Origin::Standard, specifiers: Rc::default() }
    }

    fn has(&self, option: DataclassOptions) -> bool {
        self.options.contains(option)
    }
}

/// Whether `class` itself is made a dataclass, by `@dataclass` or by a `dataclass_transform`.
pub(crate) fn is_dataclass(db: &Db, class: ClassId) -> bool {
    dataclass_style(db, class).is_some()
}

fn dataclass_style(db: &Db, class: ClassId) -> Option<Style> {
    static STYLE: Query<ClassId, Option<Style>> = Query::new();
    let Some(node) = db.class_node(class) else { return style_of_call(db, class) };
    // The standard library has no transforms.
    let may_inherit = !class.0.module.is_bundled() && node.arguments.is_some();
    if node.decorator_list.is_empty() && !may_inherit {
        return None;
    }
    db.query(
        &STYLE,
        class,
        || None,
        || {
            let mut decorators = node.decorator_list.iter();
            decorators
                .find_map(|decorator| written_style(&mut infer::infer_at(db, class.0), &decorator.expression))
                .or_else(|| may_inherit.then(|| inherited_style(db, class, node))?)
        },
    )
}

fn has_dataclass_option(db: &Db, class: ClassId, option: DataclassOptions) -> bool {
    dataclass_style(db, class).is_some_and(|style| style.has(option))
}

fn style_of_call(db: &Db, class: ClassId) -> Option<Style> {
    let (maker, call) = making_call(db, class)?;
    let mut infer = infer::infer_at(db, class.0);
    let style = match maker {
        Maker::Decorator => written_style(&mut infer, &call.func)?,
        Maker::MakeDataclass => Style::standard(DataclassOptions::DEFAULT),
        _ => return None,
    };
    Some(configured(&infer, style, &call.arguments.keywords))
}

/// The style that a base or the metaclass of `class` passes on.
fn inherited_style(db: &Db, class: ClassId, node: &ast::StmtClassDef) -> Option<Style> {
    let metaclass = db.class_of(self::metaclass(db, class));
    let by_metaclass = metaclass.and_then(|meta| mro(db, meta).classes(db).find_map(|c| class_transform(db, c)));
    let style = match by_metaclass {
        // The keywords of its header are the library's settings, and not the options of a dataclass.
        Some(style) if queries::plugin_adopts_dataclass(db, class) => {
            return Some(Style { origin: Origin::Plugin, ..style });
        }
        Some(style) if node.arguments.as_ref()?.find_keyword("metaclass").is_some() => {
            Style { options: style.options - DataclassOptions::FROZEN, origin: Origin::TransformRoot, ..style }
        }
        Some(style) => style,
        None if db.is_metaclass(class) => return None,
        None => mro(db, class).classes(db).skip(1).find_map(|base| class_transform(db, base))?,
    };
    Some(configured(&infer::infer_in_header(db, class.0), style, node.keywords()))
}

/// The style that a decorator of type `decorator` gives a class.
pub(super) fn decorator_style(db: &Db, decorator: Type) -> Option<Style> {
    match record_tag(db, decorator) {
        Some((RecordTag::Dataclass(options), _)) => Some(Style::standard(options)),
        _ if db.known_function(decorator) == Some(KnownFunction::Dataclass) => {
            Some(Style::standard(DataclassOptions::DEFAULT))
        }
        _ => function_transform(db, decorator),
    }
}

fn class_transform(db: &Db, class: ClassId) -> Option<Style> {
    (!class.0.module.is_bundled())
        .then(|| class_decorators(db, class).iter().find_map(|&decorator| transform_style(db, decorator)))?
}

/// The `dataclass_transform` on `function`, or on any of its overloads.
pub(super) fn function_transform(db: &Db, function: Type) -> Option<Style> {
    static TRANSFORM: Query<DefId, Option<Style>> = Query::new();
    let def = match db.kind(function) {
        Kind::BoundMethod { function, .. } => return function_transform(db, *function),
        Kind::Function(function) if !function.def.module.is_bundled() => function.def,
        _ => return None,
    };
    let on_one = |def: DefId| {
        let mut decorators = db.function_node(def)?.decorator_list.iter();
        decorators.find_map(|decorator| transform_style(db, infer::infer_at(db, def).expression(&decorator.expression)))
    };
    db.query(
        &TRANSFORM,
        def,
        || None,
        || on_one(def).or_else(|| infer::overloads(db, def).iter().copied().find_map(on_one)),
    )
}

fn transform_style(db: &Db, decorator: Type) -> Option<Style> {
    let (RecordTag::Transform(options), specifiers) = record_tag(db, decorator)? else { return None };
    Some(Style { options, origin: Origin::Transform, specifiers: specifiers.into() })
}

/// PEP 681 let libraries define `__dataclass_transform__` themselves until `typing` had the decorator.
pub(super) fn is_dataclass_transform(db: &Db, callee: Type) -> bool {
    db.known_function(callee) == Some(KnownFunction::DataclassTransform)
        || matches!(db.kind(callee), Kind::Function(function)
            if db.definition(function.def).name == "__dataclass_transform__")
}

/// The style that the expression `decorator` gives a class.
fn written_style(infer: &mut Infer, decorator: &Expr) -> Option<Style> {
    let db = infer.db;
    decorator_style(db, infer.expression(decorator)).or_else(|| {
        // What a transform returns has an ordinary type, so the call itself has to be read.
        let (call, mut site) = match decorator {
            Expr::Call(call) => (call, infer.quietly()),
            _ => {
                let def = infer.referenced_definition(decorator)?;
                (db.definition(def).kind.value()?.as_call_expr()?, infer::infer_at(db, def))
            }
        };
        let style = function_transform(db, site.expression(&call.func))?;
        Some(configured(&site, style, &call.arguments.keywords))
    })
}

fn configured(infer: &Infer, mut style: Style, keywords: &[ast::Keyword]) -> Style {
    for (option, value) in written_options(infer, keywords, "") {
        style.options.set(option, value.decided().unwrap_or(style.has(option)));
    }
    style
}

/// The options among `keywords`, whose names end in `suffix`.
fn written_options(infer: &Infer, keywords: &[ast::Keyword], suffix: &str) -> Vec<(DataclassOptions, Truthiness)> {
    let option = |keyword: &ast::Keyword| {
        let option = DataclassOptions::of_keyword(keyword.arg.as_ref()?.strip_suffix(suffix)?)?;
        Some((option, infer.db.truthiness(infer.quietly().expression(&keyword.value))))
    };
    keywords.iter().filter_map(option).collect()
}
