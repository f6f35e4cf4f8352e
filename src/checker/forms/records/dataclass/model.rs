//! Pydantic's models. Their metaclass is a `dataclass_transform`, which finds their fields. This adds what a transform
//! cannot say: which values a field converts, under which names it is given, and what becomes of other arguments.

mod config;
mod lax;
mod validation;

use super::fields::{Field, Role};
use crate::checker::call::Outcome;
use crate::checker::prelude::*;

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

impl Db {
    pub(super) fn is_model(&self, class: ClassId) -> bool {
        self.inherits_installed(class, "pydantic.main", "BaseModel")
    }

    fn inherits_installed(&self, class: ClassId, module: &str, name: &str) -> bool {
        self.mro(class).classes(self).any(|base| self.is_installed(base.0, module, name))
    }

    /// Whether `callee` is Pydantic's `Field`.
    pub(super) fn is_model_specifier(&self, callee: Type) -> bool {
        self.function_behind(callee).is_some_and(|def| self.is_installed(def, "pydantic.fields", "Field"))
    }

    /// Pydantic takes a default of `...` to mean that there is none.
    pub(super) fn is_required_marker(&self, default: Type) -> bool {
        self.known_instance_of(default) == Some(KnownClass::EllipsisType)
    }

    /// A name that starts with an underscore is a private attribute, and no field.
    pub(super) fn model_fields(&self, class: ClassId) -> Vec<Field> {
        let is_field =
            |field: &&Field| field.role == Role::Stored && !field.name.starts_with('_') && field.name != config::NAME;
        self.dataclass_fields(class).iter().filter(is_field).cloned().collect()
    }

    pub(super) fn is_frozen_model(&self, class: ClassId) -> bool {
        self.model_config(class).flag(self, "frozen") == Some(true)
    }

    pub(super) fn is_frozen_model_field(&self, class: ClassId, name: &str) -> bool {
        let is_frozen = |field: &Field| self.is_frozen_model(class) || self.validation(field).is_frozen;
        self.is_model(class) && self.model_fields(class).iter().find(|field| field.name == name).is_some_and(is_frozen)
    }

    /// The parameters of the model's `__init__` after `self`, or else the one that it inherits instead.
    pub(super) fn model_parameters(&self, class: ClassId) -> Result<Vec<Parameter>, Option<Symbol>> {
        let (initializer, inherited) = self.inherited_initializer(class);
        let mut parameters = match initializer {
            Initializer::Custom => return Err(inherited),
            Initializer::Settings(def) => self.settings_options(def),
            Initializer::Plain | Initializer::Root | Initializer::Forwarding => Vec::new(),
        };
        let config = self.model_config(class);
        let mut takes_others = config.extra(self) != Some("forbid") || self.inherits_dynamic(class);
        let is_validated_early = self.early_validation(class);
        for field in self.model_fields(class) {
            let mut validation = self.validation(&field);
            validation.is_preprocessed |= is_validated_early(&field.name);
            let input = self.field_input(&field, &validation, &config);
            if initializer == Initializer::Root {
                return Ok(self.root_parameters(input, validation.default));
            }
            let names = config.accepted_names(self, &field.name, &validation.alias);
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

    fn inherited_initializer(&self, class: ClassId) -> (Initializer, Option<Symbol>) {
        let written = self.base_member(class, "__init__", |base| self.final_binding(base, "__init__").is_some());
        let Some((def, owner)) = written.and_then(|written| Some((written.def?, self.owning_class(written.def?)?)))
        else {
            return (Initializer::Custom, written);
        };
        let is = |module, name| self.is_installed(owner.0, module, name);
        let only_forwards = || {
            let signature = self.signature_of(def);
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

    fn settings_options(&self, initializer: DefId) -> Vec<Parameter> {
        let signature = self.signature_of(initializer);
        let options = signature.parameters.iter().skip(1).filter(|parameter| parameter.kind.is_named());
        options.map(|option| Parameter { kind: ParameterKind::KeywordOnly, ..option.clone() }).collect()
    }

    /// A root that may be a mapping can also be given as keywords.
    fn root_parameters(&self, input: Type, default: Option<Type>) -> Vec<Parameter> {
        let root = Parameter::new("root", ParameterKind::Standard, input);
        if !self.is_assignable(self.known_generic(KnownClass::Dict, &[self.str(), Type::ANY]), input) {
            return vec![root.with_default(default)];
        }
        let items = Parameter::new("data", ParameterKind::Keywords, Type::ANY);
        vec![root.with_default(default.or(Some(Type::UNKNOWN))), items]
    }

    /// The keywords that `class` makes use of, if it is sure to drop all others.
    fn kept_keywords(&self, class: ClassId) -> Option<Rc<[Name]>> {
        static KEPT: Query<ClassId, Option<Rc<[Name]>>> = Query::new();
        let compute = || {
            let parameters = self.discards_extras(class).then(|| self.model_parameters(class))?.ok()?;
            Some(parameters.into_iter().filter(|one| one.kind.is_named()).map(|one| one.name).collect())
        };
        self.query(&KEPT, class, || None, compute)
    }

    /// Whether a keyword that names no field of `class` is sure to be dropped without anything seeing it.
    fn discards_extras(&self, class: ClassId) -> bool {
        let config = self.model_config(class);
        let has_unknown_name = |field: &Field| config.may_rename(&self.validation(field).alias);
        config.extra(self) == Some("ignore")
            && self.final_binding(class, "__init__").is_none()
            && self.inherited_initializer(class).0 == Initializer::Plain
            && !self.inherits_dynamic(class)
            && !self.sees_raw_input(class)
            && !self.model_fields(class).iter().any(has_unknown_name)
    }
}

impl Infer<'_> {
    /// Reports the keywords that a model accepts and drops. In a call that is wrong, they are most likely misnamed fields.
    pub(crate) fn check_discarded_arguments(&mut self, call: &ast::ExprCall, callee: Type, outcome: &Outcome) {
        let db = self.db;
        let is_exact = matches!(db.kind(callee), Kind::Class(_) | Kind::GenericAlias(_));
        let is_candidate = is_exact && !call.arguments.keywords.is_empty() && outcome.errors.is_empty();
        let class = db.class_of_class_object(callee).filter(|&class| is_candidate && db.is_model(class));
        let Some((class, kept)) = class.and_then(|class| Some((class, db.kept_keywords(class)?))) else { return };
        for keyword in &call.arguments.keywords {
            if let Some(name) = keyword.arg.as_ref().filter(|name| !kept.contains(&name.id)) {
                let message = format_args!("`{}` has no field `{name}`, and drops this argument", db.class_name(class));
                self.report(Rule::PydanticDiscardedExtraArgument, keyword, message);
            }
        }
    }
}
