//! The variance of a class's type parameter: declared, or inferred from how the class uses it.

use ruff_python_ast::name::Name;

use super::dataclass::frozen::is_frozen_field;
use super::header::bases;
use super::own_members::{own_instance_attribute, own_member};
use crate::checker::bind::DefinitionKind;
use crate::checker::db::{Db, Query};
use crate::checker::infer;
use crate::checker::syntax::is_dunder;
use crate::checker::types::{ClassId, Item, Kind, Qualifiers, TypeVar, Variance};

pub(crate) fn variance(db: &Db, param: TypeVar) -> Variance {
    static VARIANCE: Query<TypeVar, Variance> = Query::new();
    db.query(
        &VARIANCE,
        param,
        || Variance::Bivariant,
        || match (infer::declared_variance(db, param), param.owner) {
            (Some(declared), _) => declared,
            (None, Some(owner)) => inferred_variance(db, ClassId(owner), param),
            (None, None) => Variance::Invariant,
        },
    )
}

/// A parameter that is never used is covariant, as the typing specification's algorithm has it.
pub(crate) fn inferred_variance(db: &Db, class: ClassId, param: TypeVar) -> Variance {
    match variance_in_class(db, class, param) {
        Variance::Bivariant => Variance::Covariant,
        used => used,
    }
}

/// How the bases and members of `class` use `var`.
fn variance_in_class(db: &Db, class: ClassId, var: TypeVar) -> Variance {
    if let Some(schema) = db.schema(db.identity_instance(class)) {
        let of_item = |item: Item| item.variance().compose(db.variance_in(item.ty, var));
        return schema.all_items().map(of_item).fold(Variance::Bivariant, Variance::join);
    }
    let bases = self::bases(db, class);
    let in_bases =
        bases.iter().filter_map(|&base| db.instance_of_class_object(base)).map(|base| db.variance_in(base, var));
    let names = db.own_names(class);
    let members = names.iter().filter(|name| !matches!(name.as_str(), "__init__" | "__new__"));
    in_bases
        .chain(members.map(|name| variance_in_member(db, class, name, var)))
        .fold(Variance::Bivariant, Variance::join)
}

fn variance_in_member(db: &Db, class: ClassId, name: &Name, var: TypeVar) -> Variance {
    let Some(member) = own_member(db, class, name).or_else(|| own_instance_attribute(db, class, name)) else {
        return Variance::Bivariant;
    };
    let read = db.variance_in(member.ty, var);
    let is_method = matches!(db.kind(member.ty), Kind::Function(_) | Kind::Property(_) | Kind::Class(_))
        || member.def.is_some_and(|def| matches!(db.definition(def).kind, DefinitionKind::Function(_)));
    let is_fixed = member.qualifiers.intersects(Qualifiers::FINAL | Qualifiers::READ_ONLY)
        || name.starts_with('_') && !is_dunder(name) && !db.is_protocol(class)
        || is_frozen_field(db, class, name);
    if is_method || is_fixed { read } else { read.join(read.flip()) }
}
