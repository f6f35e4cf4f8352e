//! Pydantic's models. Their metaclass is a `dataclass_transform`, which finds their fields. This adds what a transform
//! cannot say: which values a field converts, under which names it is given, and what becomes of other arguments.

mod config;
mod lax;
mod validation;

use std::rc::Rc;

use ruff_python_ast as ast;
use ruff_python_ast::name::Name;

use self::config::{NAME, model_config};
use self::lax::field_input;
use self::validation::{early_validation, sees_raw_input, validation};
use crate::checker::bind::KnownClass;
use crate::checker::call::Outcome;
use crate::checker::classes::{self, Field, Role};
use crate::checker::db::{Db, DefId, Query};
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::relate;
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{ClassId, Kind, Parameter, Symbol, Type};

/// The `__init__` that a model inherits, from the nearest base that writes one.
#[derive(Clone, Copy, PartialEq)]
enum Initializer {
    /// That of `BaseModel`, which takes the fields.
    Plain,
    /// That of `RootModel`, which takes its one field by position.
    Root,
    /// That of `BaseSettings`, which has options of its own and finds missing fields in the environment.
    Settings(DefId),
    /// It takes nothing but `**data`, so it is taken to pass the fields on.
    Forwarding,
    Custom,
}

pub(crate) fn is_model(db: &Db, class: ClassId) -> bool {
    inherits_installed(db, class, "pydantic.main", "BaseModel")
}

fn inherits_installed(db: &Db, class: ClassId, module: &str, name: &str) -> bool {
    classes::mro(db, class).classes(db).any(|base| db.is_installed(base.0, module, name))
}

/// Whether `callee` is Pydantic's `Field`.
pub(super) fn is_model_specifier(db: &Db, callee: Type) -> bool {
    db.function_behind(callee).is_some_and(|def| db.is_installed(def, "pydantic.fields", "Field"))
}

/// Pydantic takes a default of `...` to mean that there is none.
pub(super) fn is_required_marker(db: &Db, default: Type) -> bool {
    db.known_instance_of(default) == Some(KnownClass::EllipsisType)
}

/// The member `name` that Pydantic generates for the model `class`.
pub(super) fn model_member(db: &Db, class: ClassId, name: &str) -> Option<Symbol> {
    let method = |parameters, returns| Some(classes::generated_method(db, class, parameters, returns));
    match name {
        "__init__" => match model_parameters(db, class) {
            Ok(parameters) => method(parameters, Type::NONE),
            Err(inherited) => inherited,
        },
        "__replace__" if db.target.version >= ast::PythonVersion::PY313 => {
            let fields = model_fields(db, class);
            let parameters = fields.iter().map(|field| classes::replacement_parameter(&field.name, field.ty));
            method(parameters.collect(), db.identity_instance(class))
        }
        "__hash__" if is_frozen_model(db, class) => method(Vec::new(), db.int()),
        _ => None,
    }
}

/// A name that starts with an underscore is a private attribute, and no field.
pub(crate) fn model_fields(db: &Db, class: ClassId) -> Vec<Field> {
    let is_field = |field: &&Field| field.role == Role::Stored && !field.name.starts_with('_') && field.name != NAME;
    classes::dataclass_fields(db, class).iter().filter(is_field).cloned().collect()
}

pub(crate) fn is_frozen_model(db: &Db, class: ClassId) -> bool {
    model_config(db, class).flag(db, "frozen") == Some(true)
}

pub(crate) fn is_frozen_model_field(db: &Db, class: ClassId, name: &str) -> bool {
    let is_frozen = |field: &Field| is_frozen_model(db, class) || validation(db, field).is_frozen;
    is_model(db, class) && model_fields(db, class).iter().find(|field| field.name == name).is_some_and(is_frozen)
}

/// The parameters of the model's `__init__` after `self`, or else the one that it inherits instead.
pub(crate) fn model_parameters(db: &Db, class: ClassId) -> Result<Vec<Parameter>, Option<Symbol>> {
    let (initializer, inherited) = inherited_initializer(db, class);
    let mut parameters = match initializer {
        Initializer::Custom => return Err(inherited),
        Initializer::Settings(def) => settings_options(db, def),
        Initializer::Plain | Initializer::Root | Initializer::Forwarding => Vec::new(),
    };
    let config = model_config(db, class);
    let mut takes_others = config.extra(db) != Some("forbid") || db.inherits_dynamic(class);
    let is_validated_early = early_validation(db, class);
    for field in model_fields(db, class) {
        let mut validation = self::validation(db, &field);
        validation.is_preprocessed |= is_validated_early(&field.name);
        let input = field_input(db, &field, &validation, &config);
        if initializer == Initializer::Root {
            return Ok(root_parameters(db, input, validation.default));
        }
        let names = config.accepted_names(db, &field.name, &validation.alias);
        let is_open = config.may_rename(&validation.alias);
        takes_others |= is_open;
        // No signature can say that one of two names is needed.
        let may_be_omitted = is_open || names.len() > 1 || matches!(initializer, Initializer::Settings(_));
        let default = validation.default.or(may_be_omitted.then_some(Type::UNKNOWN));
        for name in names {
            if parameters.iter().all(|earlier| earlier.name != name) {
                parameters.push(Parameter::new(name, ParameterKind::KeywordOnly, input).with_default(default));
            }
        }
    }
    let mut rest = String::from("extra");
    while parameters.iter().any(|parameter| parameter.name == rest) {
        rest.push('_');
    }
    parameters.extend(takes_others.then(|| Parameter::new(rest, ParameterKind::Keywords, Type::ANY)));
    Ok(parameters)
}

