//! Reading `value.name`.

use ruff_python_ast::{self as ast, Expr};

use super::Infer;
use super::definitions::binding_type;
use crate::checker::registry::Rule;
use crate::checker::types::{Kind, Qualifiers, Symbol, Type, TypeVarKind};
use crate::checker::{members, queries};

impl Infer<'_> {
    pub(super) fn attribute(&mut self, expr: &Expr, attribute: &ast::ExprAttribute) -> Type {
        let db = self.db;
        let object = self.expression(&attribute.value);
        if attribute.attr.is_empty() {
            return Type::ERROR;
        }
        let member = members::member(db, object, &attribute.attr);
        if self.is_reporting() {
            self.check_attribute_exists(attribute, object, member);
            member.into_iter().for_each(|member| self.check_attribute_read(attribute, object, member));
        }
        self.narrowed_member(expr, member.map_or(Type::ERROR, |member| member.ty))
    }

    fn check_attribute_read(&mut self, attribute: &ast::ExprAttribute, object: Type, member: Symbol) {
        let (db, name) = (self.db, &attribute.attr.id);
        let is_explained = self.report_getter_call(attribute, object);
        if member.is_refused && !is_explained {
            self.report(
                Rule::InvalidAttributeAccess,
                attribute,
                format_args!("Reading `{name}` of `{}` makes a call that its getter does not accept", db.show(object)),
            );
        }
        self.check_type_erasure(attribute, object);
        let getter = || {
            let def =
                member.def.filter(|&def| db.function_node(def).is_some_and(|node| !node.decorator_list.is_empty()))?;
            let Kind::Property(property) = db.kind(binding_type(db, def)) else { return None };
            if !matches!(db.kind(member.ty), Kind::Property(_)) { property.getter } else { None }
        };
        self.check_deprecated(getter().unwrap_or(member.ty), attribute.attr.range);
        if matches!(db.kind(member.ty), Kind::Function(_) | Kind::Callable(_)) {
            self.check_deprecated_wrapper(member.def, member.ty, attribute.attr.range);
        }
    }

    /// Reports what a plug-in says of the getter, `__get__` or `__getattr__` that the read calls.
    /// Tells whether that refuses it.
    fn report_getter_call(&mut self, attribute: &ast::ExprAttribute, object: Type) -> bool {
        let (db, name, at) = (self.db, &attribute.attr.id, attribute.range);
        let instance = db.upper_bound(object);
        if db.class_of(instance).is_none_or(|class| db.is_standard_class(class)) {
            return false;
        }
        match members::class_member(db, instance, name).map(|found| (found.symbol.ty, db.kind(found.symbol.ty))) {
            Some((_, Kind::Property(property))) => {
                property.getter.is_some_and(|getter| self.report_implicit_call(getter, &[object], at))
            }
            Some((descriptor, Kind::Instance(_))) => {
                self.report_special_call(descriptor, "__get__", &[object, db.type_of_value(object)], at)
            }
            Some(_) => false,
            None => {
                members::dunder(db, instance, "__getattr__").is_some()
                    && members::defined_member(db, object, name).is_none()
                    && self.report_special_call(object, "__getattr__", &[db.str_literal(name)], at)
            }
        }
    }

    /// A class's arguments do not exist at run time, so the class cannot hold an attribute that depends on them.
    pub(crate) fn check_type_erasure(&mut self, attribute: &ast::ExprAttribute, object: Type) {
        let (db, name) = (self.db, &attribute.attr.id);
        let is_exact = matches!(db.kind(object), Kind::Class(_) | Kind::GenericAlias(_));
        let Some(class) = is_exact.then(|| db.class_of_class_object(object)).flatten() else { return };
        let mut params = queries::class_type_params(db, class).to_vec();
        params.retain(|param| param.kind != TypeVarKind::ParamSpec);
        let is_erased = |member: Symbol| {
            member.def.is_some()
                && !db.has_class_value(member)
                && !member.qualifiers.contains(Qualifiers::CLASS_VAR)
                && db.mentions(member.ty, &params)
                && members::slot_owner(db, class, name).is_none()
                && members::descriptor_method(db, member.ty, "__get__").is_none()
        };
        if !params.is_empty()
            && members::class_member(db, db.identity_instance(class), name).is_some_and(|found| is_erased(found.symbol))
        {
            self.report(
                Rule::InvalidAttributeAccess,
                attribute,
                format_args!("The type of `{name}` depends on the arguments of the class, so only instances have it"),
            );
        }
    }

    pub(crate) fn check_attribute_exists(
        &mut self,
        attribute: &ast::ExprAttribute,
        object: Type,
        member: Option<Symbol>,
    ) {
        let (db, name) = (self.db, &attribute.attr.id);
        if member.is_some_and(|member| member.is_definitely_bound) {
            return;
        }
        let cases = db.map_union(db.upper_bound(object), |case| match db.kind(case) {
            Kind::NewType(_) if matches!(db.kind(db.fallback(case)), Kind::Union(_)) => db.fallback(case),
            _ => case,
        });
        let lacking = db.filter_union(cases, |case| members::member(db, case, name).is_none());
        match db.kind(object) {
            Kind::Module { module, .. }
                if member.is_none() && members::submodule(db, *module, name, self.module.id).is_some() =>
            {
                self.report(
                    Rule::PossiblyMissingSubmodule,
                    attribute,
                    format_args!("The submodule `{name}` may not have been imported"),
                );
            }
            _ if lacking.is_never() => {
                self.report(
                    Rule::PossiblyMissingAttribute,
                    attribute,
                    format_args!("`{}` may have no attribute `{name}`", db.show(object)),
                );
            }
            _ => self.report(
                Rule::UnresolvedAttribute,
                attribute,
                format_args!("`{}` has no attribute `{name}`", db.show(lacking)),
            ),
        }
    }
}
