//! Field specifiers: calls such as `field(default=0)` that describe a field and are not its value.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::Ranged;

use super::fields::Field;
use super::{Origin, Style, dataclass_style};
use crate::checker::bind::KnownFunction;
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Contextual, Infer};
use crate::checker::relate::{self, Relation};
use crate::checker::solve::{InferenceTable, Promotion};
use crate::checker::types::{CallableKind, Kind, Parameter, Signature, Type};
use crate::checker::{call, queries};

/// A call of a field specifier, bound to the overload that takes it.
struct Specification<'a> {
    site: Infer<'a>,
    call: &'a ast::ExprCall,
    /// The `def` that is called.
    source: Option<DefId>,
}

impl Specification<'_> {
    fn given(&self, name: &str) -> Option<Type> {
        let db = self.site.db;
        let by_position = || {
            let source = self.source?;
            let receivers = usize::from(db.owning_class(source).is_some());
            let position =
                infer::signature_of(db, source).positional().iter().position(|parameter| parameter.name == name)?;
            self.call.arguments.find_positional(position.checked_sub(receivers)?)
        };
        let value = self.call.arguments.find_keyword(name).map(|keyword| &keyword.value).or_else(by_position)?;
        Some(self.site.quietly().expression(value))
    }

    /// The argument `name`, or else what the parameter's default says. For `= ...` that is its annotation.
    fn effective(&self, name: &str) -> Option<Type> {
        let db = self.site.db;
        self.given(name).or_else(|| {
            let source = self.source.filter(|source| !source.module.is_bundled())?;
            let parameter = db.function_node(source)?.parameters.find(name)?;
            match parameter.default.as_deref()? {
                Expr::EllipsisLiteral(_) => {
                    let signature = infer::signature_of(db, source);
                    Some(signature.parameters[signature.position_of(name)?].ty)
                        .filter(|&ty| db.as_literal(ty).is_some())
                }
                default => Some(infer::infer_at(db, source).expression(default)),
            }
        })
    }

    fn flag(&self, name: &str) -> Option<bool> {
        self.site.db.as_bool(self.effective(name)?)
    }

    /// What the converter takes and what it returns, for a field of type `declared`.
    fn conversion(&self, declared: Type) -> Option<(Type, Type)> {
        let db = self.site.db;
        let converter = self.effective("converter").filter(|&converter| converter != Type::NONE)?;
        let unknown = (Type::UNKNOWN, Type::UNKNOWN);
        let Some(callable) = call::as_callable(db, converter) else { return Some(unknown) };
        let mut cases = Vec::new();
        for &member in db.union_members(&callable) {
            let Kind::Callable(callable) = db.kind(member) else { return Some(unknown) };
            cases.extend(callable.signatures.iter().filter_map(|signature| converting(db, signature, declared)));
        }
        // Some overloads of a constructor may be for other specialisations of its class.
        let fits = |&(_, output): &(Type, Type)| relate::is_assignable(db, output, declared);
        if db.class_of_class_object(converter).is_some() && cases.iter().any(fits) {
            cases.retain(fits);
        }
        if cases.is_empty() {
            return Some(unknown);
        }
        Some((db.union(cases.iter().map(|case| case.0)), db.union(cases.iter().map(|case| case.1))))
    }
}

fn is_specifier(db: &Db, callee: Type, style: &Style) -> bool {
    match style.origin {
        Origin::Standard => db.known_function(callee) == Some(KnownFunction::Field),
        Origin::Transform | Origin::TransformRoot | Origin::Plugin => style.specifiers.contains(&callee),
    }
}

/// What `signature` takes and returns if it is called with one argument to get a `wanted`.
fn converting(db: &Db, signature: &Signature, wanted: Type) -> Option<(Type, Type)> {
    let input = signature.positional().first().or(signature.variadic())?;
    if signature.parameters.iter().skip(1).any(Parameter::is_required) {
        return None;
    }
    let mut table = InferenceTable::new(&signature.type_params);
    Relation::inferring(db, &mut table).holds(signature.returns, wanted);
    let solution = table.solve(db, Promotion::None).solved(db);
    let solved = |ty| db.erase(db.substitute(ty, &solution), signature.type_params.iter().copied(), Type::UNKNOWN);
    Some((solved(input.ty), solved(signature.returns)))
}

