//! Checking the definition of a `TypedDict`: its header, its body, and what it inherits.

use std::rc::Rc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Stmt};
use ruff_text_size::{Ranged, TextRange};

use super::declare::{base_schemas, class_schema, header_flag, is_typed_dict_from, own_keys};
use crate::checker::bind::ScopeKind;
use crate::checker::classes::header::base_values;
use crate::checker::db::Db;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::relate::{Mode, Relation};
use crate::checker::types::{ClassId, Item, Qualifiers, Schema, Type};

pub(super) const OF_ITEMS: Qualifiers =
    Qualifiers::REQUIRED.union(Qualifiers::NOT_REQUIRED).union(Qualifiers::READ_ONLY);

/// Where statements stand in the body of a class.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Level {
    /// Inside an `if`.
    Conditional,
    Top,
}

pub(crate) fn check_typed_dict(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;
    if !db.is_typed_dict(class) {
        return;
    }
    check_typed_dict_bases(infer, class, node);
    infer.moved_to(infer::infer_in_header(db, class.0), |header| {
        check_typed_dict_keywords(header, class, node.keywords())
    });
    check_typed_dict_body(infer, &node.body, Level::Top);
    let fields = own_keys(db, class);
    for (_, declaration, at) in &fields {
        check_only_qualifiers(infer, declaration.qualifiers, OF_ITEMS, *at);
    }
    let (schema, bases) = (class_schema(db, class), base_schemas(db, class));
    for (key, item) in &schema.items {
        let at = fields.iter().find(|(field, ..)| field == key).map_or(node.name.range, |&(.., at)| at);
        check_inherited_item(infer, key, *item, &bases, at);
    }
    check_inherited_openness(infer, class, &schema, &bases, node.name.range);
}

/// Checks the qualifiers of an annotated assignment in the current scope.
pub(crate) fn check_item_qualifiers(infer: &mut Infer, qualifiers: Qualifiers, at: impl Ranged) {
    let db = infer.db;
    let may_be_typed_dict = |class| db.is_typed_dict(class) || db.inherits_dynamic(class);
    let is_in_body = matches!(infer.index().scope(infer.scope).kind, ScopeKind::Class(_));
    if qualifiers.intersects(OF_ITEMS) && !(is_in_body && infer.current_class().is_some_and(may_be_typed_dict)) {
        infer.report(Rule::InvalidTypeForm, at, format_args!("This qualifier is only for the items of a `TypedDict`"));
    }
}

pub(super) fn check_only_qualifiers(infer: &mut Infer, qualifiers: Qualifiers, allowed: Qualifiers, at: TextRange) {
    if !allowed.contains(qualifiers) {
        infer.report(Rule::InvalidTypeForm, at, format_args!("This qualifier means nothing here in a `TypedDict`"));
    }
}

fn check_typed_dict_bases(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;
    for (at, base) in base_values(&mut infer::infer_in_header(db, class.0), node) {
        let is_protocol = db.is_protocol_base(base);
        if is_protocol || db.class_of_class_object(base).is_some_and(|base| !db.is_typed_dict(base)) {
            let message = format_args!("A `TypedDict` can only inherit from others and from `Generic`");
            infer.report(Rule::InvalidTypedDictHeader, at, message);
        }
    }
}

