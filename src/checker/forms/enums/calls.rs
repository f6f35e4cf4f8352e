//! Calling an enum: to look up a member, or, if it has none, to make a new enum.

use super::table::Assigned;
use crate::checker::prelude::*;
use crate::checker::syntax::elements;

impl Infer<'_> {
    pub(in crate::checker::forms) fn enum_call(&mut self, call: &ast::ExprCall, callee: Type) -> Option<Type> {
        let db = self.db;
        let class = db.class_of_class_object(callee).filter(|&class| db.is_enum(class))?;
        let has_members = db.enum_table(class).is_some_and(|table| !table.is_complete || !table.members.is_empty());
        if !has_members && !db.inherits_known(class, KnownClass::Enum) {
            return None;
        }
        let is_making = db.is_in_enum_module(class) || call.arguments.find_argument_value("names", 1).is_some();
        let method = db.dunder(callee, "__call__")?.ty;
        let is_standard = db.class_of(db.metaclass(class)).is_some_and(|it| db.user_member(it, "__call__").is_none());
        if is_standard && is_making && !has_members && matches!(db.kind(callee), Kind::Class(_)) {
            return self.functional_enum(call, class, method);
        }
        // A lookup runs neither `__new__` nor `__init__`.
        let returns = self.bind_call(call, method, None).0.returns;
        if is_standard && has_members { db.instance_of_class_object(callee) } else { Some(returns) }
    }

    /// `Enum("Name", names)`, where `method` is the `__call__` of the metaclass of `base`.
    fn functional_enum(&mut self, call: &ast::ExprCall, base: ClassId, method: Type) -> Option<Type> {
        let db = self.db;
        let class = ClassId(self.module.def_of(call)?);
        let Kind::Callable(overloads) = db.kind(db.as_callable(method)?) else { return None };
        let signature = overloads.signatures.iter().find(|signature| signature.position_of("start").is_some())?;
        let written = call.arguments.find_argument_value("value", 0)?;
        let (name, names) = (self.quietly().expression(written), call.arguments.find_argument_value("names", 1));
        if self.is_reporting() {
            let (outcome, _) = self.bind_call(call, db.callable([signature.clone()], Flavor::Plain), None);
            if let Some(names) = names.filter(|names| outcome.errors.is_empty() && unpacks(names)) {
                self.report(
                    Rule::InvalidArgumentType,
                    names,
                    format_args!("The members of an enum must be written out"),
                );
            }
            if names.is_some() && db.is_assignable(name, db.str()) {
                self.check_made_name(class, name, written.range());
            }
        }
        let is_named = db.as_str(name).is_some() && names.is_some();
        Some(if is_named { db.class_object(class) } else { db.subclass_of(db.default_instance(base)) })
    }

    /// The names in `"A B"`, `"A, B"` or `["A", "B"]`.
    pub(super) fn listed_names(&mut self, names: &Expr) -> Option<Vec<Name>> {
        let db = self.db;
        if let Some(elements) = elements(names) {
            return elements.iter().map(|element| db.as_str(self.expression(element)).map(Name::new)).collect();
        }
        let ty = self.expression(names);
        match db.as_tuple(ty) {
            Some(tuple) => tuple.as_fixed()?.iter().map(|&element| db.as_str(element).map(Name::new)).collect(),
            None => Some(db.as_str(ty)?.replace(',', " ").split_whitespace().map(Name::new).collect()),
        }
    }

    /// The names and values in `{"A": 1}` or `[("A", 1)]`.
    fn listed_pairs(&mut self, pairs: &Expr) -> Option<Vec<(Name, Assigned)>> {
        let db = self.db;
        let mut pair =
            |name, value| Some((Name::new(db.as_str(self.expression(name))?), db.as_assigned(self.expression(value))));
        match pairs {
            Expr::Dict(display) => display.iter().map(|item| pair(item.key.as_ref()?, &item.value)).collect(),
            _ => {
                let each = elements(pairs)?.iter().map(|element| match elements(element)? {
                    [name, value] => pair(name, value),
                    _ => None,
                });
                each.collect()
            }
        }
    }
}

impl Db {
    pub(in crate::checker::forms) fn functional_enum_bases(&self, class: ClassId) -> Option<Vec<Type>> {
        let call = self.call_node(class.0)?;
        let mut infer = self.infer_at(class.0);
        let base = infer.expression(&call.func);
        self.class_of_class_object(base).filter(|&base| self.inherits_known(base, KnownClass::Enum))?;
        let mixin = call.arguments.find_keyword("type").map(|keyword| infer.expression(&keyword.value));
        let is_mixin = |&ty: &Type| ty.is_dynamic() || matches!(self.kind(ty), Kind::Class(_) | Kind::GenericAlias(_));
        Some(mixin.filter(is_mixin).into_iter().chain([base]).collect())
    }

    /// The members of the enum that a call makes, if they are all written out.
    pub(super) fn listed_members(&self, class: ClassId) -> Option<Vec<(Name, Assigned, Option<DefId>)>> {
        let DefinitionKind::Call(ast::ExprCall { arguments, .. }) = self.definition(class.0).kind else { return None };
        if arguments.args.len() + usize::from(arguments.find_keyword("names").is_some()) > 2 {
            return None;
        }
        let (mut infer, names) = (self.infer_at(class.0), arguments.find_argument_value("names", 1)?);
        let start = arguments.find_keyword("start").map(|keyword| infer.expression(&keyword.value));
        let start = start.filter(|&start| self.is_assignable(start, self.int()));
        let start =
            start.map_or(Some(1), |start| self.as_int(start)).map_or(self.int(), |start| self.int_literal(start));
        let members = match infer.listed_names(names) {
            Some(names) => names.into_iter().map(|name| (name, Assigned::Automatic(start))).collect(),
            None => infer.listed_pairs(names)?,
        };
        Some(members.into_iter().map(|(name, assigned)| (name, assigned, None)).collect())
    }

    /// The callable that `class_object` is, if it is an enum with members: it takes a value and gives its member.
    pub(crate) fn enum_lookup(&self, class_object: Type) -> Option<Type> {
        let class = self.class_of_class_object(class_object)?;
        self.enum_members(class).filter(|members| !members.is_empty())?;
        let hooks = self.enum_hooks(class);
        let is_plain = !hooks.is_declared_by_user && !hooks.may_replace_value();
        let value = hooks.declared_value.filter(|_| is_plain).unwrap_or(Type::OBJECT);
        let parameters = vec![Parameter::new("value", ParameterKind::Standard, value)];
        Some(self.callable([Signature::new(parameters, self.instance_of_class_object(class_object)?)], Flavor::Plain))
    }
}

fn unpacks(display: &Expr) -> bool {
    match display {
        Expr::Dict(display) => display.iter().any(|item| item.key.is_none()),
        _ => elements(display).is_some_and(|elements| elements.iter().any(Expr::is_starred_expr)),
    }
}
