//! Field specifiers: calls such as `field(default=0)` that describe a field and are not its value.

use super::fields::Field;
use super::{Origin, Style};
use crate::checker::call::Constraints;
use crate::checker::prelude::*;
use crate::checker::relate::Relation;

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
            let position = db.signature_of(source).positional().iter().position(|parameter| parameter.name == name)?;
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
                    let signature = db.signature_of(source);
                    Some(signature.parameters[signature.position_of(name)?].ty)
                        .filter(|&ty| db.as_literal(ty).is_some())
                }
                default => Some(db.infer_at(source).expression(default)),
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
        let Some(callable) = db.as_callable(converter) else { return Some(unknown) };
        let mut cases = Vec::new();
        for &member in db.union_members(&callable) {
            let Kind::Callable(callable) = db.kind(member) else { return Some(unknown) };
            cases.extend(callable.signatures.iter().filter_map(|signature| db.converting(signature, declared)));
        }
        // Some overloads of a constructor may be for other specialisations of its class.
        let fits = |&(_, output): &(Type, Type)| db.is_assignable(output, declared);
        if db.class_of_class_object(converter).is_some() && cases.iter().any(fits) {
            cases.retain(fits);
        }
        if cases.is_empty() {
            return Some(unknown);
        }
        Some((db.union(cases.iter().map(|case| case.0)), db.union(cases.iter().map(|case| case.1))))
    }
}

impl Db {
    fn is_specifier(&self, callee: Type, style: &Style) -> bool {
        match style.origin {
            Origin::Standard => self.known_function(callee) == Some(KnownFunction::Field),
            Origin::Transform | Origin::TransformRoot | Origin::Model => style.specifiers.contains(&callee),
        }
    }

    /// What `signature` takes and returns if it is called with one argument to get a `wanted`.
    fn converting(&self, signature: &Signature, wanted: Type) -> Option<(Type, Type)> {
        let input = signature.positional().first().or(signature.variadic())?;
        if signature.parameters.iter().skip(1).any(Parameter::is_required) {
            return None;
        }
        let mut constraints = Constraints::new(&signature.type_params);
        Relation::inferring(self, &mut constraints).holds(signature.returns, wanted);
        let solution = constraints.solved(self);
        let solved =
            |ty| self.erase(self.substitute(ty, &solution), signature.type_params.iter().copied(), Type::UNKNOWN);
        Some((solved(input.ty), solved(signature.returns)))
    }
}

impl<'a> Infer<'a> {
    /// Fills in `field` from `value`, if that is a call of a field specifier.
    pub(super) fn specify(&self, field: &mut Field, value: &Expr, style: &Style) -> Option<()> {
        let (db, call) = (self.db, value.as_call_expr()?);
        let callee = Some(self.quietly().expression(&call.func)).filter(|&callee| db.is_specifier(callee, style))?;
        let is_standard = db.known_function(callee) == Some(KnownFunction::Field);
        let source = (!is_standard).then(|| self.quietly().bind_call(call, callee, None).0.source).flatten();
        let specification = Specification { site: self.quietly(), call, source };
        let has_factory = ["default_factory", "factory"].iter().any(|name| call.arguments.find_keyword(name).is_some());
        let default = match specification.given("default") {
            default if is_standard => default,
            default if db.is_model_specifier(callee) => default.filter(|&default| !db.is_required_marker(default)),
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
    pub(in super::super) fn specifier_call(
        &mut self,
        call: &ast::ExprCall,
        callee: Type,
        declared: Option<Type>,
    ) -> Option<Type> {
        let db = self.db;
        let def = self.binder.filter(|&def| db.is_annotation(def) && !def.module.is_bundled())?;
        db.definition(def).kind.value().filter(|value| value.range() == call.range())?;
        let style = db.dataclass_style(db.owning_class(def)?)?;
        if style.origin == Origin::Standard || !db.is_specifier(callee, &style) {
            return None;
        }
        let source = self.quietly().bind_call(call, callee, None).0.source;
        let conversion =
            Specification { site: self.quietly(), call, source }.conversion(declared.unwrap_or(Type::UNKNOWN));
        if let Some((input, output)) = conversion {
            self.check_converting_call(call, callee, input, output);
            return Some(output);
        }
        let returns = self.bind_call(call, callee, declared).0.returns;
        // A specifier that returns a type variable passes itself off as its default.
        let poses_as_value = source
            .and_then(|source| db.declared_return(source))
            .is_some_and(|written| db.as_type_var(written).is_some_and(|var| !var.is_self()));
        Some(if poses_as_value { returns } else { Type::UNKNOWN })
    }

    /// The default may suit any overload of the converter, so they are passed as one callable that takes all they take.
    fn check_converting_call(&mut self, call: &ast::ExprCall, callee: Type, input: Type, output: Type) {
        let db = self.db;
        if !self.is_reporting() {
            return;
        }
        let mut arguments = self.arguments(&call.arguments, false);
        let converter =
            arguments.iter_mut().find(|argument| argument.keyword().is_some_and(|name| name == "converter"));
        if let Some(converter) = converter.filter(|converter| converter.expr.is_none() && !input.is_dynamic()) {
            converter.ty = db.callable([Signature::new(vec![Parameter::anonymous(input)], output)], Flavor::Plain);
        }
        self.call_reporting(callee, &arguments, None, call.range());
    }
}
