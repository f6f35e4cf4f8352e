//! Type aliases in all their spellings, and `NewType`.

use super::annotation::{is_dotted_name, items};
use crate::checker::prelude::*;
use crate::checker::types::Tag;

impl Db {
    /// Whether `def` is `X: TypeAlias = …`, or an assignment whose value reads as a type expression.
    pub(crate) fn is_assigned_alias(&self, def: DefId) -> bool {
        static IS_ALIAS: Query<DefId, bool> = Query::new();
        let definition = self.definition(def);
        match (definition.kind, definition.kind.value()) {
            _ if definition.known.is_some() => false,
            (DefinitionKind::Annotated(_), Some(_)) => {
                self.declaration(def).is_some_and(|declaration| declaration.is_alias)
            }
            (_, Some(value @ (Expr::Subscript(_) | Expr::BinOp(_)))) => self.query(
                &IS_ALIAS,
                def,
                || true,
                || self.declared_for(def).is_none() && self.infer_at(def).reads_as_type(value),
            ),
            _ => false,
        }
    }

    /// Whether `def` says that it is an alias: by `type`, by `TypeAlias` or as a call of `TypeAliasType`.
    pub(super) fn is_explicit_alias(&self, def: DefId) -> bool {
        match self.definition(def).kind {
            DefinitionKind::TypeAlias(_) => true,
            DefinitionKind::Annotated(_) => self.is_assigned_alias(def),
            DefinitionKind::Call(_) => {
                self.called_class(def).is_some_and(|class| self.is_known(class, KnownClass::TypeAliasType))
            }
            _ => false,
        }
    }

    pub(crate) fn alias_expression(&self, def: DefId) -> Option<&Expr> {
        match self.definition(def).kind {
            DefinitionKind::TypeAlias(alias) => Some(&alias.value),
            DefinitionKind::Call(call) => call.arguments.find_argument_value("value", 1),
            kind => kind.value(),
        }
    }

    /// Where the value of the alias `def` is evaluated.
    pub(crate) fn infer_in_alias(&self, def: DefId) -> Infer<'_> {
        let mut infer = self.infer_at(def);
        if let DefinitionKind::TypeAlias(alias) = self.definition(def).kind {
            infer.scope = infer.index().scope_of(alias).unwrap_or(infer.scope);
        }
        Infer { binder: Some(def), is_deferred: infer.is_never_run(self.definition(def).range), ..infer }
    }

    /// What the alias `def` stands for, in terms of its own type parameters.
    pub(crate) fn alias_value(&self, def: DefId) -> Type {
        static VALUES: Query<DefId, Type> = Query::new();
        self.query(
            &VALUES,
            def,
            || Type::DIVERGENT,
            || self.alias_expression(def).map_or(Type::ERROR, |value| self.infer_in_alias(def).type_expression(value)),
        )
    }

    pub(crate) fn alias_type_params(&self, def: DefId) -> Rc<[TypeVar]> {
        static PARAMS: Query<DefId, Rc<[TypeVar]>> = Query::new();
        self.query(&PARAMS, def, Rc::default, || {
            let mentions = match self.definition(def).kind {
                DefinitionKind::TypeAlias(alias) => {
                    return alias
                        .type_params
                        .as_ref()
                        .map(|params| self.listed_type_params(def, params))
                        .unwrap_or_default()
                        .into();
                }
                DefinitionKind::Call(_) => self.declaring_keyword(def, "type_params"),
                kind => kind.value(),
            };
            let mut params = Vec::new();
            mentions.into_iter().for_each(|expr| self.infer_in_alias(def).mentioned_type_vars(expr, &mut params));
            params.into()
        })
    }

    /// What the alias `def` denotes without type arguments.
    pub(super) fn bare_alias(&self, def: DefId) -> Type {
        self.apply_alias(def, self.complete_arguments(&self.alias_type_params(def), &[]))
    }

    /// The alias `def` with `args`. Only one that has a name at run time, or is recursive, stays an alias.
    pub(super) fn apply_alias(&self, def: DefId, args: Vec<Type>) -> Type {
        if self.definition(def).kind.value().is_none() || self.is_recursive_alias(def) {
            return self.intern(Kind::Alias { def, args: args.into() });
        }
        self.substitute(self.alias_value(def), &Substitution::zip(&self.alias_type_params(def), &args))
    }

    /// Decided from the names that are mentioned, so that it does not matter which alias of a cycle is asked first.
    fn is_recursive_alias(&self, def: DefId) -> bool {
        static RECURSIVE: Query<DefId, bool> = Query::new();
        self.query(&RECURSIVE, def, || true, || leads_back(def, |alias| self.mentioned_aliases(alias)))
    }

    /// Whether `ty` holds a recursive alias with arguments, each expansion of which may bring up a new one.
    pub(crate) fn may_expand_endlessly(&self, ty: Type) -> bool {
        // An alias whose name is bound twice is not seen to be recursive, but its arguments are seen to grow.
        const MAX_ALIAS_DEPTH: usize = 8;
        self.any_part(ty, Contents::ALIAS, &mut |part| match self.kind(part) {
            Kind::Alias { def, args } if !args.is_empty() => {
                self.depth(part) > MAX_ALIAS_DEPTH || self.is_recursive_alias(*def)
            }
            _ => false,
        })
    }

    /// Whether the alias `def` is among its own members, with no class or callable in between.
    pub(crate) fn is_circular_alias(&self, def: DefId) -> bool {
        static MEMBERS: Query<DefId, Rc<[DefId]>> = Query::new();
        leads_back(def, |alias| {
            self.query(&MEMBERS, alias, Rc::default, || {
                let mut found = Vec::new();
                self.alias_expression(alias)
                    .into_iter()
                    .for_each(|value| self.infer_in_alias(alias).member_aliases(value, &mut found));
                found.into()
            })
        })
    }

    fn mentioned_aliases(&self, def: DefId) -> Rc<[DefId]> {
        static MENTIONED: Query<DefId, Rc<[DefId]>> = Query::new();
        self.query(&MENTIONED, def, Rc::default, || {
            let mut found = Vec::new();
            if let Some(value) = self.alias_expression(def) {
                self.infer_in_alias(def)
                    .each_reference(value, &mut |infer, reference| found.extend(infer.named_alias(reference)));
            }
            found.into()
        })
    }

    /// The type that the `NewType` made by the call `def` is distinct from.
    pub(crate) fn new_type_base(&self, def: DefId) -> Type {
        static BASES: Query<DefId, Type> = Query::new();
        self.query(
            &BASES,
            def,
            || Type::UNKNOWN,
            || {
                let DefinitionKind::Call(call) = self.definition(def).kind else { return Type::UNKNOWN };
                let base = call
                    .arguments
                    .find_argument_value("tp", 1)
                    .map(|base| self.resolve(self.infer_in_alias(def).type_expression(base)));
                let is_circular = |base| {
                    let (mut pending, mut seen) = (vec![base], FxHashSet::default());
                    while let Some(ty) = pending.pop() {
                        match self.kind(ty) {
                            Kind::NewType(other) if *other == def => return true,
                            Kind::NewType(other) if seen.insert(*other) => pending.push(self.new_type_base(*other)),
                            Kind::Union(members) => pending.extend(members),
                            _ => {}
                        }
                    }
                    false
                };
                base.filter(|&base| !is_circular(base) && self.as_type_var(base).is_none()).unwrap_or(Type::ERROR)
            },
        )
    }
}