fn inherited_initializer(db: &Db, class: ClassId) -> (Initializer, Option<Symbol>) {
    let written =
        classes::base_member(db, class, "__init__", |base| classes::final_binding(db, base, "__init__").is_some());
    let Some((def, owner)) = written.and_then(|written| Some((written.def?, db.owning_class(written.def?)?))) else {
        return (Initializer::Custom, written);
    };
    let is = |module, name| db.is_installed(owner.0, module, name);
    let only_forwards = || {
        let signature = infer::signature_of(db, def);
        signature.keywords().is_some() && signature.parameters.iter().skip(1).all(|other| other.kind.is_star())
    };
    let initializer = if is("pydantic.main", "BaseModel") {
        Initializer::Plain
    } else if is("pydantic.root_model", "RootModel") {
        Initializer::Root
    } else if is("pydantic_settings.main", "BaseSettings") {
        Initializer::Settings(def)
    } else if only_forwards() {
        Initializer::Forwarding
    } else {
        Initializer::Custom
    };
    (initializer, written)
}

fn settings_options(db: &Db, initializer: DefId) -> Vec<Parameter> {
    let signature = infer::signature_of(db, initializer);
    let options = signature.parameters.iter().skip(1).filter(|parameter| parameter.kind.is_named());
    options.map(|option| Parameter { kind: ParameterKind::KeywordOnly, ..option.clone() }).collect()
}

/// A root that may be a mapping can also be given as keywords.
fn root_parameters(db: &Db, input: Type, default: Option<Type>) -> Vec<Parameter> {
    let root = Parameter::new("root", ParameterKind::Standard, input);
    if !relate::is_assignable(db, db.known_generic(KnownClass::Dict, &[db.str(), Type::ANY]), input) {
        return vec![root.with_default(default)];
    }
    let items = Parameter::new("data", ParameterKind::Keywords, Type::ANY);
    vec![root.with_default(default.or(Some(Type::UNKNOWN))), items]
}

/// The keywords that `class` makes use of, if it is sure to drop all others.
fn kept_keywords(db: &Db, class: ClassId) -> Option<Rc<[Name]>> {
    static KEPT: Query<ClassId, Option<Rc<[Name]>>> = Query::new();
    let compute = || {
        let parameters = discards_extras(db, class).then(|| model_parameters(db, class))?.ok()?;
        Some(parameters.into_iter().filter(|one| one.kind.is_named()).map(|one| one.name).collect())
    };
    db.query(&KEPT, class, || None, compute)
}

/// Whether a keyword that names no field of `class` is sure to be dropped without anything seeing it.
fn discards_extras(db: &Db, class: ClassId) -> bool {
    let config = model_config(db, class);
    let has_unknown_name = |field: &Field| config.may_rename(&validation(db, field).alias);
    config.extra(db) == Some("ignore")
        && classes::final_binding(db, class, "__init__").is_none()
        && inherited_initializer(db, class).0 == Initializer::Plain
        && !db.inherits_dynamic(class)
        && !sees_raw_input(db, class)
        && !model_fields(db, class).iter().any(has_unknown_name)
}

/// Reports the keywords that a model accepts and drops. In a call that is wrong, they are most likely misnamed fields.
pub(crate) fn check_discarded_arguments(infer: &mut Infer, call: &ast::ExprCall, callee: Type, outcome: &Outcome) {
    let db = infer.db;
    let is_exact = matches!(db.kind(callee), Kind::Class(_) | Kind::GenericAlias(_));
    let is_candidate = is_exact && !call.arguments.keywords.is_empty() && outcome.errors.is_empty();
    let class = db.class_of_class_object(callee).filter(|&class| is_candidate && is_model(db, class));
    let Some((class, kept)) = class.and_then(|class| Some((class, kept_keywords(db, class)?))) else { return };
    for keyword in &call.arguments.keywords {
        if let Some(name) = keyword.arg.as_ref().filter(|name| !kept.contains(&name.id)) {
            let message = format_args!("`{}` has no field `{name}`, and drops this argument", db.class_name(class));
            infer.report(Rule::PydanticDiscardedExtraArgument, keyword, message);
        }
    }
}
