//! What is said of one field beside its type: in `Field(…)`, in `Annotated[…]`, and by the model's validators.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};

use super::{is_model_specifier, is_required_marker};
use crate::checker::bind::{DefinitionKind, SpecialForm};
use crate::checker::classes::{self, Field};
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Infer};
use crate::checker::limits::MAX_ANNOTATION_WRAPPERS;
use crate::checker::syntax::items;
use crate::checker::types::{ClassId, Type};

const VALIDATORS: &str = "pydantic.functional_validators";

#[derive(Default)]
pub(super) enum Alias {
    #[default]
    None,
    Named(Name),
    /// It is computed, or is a path or a choice of names.
    Unknown,
}

#[derive(Default)]
pub(super) struct Validation {
    pub(super) default: Option<Type>,
    pub(super) alias: Alias,
    /// `None` leaves it to the model.
    pub(super) is_strict: Option<bool>,
    pub(super) is_frozen: bool,
    /// A validator gets the value first, and may make anything of it.
    pub(super) is_preprocessed: bool,
}

impl Validation {
    /// Takes in the metadata of `annotation`, innermost first.
    fn read_annotation(&mut self, infer: &mut Infer, annotation: &Expr, wrappers: usize) {
        let (db, wrappers) = (infer.db, wrappers + 1);
        match annotation {
            _ if wrappers > MAX_ANNOTATION_WRAPPERS => {}
            Expr::StringLiteral(string) => {
                if let Some(inner) = infer.module.unquote(string) {
                    infer.deferred(|infer| self.read_annotation(infer, inner, wrappers));
                }
            }
            Expr::Subscript(subscript) => match (infer.form_of(annotation), items(subscript)) {
                (Some(SpecialForm::Annotated), [inner, metadata @ ..]) => {
                    self.read_annotation(infer, inner, wrappers);
                    metadata.iter().for_each(|value| self.read_call(infer, value));
                }
                (Some(SpecialForm::Final), [inner]) => self.read_annotation(infer, inner, wrappers),
                _ => self.read_annotation(infer, &subscript.value, wrappers),
            },
            _ => {
                if let Some(alias) = infer.named_alias(annotation)
                    && let Some(value) = infer::alias_expression(db, alias)
                {
                    self.read_annotation(&mut infer::infer_in_alias(db, alias), value, wrappers);
                }
            }
        }
    }

    fn read_call(&mut self, infer: &mut Infer, value: &Expr) {
        let (db, Expr::Call(call)) = (infer.db, value) else { return };
        let callee = infer.expression(&call.func);
        let mut given =
            |name, position| call.arguments.find_argument_value(name, position).map(|it| infer.expression(it));
        if is_model_specifier(db, callee) {
            let factory = given("default_factory", usize::MAX).map(|_| Type::UNKNOWN);
            let default = given("default", 0).filter(|&default| !is_required_marker(db, default));
            self.default = default.or(factory).or(self.default);
            let mut aliases = ["validation_alias", "alias"].into_iter().filter_map(|name| given(name, usize::MAX));
            if let Some(alias) = aliases.find(|&alias| alias != Type::NONE) {
                self.alias = db.as_str(alias).map_or(Alias::Unknown, |alias| Alias::Named(Name::new(alias)));
            }
            let mut flag = |name| db.as_bool(given(name, usize::MAX)?);
            self.is_strict = flag("strict").or(self.is_strict);
            self.is_frozen = flag("frozen").unwrap_or(self.is_frozen);
        } else if let Some(ClassId(class)) = db.class_of_class_object(callee) {
            if db.is_installed(class, "pydantic.types", "Strict") {
                self.is_strict = given("strict", 0).map_or(Some(true), |strict| db.as_bool(strict));
            }
            let runs_first = ["BeforeValidator", "PlainValidator", "WrapValidator"];
            self.is_preprocessed |= runs_first.iter().any(|name| db.is_installed(class, VALIDATORS, name));
        }
    }
}

/// What the declaration of `field` says.
pub(super) fn validation(db: &Db, field: &Field) -> Validation {
    let mut validation = Validation::default();
    let declared =
        classes::body_definitions(db, field.owner, &field.name).into_iter().rfind(|&def| db.is_annotation(def));
    if let Some(def) = declared
        && let DefinitionKind::Annotated(statement) = db.definition(def).kind
    {
        let mut infer = infer::infer_at(db, def);
        infer.deferred(|infer| validation.read_annotation(infer, &statement.annotation, 0));
        statement.value.iter().for_each(|value| validation.read_call(&mut infer, value));
    }
    validation.default = field.default.or(validation.default);
    validation
}

/// The test of whether a validator of the model `class` gets the field of that name first.
pub(super) fn early_validation(db: &Db, class: ClassId) -> impl Fn(&str) -> bool {
    let mut names = Vec::new();
    for (def, call) in early_validators(db, class, "field_validator") {
        names.extend(call.arguments.args.iter().map(|name| db.as_str(infer::infer_at(db, def).expression(name))));
    }
    move |field| names.iter().any(|name| name.is_none_or(|name| name == "*" || name == field))
}

/// Whether a validator of the model gets all the arguments before the fields take theirs.
pub(super) fn sees_raw_input(db: &Db, class: ClassId) -> bool {
    !early_validators(db, class, "model_validator").is_empty()
}

/// The methods of `class` and its bases that `decorator` makes run before Pydantic's own validation, with its call.
fn early_validators<'db>(db: &'db Db, class: ClassId, decorator: &str) -> Vec<(DefId, &'db ast::ExprCall)> {
    let mut found = Vec::new();
    for owner in classes::mro(db, class).classes(db).filter(|&owner| !db.is_standard_class(owner)) {
        let module = db.module(owner.0.module);
        let body = db.class_node(owner).into_iter().flat_map(|node| &node.body);
        for def in body.filter_map(|statement| module.def_of(statement.as_function_def_stmt()?)) {
            let mut infer = infer::infer_at(db, def);
            for call in db.definition(def).kind.decorators().iter().filter_map(|it| it.expression.as_call_expr()) {
                let callee = db.function_behind(infer.expression(&call.func));
                if callee.is_some_and(|callee| db.is_installed(callee, VALIDATORS, decorator))
                    && let Some(mode) = call.arguments.find_keyword("mode")
                    && db.as_str(infer.expression(&mode.value)) != Some("after")
                {
                    found.push((def, call));
                }
            }
        }
    }
    found
}
