//! What a class's header says: its bases, type parameters, decorators and keywords.

use std::rc::Rc;

use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::{Ranged, TextRange};

use super::enums::enum_members;
use super::functional_bases;
use super::named_tuple::record_type_params;
use crate::checker::bind::{KnownFunction, SpecialForm};
use crate::checker::db::{Db, Query};
use crate::checker::infer::{self, Infer};
use crate::checker::types::{ClassId, Kind, Tuple, Type, TypeVar};

/// The values of the base expressions, with `*bases` spread.
pub(crate) fn bases(db: &Db, class: ClassId) -> Rc<[Type]> {
    static BASES: Query<ClassId, Rc<[Type]>> = Query::new();
    db.query(&BASES, class, Rc::default, || match db.class_node(class) {
        Some(node) => {
            base_values(&mut infer::infer_in_header(db, class.0), node).into_iter().map(|(_, base)| base).collect()
        }
        None => functional_bases(db, class).into(),
    })
}

pub(crate) fn class_type_params(db: &Db, class: ClassId) -> Rc<[TypeVar]> {
    static PARAMS: Query<ClassId, Rc<[TypeVar]>> = Query::new();
    db.query(&PARAMS, class, Rc::default, || {
        let Some(node) = db.class_node(class) else { return record_type_params(db, class).into() };
        if let Some(params) = &node.type_params {
            return infer::listed_type_params(db, class.0, params).into();
        }
        // The bases are not evaluated here: they may mention the class, which takes these to make sense of.
        let mut infer = infer::infer_in_header(db, class.0);
        let subscripts = || node.bases().iter().filter_map(Expr::as_subscript_expr);
        let listing = subscripts().find(|base| {
            matches!(db.kind(infer.expression(&base.value)), Kind::Form(SpecialForm::Generic | SpecialForm::Protocol))
        });
        let mut params = Vec::new();
        listing.into_iter().chain(subscripts()).for_each(|base| infer.mentioned_type_vars(&base.slice, &mut params));
        params.into()
    })
}

/// The types of the decorators, outermost first.
pub(crate) fn class_decorators(db: &Db, class: ClassId) -> Rc<[Type]> {
    static DECORATORS: Query<ClassId, Rc<[Type]>> = Query::new();
    db.query(&DECORATORS, class, Rc::default, || {
        let decorators = db.definition(class.0).kind.decorators();
        decorators.iter().map(|decorator| infer::infer_at(db, class.0).expression(&decorator.expression)).collect()
    })
}

pub(crate) fn has_class_decorator(db: &Db, class: ClassId, known: KnownFunction) -> bool {
    class_decorators(db, class).iter().any(|&decorator| db.known_function(decorator) == Some(known))
}

/// The type of the keyword argument `name` in the class's header.
pub(crate) fn class_keyword(db: &Db, class: ClassId, name: &str) -> Option<Type> {
    let keyword = db.class_node(class)?.arguments.as_ref()?.find_keyword(name)?;
    Some(infer::infer_in_header(db, class.0).expression(&keyword.value))
}

pub(crate) fn is_final_class(db: &Db, class: ClassId) -> bool {
    static FINAL: Query<ClassId, bool> = Query::new();
    db.query(
        &FINAL,
        class,
        || false,
        || {
            has_class_decorator(db, class, KnownFunction::Final)
                || enum_members(db, class).is_some_and(|members| !members.is_empty())
        },
    )
}

/// The values of the bases of `class`, each with where it is written.
pub(crate) fn base_values(infer: &mut Infer, class: &ast::StmtClassDef) -> Vec<(TextRange, Type)> {
    let mut bases = Vec::new();
    for base in class.bases() {
        let Expr::Starred(starred) = base else {
            bases.push((base.range(), infer.expression(base)));
            continue;
        };
        let value = infer.expression(&starred.value);
        let spread = infer.db.tuple_shape(value).and_then(Tuple::as_fixed).unwrap_or(&[Type::UNKNOWN]);
        bases.extend(spread.iter().map(|&ty| (base.range(), ty)));
    }
    bases
}