/// Whether `start` is reached again by following `next`.
fn leads_back(start: DefId, next: impl Fn(DefId) -> Rc<[DefId]>) -> bool {
    let (mut pending, mut seen) = (vec![start], FxHashSet::default());
    while let Some(current) = pending.pop() {
        pending.extend(next(current).iter().filter(|&&alias| seen.insert(alias)));
    }
    seen.contains(&start)
}

impl Infer<'_> {
    /// The assigned alias that the dotted name `expr` refers to.
    pub(super) fn referenced_alias(&self, expr: &Expr) -> Option<DefId> {
        self.referenced_definition(expr).filter(|&def| self.db.is_assigned_alias(def))
    }

    /// The alias of any kind that the dotted name `expr` refers to.
    fn named_alias(&self, expr: &Expr) -> Option<DefId> {
        let db = self.db;
        let def = self.referenced_definition(expr)?;
        match db.definition(def).kind {
            DefinitionKind::TypeAlias(_) => Some(def),
            _ if db.is_assigned_alias(def) => Some(def),
            kind => {
                db.module(def.module).def_of(kind.value()?.as_call_expr()?).filter(|&call| db.is_explicit_alias(call))
            }
        }
    }

    fn reads_as_type(&mut self, expr: &Expr) -> bool {
        let db = self.db;
        match expr {
            Expr::BinOp(union) => {
                union.op.is_bit_or() && self.reads_as_type(&union.left) && self.reads_as_type(&union.right)
            }
            Expr::NoneLiteral(_) | Expr::StringLiteral(_) => true,
            Expr::Subscript(subscript) => {
                self.referenced_alias(&subscript.value).is_some()
                    || is_dotted_name(&subscript.value) && db.takes_type_arguments(self.expression(&subscript.value))
            }
            Expr::Name(_) | Expr::Attribute(_) => {
                self.referenced_alias(expr).is_some() || db.is_type_object(self.expression(expr))
            }
            _ => false,
        }
    }

    /// Adds the aliases that the type expression `expr` is, or is a union of.
    fn member_aliases(&mut self, expr: &Expr, found: &mut Vec<DefId>) {
        match expr {
            Expr::StringLiteral(string) => {
                if let Some(inner) = self.module.unquote(string) {
                    self.deferred(|infer| infer.member_aliases(inner, found));
                }
            }
            Expr::BinOp(union) => {
                [&union.left, &union.right].into_iter().for_each(|side| self.member_aliases(side, found))
            }
            Expr::Subscript(subscript) => {
                let members = match self.form_of(expr) {
                    Some(SpecialForm::Union | SpecialForm::Optional) => items(subscript),
                    Some(SpecialForm::Annotated) => items(subscript).get(..1).unwrap_or_default(),
                    _ => std::slice::from_ref(&*subscript.value),
                };
                members.iter().for_each(|member| self.member_aliases(member, found));
            }
            _ if is_dotted_name(expr) => found.extend(self.named_alias(expr)),
            _ => {}
        }
    }

    /// Visits each dotted name in the type expression `expr`, those in strings too.
    pub(super) fn each_reference(&mut self, expr: &Expr, visit: &mut dyn FnMut(&mut Self, &Expr)) {
        match expr {
            Expr::Name(_) | Expr::Attribute(_) => visit(self, expr),
            Expr::StringLiteral(string) => {
                if let Some(inner) = self.module.unquote(string) {
                    self.deferred(|infer| infer.each_reference(inner, visit));
                }
            }
            Expr::Subscript(subscript) => {
                self.each_reference(&subscript.value, visit);
                let form = self.referenced_definition(&subscript.value).and_then(|def| self.db.definition(def).known);
                match (form, &*subscript.slice) {
                    (Some(Known::Form(SpecialForm::Literal)), _) => {}
                    (Some(Known::Form(SpecialForm::Annotated)), Expr::Tuple(parts)) => {
                        parts.iter().take(1).for_each(|part| self.each_reference(part, visit))
                    }
                    (_, slice) => self.each_reference(slice, visit),
                }
            }
            Expr::BinOp(union) => {
                [&union.left, &union.right].into_iter().for_each(|side| self.each_reference(side, visit))
            }
            Expr::Starred(ast::ExprStarred { value: operand, .. })
            | Expr::UnaryOp(ast::ExprUnaryOp { operand, .. }) => self.each_reference(operand, visit),
            Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
                elts.iter().for_each(|element| self.each_reference(element, visit))
            }
            _ => {}
        }
    }

    /// `Sentinel("NAME")`, if it is assigned to a name outside any function and its arguments are plain strings.
    pub(super) fn sentinel_call(&mut self, call: &ast::ExprCall, callee: Type) -> Option<Type> {
        let db = self.db;
        let def = self.module.def_of(call).filter(|&def| !db.definition(def).name.is_empty())?;
        let arguments = &call.arguments;
        let is_plain = arguments.iter_source_order().all(|argument| argument.value().is_string_literal_expr())
            && arguments.keywords.iter().all(|keyword| keyword.arg.as_ref().is_some_and(|name| name == "repr"));
        let is_valid = is_plain && !arguments.args.is_empty() && arguments.len() <= 2;
        let instance = db.instance_of_class_object(callee)?;
        // A sentinel is known by its name, so defining it again makes no other type.
        let (index, definition) = (self.index(), db.definition(def));
        let first =
            index.scope(definition.scope).symbol(&definition.name)?.definitions.iter().find_map(|&earlier| {
                let earlier = self.module.def_of(index.definition(earlier).kind.value()?.as_call_expr()?)?;
                (db.called_class(earlier) == db.called_class(def)).then_some(earlier)
            })?;
        (is_valid && self.current_function().is_none()).then(|| db.tagged(Tag::Sentinel(first), instance, []))
    }

    /// `NewType(name, base)` or `TypeAliasType(name, value)`. With other arguments, the call is an ordinary one.
    pub(super) fn alias_call(&mut self, call: &ast::ExprCall, callee: Type) -> Option<Type> {
        let (db, arguments) = (self.db, &call.arguments);
        let def = self.module.def_of(call)?;
        let is_new_type = db.known_class_object(callee) == Some(KnownClass::NewType);
        let name = arguments.find_argument_value("name", 0);
        let value = arguments.find_argument_value(if is_new_type { "tp" } else { "value" }, 1);
        let count = 2 + usize::from(!is_new_type && arguments.find_keyword("type_params").is_some());
        let Some((name, value)) = name.zip(value).filter(|_| arguments.len() == count) else {
            // Keywords and stars are left to the binder, which can say more about them.
            if !arguments.keywords.is_empty() || arguments.args.iter().any(Expr::is_starred_expr) {
                return None;
            }
            let rule = if is_new_type { Rule::InvalidNewtype } else { Rule::InvalidTypeAliasType };
            self.visit_arguments(arguments);
            self.report(
                rule,
                call,
                format_args!("This takes 2 arguments, a name and a type, but has {}", arguments.len()),
            );
            return Some(Type::ERROR);
        };
        match (self.is_reporting(), is_new_type) {
            (true, true) => self.check_new_type(def, name, value),
            (true, false) => self.check_alias_call(def, name),
            (false, _) => {}
        }
        Some(db.special(if is_new_type { Special::NewType(def) } else { Special::Alias(def) }))
    }
}
