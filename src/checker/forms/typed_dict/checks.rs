//! Checking the definition of a `TypedDict`: its header, its body, and what it inherits.

use crate::checker::prelude::*;
use crate::checker::relate::{Mode, Relation};
use crate::checker::types::{Item, Schema};

pub(super) const OF_ITEMS: Qualifiers =
    Qualifiers::REQUIRED.union(Qualifiers::NOT_REQUIRED).union(Qualifiers::READ_ONLY);

impl Infer<'_> {
    pub(in crate::checker::forms) fn check_typed_dict(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        let db = self.db;
        if !db.is_typed_dict(class) {
            return;
        }
        self.check_typed_dict_bases(class, node);
        self.moved_to(db.infer_in_header(class.0), |header| header.check_typed_dict_keywords(class, node.keywords()));
        self.check_typed_dict_body(&node.body, true);
        let fields = db.own_keys(class);
        for (_, declaration, at) in &fields {
            self.check_only_qualifiers(declaration.qualifiers, OF_ITEMS, *at);
        }
        let (schema, bases) = (db.class_schema(class), db.base_schemas(class));
        for (key, item) in &schema.items {
            let at = fields.iter().find(|(field, ..)| field == key).map_or(node.name.range, |&(.., at)| at);
            self.check_inherited_item(key, *item, &bases, at);
        }
        self.check_inherited_openness(class, &schema, &bases, node.name.range);
    }

    /// Checks the qualifiers of an annotated assignment in the current scope.
    pub(crate) fn check_item_qualifiers(&mut self, qualifiers: Qualifiers, at: impl Ranged) {
        let db = self.db;
        let may_be_typed_dict = |class| db.is_typed_dict(class) || db.inherits_dynamic(class);
        let is_in_body = matches!(self.index().scope(self.scope).kind, ScopeKind::Class(_));
        if qualifiers.intersects(OF_ITEMS) && !(is_in_body && self.current_class().is_some_and(may_be_typed_dict)) {
            self.report(
                Rule::InvalidTypeForm,
                at,
                format_args!("This qualifier is only for the items of a `TypedDict`"),
            );
        }
    }

    pub(super) fn check_only_qualifiers(&mut self, qualifiers: Qualifiers, allowed: Qualifiers, at: TextRange) {
        if !allowed.contains(qualifiers) {
            self.report(Rule::InvalidTypeForm, at, format_args!("This qualifier means nothing here in a `TypedDict`"));
        }
    }

    fn check_typed_dict_bases(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        let db = self.db;
        for (at, base) in db.infer_in_header(class.0).bases(node) {
            let is_protocol = db.is_protocol_base(base);
            if is_protocol || db.class_of_class_object(base).is_some_and(|base| !db.is_typed_dict(base)) {
                let message = format_args!("A `TypedDict` can only inherit from others and from `Generic`");
                self.report(Rule::InvalidTypedDictHeader, at, message);
            }
        }
    }

    pub(super) fn check_typed_dict_keywords(&mut self, class: ClassId, keywords: &[ast::Keyword]) {
        let db = self.db;
        let is_statement = db.class_node(class).is_some();
        let misuse = if is_statement { Rule::InvalidTypedDictHeader } else { Rule::InvalidArgumentType };
        let has = |name: &str| keywords.iter().any(|keyword| keyword.arg.as_ref().is_some_and(|arg| arg == name));
        let is_too_new = || {
            db.target.version < ast::PythonVersion::PY315
                && !self.module.is_stub()
                && db.is_typed_dict_from(class, "typing")
        };
        let lacks_openness = (has("closed") || has("extra_items")) && is_too_new();
        for keyword in keywords {
            let name = keyword.arg.as_ref().map(|name| name.as_str());
            if name == Some("extra_items") {
                let qualifiers = self.declaration(&keyword.value).qualifiers;
                self.check_only_qualifiers(qualifiers, Qualifiers::READ_ONLY, keyword.range);
            } else if !is_statement {
                self.visit(&keyword.value);
            }
            let (rule, problem) = match name {
                Some("closed" | "extra_items") if lacks_openness => {
                    (Rule::UnknownArgument, "needs Python 3.15, or the `TypedDict` of `typing_extensions`")
                }
                Some("total" | "closed") if !keyword.value.is_boolean_literal_expr() => {
                    (Rule::InvalidArgumentType, "must be written as `True` or `False`")
                }
                Some("closed") if has("extra_items") => (misuse, "cannot be given together with `extra_items`"),
                Some("total" | "closed" | "extra_items") => continue,
                Some("metaclass") if is_statement => (misuse, "cannot be chosen for a `TypedDict`"),
                Some(_) => (Rule::UnknownArgument, "is no option of a `TypedDict`"),
                None if is_statement => (misuse, "cannot give the options of a `TypedDict`"),
                None => continue,
            };
            self.report(rule, keyword, format_args!("`{}` {problem}", name.unwrap_or("**")));
        }
    }

    fn check_typed_dict_body(&mut self, body: &[Stmt], is_top: bool) {
        for (position, statement) in body.iter().enumerate() {
            let follows_item = position.checked_sub(1).map_or(is_top, |before| body[before].is_ann_assign_stmt());
            let (at, problem) = match statement {
                Stmt::AnnAssign(ast::StmtAnnAssign { value: Some(value), .. }) => {
                    (value.range(), "An item of a `TypedDict` cannot have a value")
                }
                Stmt::AnnAssign(_) | Stmt::Pass(_) => continue,
                Stmt::Expr(it) if it.value.is_ellipsis_literal_expr() => continue,
                Stmt::Expr(it) if it.value.is_string_literal_expr() && follows_item => continue,
                Stmt::If(choice) => {
                    self.check_typed_dict_body(&choice.body, false);
                    choice.elif_else_clauses.iter().for_each(|clause| self.check_typed_dict_body(&clause.body, false));
                    continue;
                }
                Stmt::FunctionDef(method) => (method.range(), "A `TypedDict` cannot have methods"),
                _ => (statement.range(), "The body of a `TypedDict` can only declare items"),
            };
            self.report(Rule::InvalidTypedDictStatement, at, format_args!("{problem}"));
        }
    }

    fn check_inherited_item(&mut self, key: &Name, item: Item, bases: &[(Type, Rc<Schema>)], at: TextRange) {
        let db = self.db;
        let mut inherited = bases.iter().filter_map(|(base, schema)| Some((*base, schema.declared(key)?)));
        if let Some((base, wanted)) = inherited.find(|&(_, wanted)| !db.item_is_assignable(item, wanted)) {
            let (found, wanted, base) = (db.show_declared(item), db.show_declared(wanted), db.show(base));
            let message = format_args!("\"{key}\" is `{found}`, which cannot stand for the `{wanted}` of `{base}`");
            self.report(Rule::InvalidTypedDictField, at, message);
        }
    }

    /// Checks all that the bases declare for their other keys: new items are among those.
    fn check_inherited_openness(
        &mut self,
        class: ClassId,
        schema: &Schema,
        bases: &[(Type, Rc<Schema>)],
        at: TextRange,
    ) {
        let db = self.db;
        for (base, inherited) in bases {
            let Some(extra) = inherited.extra else { continue };
            let mut added = schema.items.iter().filter(|(key, _)| inherited.declared(key).is_none());
            let problem = if db.header_flag(class, "closed") == Some(false) {
                "`closed=False`".to_owned()
            } else if !db.item_is_assignable(schema.rest(), extra) {
                format!("extra items of `{}`", db.show_declared(schema.rest()))
            } else if let Some((key, item)) = added.find(|(_, item)| !db.item_is_assignable(*item, extra)) {
                format!("the new item \"{key}\" of `{}`", db.show_declared(*item))
            } else {
                continue;
            };
            let limit = if inherited.is_closed() {
                "is closed".to_owned()
            } else {
                format!("has extra items of `{}`", db.show_declared(extra))
            };
            let message = format_args!("`{}` {limit}, which rules out {problem}", db.show(*base));
            return self.report(Rule::InvalidTypedDictHeader, at, message);
        }
    }
}

impl Db {
    fn item_is_assignable(&self, given: Item, wanted: Item) -> bool {
        Relation::new(self, Mode::Assignable).item_fits(given, wanted)
    }

    /// `item` as it would be annotated in a total `TypedDict`.
    fn show_declared(&self, item: Item) -> String {
        let wrap = |wanted, qualifier, inner: String| if wanted { format!("{qualifier}[{inner}]") } else { inner };
        wrap(item.is_read_only, "ReadOnly", wrap(!item.is_required, "NotRequired", self.show(item.ty).to_string()))
    }
}