pub(super) fn check_typed_dict_keywords(infer: &mut Infer, class: ClassId, keywords: &[ast::Keyword]) {
    let db = infer.db;
    let is_statement = db.class_node(class).is_some();
    let misuse = if is_statement { Rule::InvalidTypedDictHeader } else { Rule::InvalidArgumentType };
    let has = |name: &str| keywords.iter().any(|keyword| keyword.arg.as_ref().is_some_and(|arg| arg == name));
    let is_too_new = || {
        db.target.version < ast::PythonVersion::PY315
            && !infer.module.is_stub()
            && is_typed_dict_from(db, class, "typing")
    };
    let lacks_openness = (has("closed") || has("extra_items")) && is_too_new();
    for keyword in keywords {
        let name = keyword.arg.as_ref().map(|name| name.as_str());
        if name == Some("extra_items") {
            let qualifiers = infer.declaration(&keyword.value).qualifiers;
            check_only_qualifiers(infer, qualifiers, Qualifiers::READ_ONLY, keyword.range);
        } else if !is_statement {
            infer.visit(&keyword.value);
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
        infer.report(rule, keyword, format_args!("`{}` {problem}", name.unwrap_or("**")));
    }
}

fn check_typed_dict_body(infer: &mut Infer, body: &[Stmt], level: Level) {
    for (position, statement) in body.iter().enumerate() {
        let follows_item =
            position.checked_sub(1).map_or(level == Level::Top, |before| body[before].is_ann_assign_stmt());
        let (at, problem) = match statement {
            Stmt::AnnAssign(ast::StmtAnnAssign { value: Some(value), .. }) => {
                (value.range(), "An item of a `TypedDict` cannot have a value")
            }
            Stmt::AnnAssign(_) | Stmt::Pass(_) => continue,
            Stmt::Expr(it) if it.value.is_ellipsis_literal_expr() => continue,
            Stmt::Expr(it) if it.value.is_string_literal_expr() && follows_item => continue,
            Stmt::If(choice) => {
                check_typed_dict_body(infer, &choice.body, Level::Conditional);
                choice
                    .elif_else_clauses
                    .iter()
                    .for_each(|clause| check_typed_dict_body(infer, &clause.body, Level::Conditional));
                continue;
            }
            Stmt::FunctionDef(method) => (method.range(), "A `TypedDict` cannot have methods"),
            _ => (statement.range(), "The body of a `TypedDict` can only declare items"),
        };
        infer.report(Rule::InvalidTypedDictStatement, at, format_args!("{problem}"));
    }
}

fn check_inherited_item(infer: &mut Infer, key: &Name, item: Item, bases: &[(Type, Rc<Schema>)], at: TextRange) {
    let db = infer.db;
    let mut inherited = bases.iter().filter_map(|(base, schema)| Some((*base, schema.declared(key)?)));
    if let Some((base, wanted)) = inherited.find(|&(_, wanted)| !item_is_assignable(db, item, wanted)) {
        let (found, wanted, base) = (show_declared(db, item), show_declared(db, wanted), db.show(base));
        let message = format_args!("\"{key}\" is `{found}`, which cannot stand for the `{wanted}` of `{base}`");
        infer.report(Rule::InvalidTypedDictField, at, message);
    }
}

/// Checks all that the bases declare for their other keys: new items are among those.
fn check_inherited_openness(
    infer: &mut Infer,
    class: ClassId,
    schema: &Schema,
    bases: &[(Type, Rc<Schema>)],
    at: TextRange,
) {
    let db = infer.db;
    for (base, inherited) in bases {
        let Some(extra) = inherited.extra else { continue };
        let mut added = schema.items.iter().filter(|(key, _)| inherited.declared(key).is_none());
        let problem = if header_flag(db, class, "closed") == Some(false) {
            "`closed=False`".to_owned()
        } else if !item_is_assignable(db, schema.rest(), extra) {
            format!("extra items of `{}`", show_declared(db, schema.rest()))
        } else if let Some((key, item)) = added.find(|(_, item)| !item_is_assignable(db, *item, extra)) {
            format!("the new item \"{key}\" of `{}`", show_declared(db, *item))
        } else {
            continue;
        };
        let limit = if inherited.is_closed() {
            "is closed".to_owned()
        } else {
            format!("has extra items of `{}`", show_declared(db, extra))
        };
        let message = format_args!("`{}` {limit}, which rules out {problem}", db.show(*base));
        return infer.report(Rule::InvalidTypedDictHeader, at, message);
    }
}

fn item_is_assignable(db: &Db, given: Item, wanted: Item) -> bool {
    Relation::new(db, Mode::Assignable).item_fits(given, wanted)
}

/// `item` as it would be annotated in a total `TypedDict`.
fn show_declared(db: &Db, item: Item) -> String {
    let wrap = |wanted, qualifier, inner: String| if wanted { format!("{qualifier}[{inner}]") } else { inner };
    wrap(item.is_read_only, "ReadOnly", wrap(!item.is_required, "NotRequired", db.show(item.ty).to_string()))
}