/// Fills in `field` from `value`, if that is a call of a field specifier.
pub(super) fn specify(infer: &Infer, field: &mut Field, value: &Expr, style: &Style) -> Option<()> {
    let (db, call) = (infer.db, value.as_call_expr()?);
    let callee = Some(infer.quietly().expression(&call.func)).filter(|&callee| is_specifier(db, callee, style))?;
    let is_standard = db.known_function(callee) == Some(KnownFunction::Field);
    let source = (!is_standard).then(|| infer.quietly().bind_call(call, callee, None).0.source).flatten();
    let specification = Specification { site: infer.quietly(), call, source };
    let has_factory = ["default_factory", "factory"].iter().any(|name| call.arguments.find_keyword(name).is_some());
    let default = match specification.given("default") {
        default if is_standard => default,
        Some(default) if let Some(meant) = queries::plugin_field_default(db, callee, default) => meant,
        // Another specifier may not use its default as it is.
        default => default.map(|_| Type::UNKNOWN),
    };
    field.default = default.or(has_factory.then_some(Type::UNKNOWN));
    field.in_init = specification.flag("init").unwrap_or(true);
    if !is_standard || db.target.version >= ast::PythonVersion::PY310 {
        field.is_keyword_only = specification.flag("kw_only").unwrap_or(field.is_keyword_only);
    }
    field.alias = specification.effective("alias").and_then(|alias| db.as_str(alias)).map(Name::new);
    field.input = specification.conversion(field.ty).map(|(input, _)| input);
    Some(())
}

/// A transform's specifier as the value of a field. Its type is that of what the field will hold, if known.
pub(crate) fn specifier_call(
    infer: &mut Infer,
    call: &ast::ExprCall,
    callee: Type,
    declared: Option<Type>,
) -> Option<Type> {
    let db = infer.db;
    let def = infer.type_var_owner.filter(|&def| db.is_annotation(def) && !def.module.is_bundled())?;
    db.definition(def).kind.value().filter(|value| value.range() == call.range())?;
    let style = dataclass_style(db, db.owning_class(def)?)?;
    if style.origin == Origin::Standard || !is_specifier(db, callee, &style) {
        return None;
    }
    let source = infer.quietly().bind_call(call, callee, None).0.source;
    let conversion =
        Specification { site: infer.quietly(), call, source }.conversion(declared.unwrap_or(Type::UNKNOWN));
    if let Some((input, output)) = conversion {
        check_converting_call(infer, call, callee, input, output);
        return Some(output);
    }
    let returns = infer.bind_call(call, callee, declared).0.returns;
    // A specifier that returns a type variable passes itself off as its default.
    let poses_as_value = source
        .and_then(|source| infer::declared_return(db, source))
        .is_some_and(|written| db.as_type_var(written).is_some_and(|var| !var.is_self()));
    Some(if poses_as_value { returns } else { Type::UNKNOWN })
}

/// The default may suit any overload of the converter, so they are passed as one callable that takes all they take.
fn check_converting_call(infer: &mut Infer, call: &ast::ExprCall, callee: Type, input: Type, output: Type) {
    let db = infer.db;
    if !infer.is_reporting() {
        return;
    }
    let mut arguments = infer.arguments(&call.arguments, Contextual::Dependent);
    let converter = arguments.iter_mut().find(|argument| argument.keyword().is_some_and(|name| name == "converter"));
    if let Some(converter) = converter.filter(|converter| converter.expr.is_none() && !input.is_dynamic()) {
        converter.ty = db.callable([Signature::new(vec![Parameter::anonymous(input)], output)], CallableKind::Plain);
    }
    infer.call_reporting(callee, &arguments, None, call.range());
}
