//! A `TypedDict` as keyword arguments, and as keyword parameters.

use ruff_python_ast::name::Name;

use super::argument::ArgumentKind;
use crate::checker::db::Db;
use crate::checker::relate;
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{Item, Parameter, Type};

/// The keyword arguments that `**value` comes to.
pub(crate) fn typed_dict_keywords(db: &Db, value: Type) -> Option<Vec<(ArgumentKind, Type)>> {
    let schema = relate::readable_schema(db, value)?;
    let named = schema.items.iter().filter(|(_, item)| !item.ty.is_never()).map(|(key, item)| {
        let kind = if item.is_required { ArgumentKind::Keyword } else { ArgumentKind::OptionalKeyword };
        (kind(key.clone()), item.ty)
    });
    let kind = if schema.extra.is_some() { ArgumentKind::ExtraKeywords } else { ArgumentKind::HiddenKeywords };
    Some(named.chain((!schema.is_closed()).then(|| (kind, schema.rest().ty))).collect())
}

/// The parameters that `**written: Unpack[typed_dict]` comes to.
pub(crate) fn typed_dict_parameters(db: &Db, typed_dict: Type, written: Parameter) -> Vec<Parameter> {
    let Some(schema) = db.schema(typed_dict) else { return vec![written] };
    let rest = (!schema.is_closed()).then(|| Parameter { ty: schema.rest().ty, ..written });
    schema.items.iter().map(|(key, item)| keyword_parameter(key, *item)).chain(rest).collect()
}

pub(crate) fn keyword_parameter(key: &Name, item: Item) -> Parameter {
    Parameter::new(key.clone(), ParameterKind::KeywordOnly, item.ty)
        .with_default((!item.is_required).then_some(Type::UNKNOWN))
}
