//! The type parameters of a class, and the type arguments of its bases.

use super::first_mentions;
use crate::checker::prelude::*;

/// A base that is `Generic` or `Protocol[…]`.
struct Listing<'db> {
    form: SpecialForm,
    /// `None` for a bare `Generic`.
    params: Option<&'db [Type]>,
    at: TextRange,
}

impl Infer<'_> {
    /// `bases` are the values of the bases of `class`, each with where it is written.
    pub(crate) fn check_generic_class(
        &mut self,
        class: ClassId,
        node: &ast::StmtClassDef,
        bases: &[(TextRange, Type)],
    ) {
        let db = self.db;
        let header = db.infer_in_header(class.0);
        let listing = |&(at, base): &(TextRange, Type)| match db.kind(base) {
            Kind::Special(Special::Base { form, params }) => Some(Listing { form: *form, params: Some(params), at }),
            Kind::Form(form @ SpecialForm::Generic) => Some(Listing { form: *form, params: None, at }),
            _ => None,
        };
        let listings: Vec<_> = bases.iter().filter_map(listing).collect();
        let subscripts = node.bases().iter().filter_map(Expr::as_subscript_expr);
        let mentions = first_mentions(subscripts.flat_map(|base| header.type_var_mentions(&base.slice)).collect());
        let (own, outer): (Vec<_>, Vec<_>) = mentions.into_iter().partition(|(var, _)| var.owner == Some(class.0));
        match &node.type_params {
            Some(list) => self.check_listed_class(class, list, &listings, &own),
            None => self.check_traditional_class(class, node, &listings, &own),
        }
        for (var, _) in outer {
            let message = format_args!(
                "A base cannot use `{}`, which belongs to a scope around the class",
                db.type_var_name(var)
            );
            self.report(Rule::ShadowedTypeVariable, &node.name, message);
        }
        let at = node.type_params.as_ref().map(|list| list.range).or(listings.first().map(|listing| listing.at));
        self.check_default_scopes(&db.class_type_params(class), at.unwrap_or(node.name.range), |_| {
            Some(Rule::InvalidGenericClass)
        });
        for &(at, base) in bases.iter().filter(|&&(_, base)| base != db.class_object(class)) {
            self.check_omitted_arguments(base, at);
        }
        self.check_inherited_arguments(class, node.name.range);
        if let Some(keyword) = node.arguments.as_ref().and_then(|arguments| arguments.find_keyword("metaclass"))
            && keyword.value.is_subscript_expr()
            && !header.type_var_mentions(&keyword.value).is_empty()
        {
            self.report(Rule::InvalidMetaclass, keyword, format_args!("A metaclass cannot depend on a type variable"));
        }
    }

    fn check_listed_class(
        &mut self,
        class: ClassId,
        list: &ast::TypeParams,
        listings: &[Listing],
        mentions: &[(TypeVar, TextRange)],
    ) {
        let db = self.db;
        self.check_listed_params(class.0, list);
        self.check_shadowing(&db.class_type_params(class), db.definition(class.0).range);
        if let Some(Listing { form, at, .. }) = listings.first() {
            let message = format_args!("The class lists its type parameters, so `{}` cannot do that too", form.name());
            return self.report(Rule::InvalidGenericClass, at, message);
        }
        for &(var, at) in mentions.iter().filter(|(var, _)| db.is_traditional(*var)) {
            let message =
                format_args!("The class lists its type parameters, and `{}` is not among them", db.type_var_name(var));
            self.report(Rule::InvalidGenericClass, at, message);
        }
    }

    fn check_traditional_class(
        &mut self,
        class: ClassId,
        node: &ast::StmtClassDef,
        listings: &[Listing],
        mentions: &[(TypeVar, TextRange)],
    ) {
        let db = self.db;
        let mut lists = listings.iter().filter_map(|listing| Some((listing, listing.params?)));
        let mut at = node.name.range;
        if let Some((first, params)) = lists.next() {
            at = first.at;
            let listed: Vec<_> = params.iter().filter_map(|&param| db.as_type_var(param)).collect();
            let is_whole = listed.len() == params.len() && listings.len() == 1;
            self.check_shadowing(&listed, node.name.range);
            if lists.any(|(other, _)| other.form != first.form) {
                self.report(
                    Rule::InvalidGenericClass,
                    at,
                    format_args!("Only one of `Generic` and `Protocol` can list the type parameters"),
                );
            } else if let Some(&(var, _)) = mentions.iter().find(|(var, _)| !listed.contains(var) && is_whole) {
                let message =
                    format_args!("`{}[…]` must list `{}`, which a base uses", first.form.name(), db.type_var_name(var));
                self.report(Rule::InvalidGenericClass, at, message);
            }
        }
        let params = db.class_type_params(class);
        self.check_default_order(&params, Rule::InvalidGenericClass, at);
        self.check_default_after_variadic(&params, at);
    }

    /// Checks that the bases of `class` agree on the type arguments of each ancestor that they share.
    pub(crate) fn check_inherited_arguments(&mut self, class: ClassId, at: TextRange) {
        let db = self.db;
        let bases = db.bases(class);
        if bases.len() < 2 {
            return;
        }
        let mut seen: FxHashMap<ClassId, Vec<Type>> = FxHashMap::default();
        for ancestor in bases.iter().filter_map(|&base| db.as_base(base)).flat_map(|base| db.ancestors(base)) {
            let Some(owner) = db.class_of(ancestor) else { continue };
            let earlier = seen.entry(owner).or_default();
            if let Some(&other) = earlier.iter().find(|&&other| db.have_conflicting_arguments(other, ancestor)) {
                let message = format_args!("The class cannot be both `{}` and `{}`", db.show(other), db.show(ancestor));
                return self.report(Rule::InvalidGenericClass, at, message);
            }
            earlier.push(ancestor);
        }
    }
}

impl Db {
    /// Whether two instances of one class differ in an argument that both give exactly.
    fn have_conflicting_arguments(&self, one: Type, other: Type) -> bool {
        let differ = |one: Type, other: Type| !self.is_assignable(one, other) || !self.is_assignable(other, one);
        match (self.kind(one), self.kind(other)) {
            _ if one == other => false,
            (Kind::Instance(one), Kind::Instance(other)) => {
                one.args.iter().zip(&other.args).any(|(&one, &other)| differ(one, other))
            }
            _ => differ(one, other),
        }
    }
}
