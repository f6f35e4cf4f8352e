//! What can be wrong with the definition of a dataclass, or of a subclass of one.

use ruff_python_ast as ast;
use ruff_text_size::TextRange;
use rustc_hash::FxHashSet;

use super::fields::{Field, Role, dataclass_fields, is_kw_only_marker};
use super::members::COMPARISONS;
use super::{Origin, Style, dataclass_style, has_dataclass_option};
use crate::checker::bind::{KnownClass, KnownFunction};
use crate::checker::classes::body::{annotated_names, final_binding};
use crate::checker::classes::mro::mro;
use crate::checker::classes::named_tuple::inherits_named_tuple;
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::types::{ClassId, DataclassOptions};
use crate::checker::{call, members};

pub(crate) fn check_dataclass(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let (db, name) = (infer.db, &node.name);
    check_ordered_base(infer, class, node);
    let Some(style) = dataclass_style(db, class) else { return };
    if style.origin == Origin::Standard {
        check_can_be_dataclass(infer, class, name.range);
    }
    if style.has(DataclassOptions::INIT) {
        check_field_order(infer, class, name.range);
    }
    if style.has(DataclassOptions::SLOTS) && final_binding(db, class, "__slots__").is_some() {
        infer.report(
            Rule::InvalidDataclass,
            name,
            format_args!("`{name}` has `slots=True`, and also assigns `__slots__`"),
        );
    }
    if let Some(second) =
        annotated_names(db, class).iter().filter(|annotated| is_kw_only_marker(db, annotated.ty)).nth(1)
    {
        let at = if db.dialect().is_standard { db.definition(second.def).range } else { name.range };
        infer.report(Rule::DuplicateKwOnly, at, format_args!("`{name}` has more than one `KW_ONLY`"));
    }
    if db.dialect().is_standard {
        check_fields_are_annotated(infer, node);
    }
    check_frozen_bases(infer, class, name, &style);
    check_generated_names(infer, class, &style);
    check_post_init(infer, class);
}

pub(super) fn check_can_be_dataclass(infer: &mut Infer, class: ClassId, at: TextRange) {
    let db = infer.db;
    let form = if inherits_named_tuple(db, class) {
        "a named tuple"
    } else if db.is_typed_dict(class) {
        "a `TypedDict`"
    } else if db.inherits_known(class, KnownClass::Enum) {
        "an enum"
    } else if db.is_protocol(class) {
        "a protocol"
    } else {
        return;
    };
    let name = db.class_name(class);
    infer.report(Rule::InvalidDataclass, at, format_args!("`{name}` is {form}, and cannot also be a dataclass"));
}

/// `dataclass` raises an error for a `field(…)` that has no annotation.
fn check_fields_are_annotated(infer: &mut Infer, node: &ast::StmtClassDef) {
    let db = infer.db;
    for assignment in node.body.iter().filter_map(ast::Stmt::as_assign_stmt) {
        let (Some(call), [target]) = (assignment.value.as_call_expr(), &assignment.targets[..]) else { continue };
        let Some(def) = infer.module.def_of(target) else { continue };
        let is_field = db.known_function(infer::infer_at(db, def).expression(&call.func)) == Some(KnownFunction::Field);
        if is_field && infer::declarations_for(db, def).is_empty() {
            infer.report(Rule::InvalidDataclass, target, format_args!("A field of a dataclass needs an annotation"));
        }
    }
}

fn check_field_order(infer: &mut Infer, class: ClassId, header: TextRange) {
    let db = infer.db;
    let mut known_to_bases = FxHashSet::default();
    for base in
        mro(db, class).classes(db).skip(1).filter(|&base| has_dataclass_option(db, base, DataclassOptions::INIT))
    {
        known_to_bases.extend(misplaced(&dataclass_fields(db, base)).map(|field| field.name.clone()));
    }
    for field in misplaced(&dataclass_fields(db, class)) {
        if field.owner == class || !known_to_bases.contains(&field.name) {
            infer.report(
                Rule::DataclassFieldOrder,
                if field.owner == class { field.range } else { header },
                format_args!("Field `{}` has no default, but follows a field that has one", field.name),
            );
        }
    }
}

fn check_frozen_bases(infer: &mut Infer, class: ClassId, name: &ast::Identifier, style: &Style) {
    let (db, is_frozen) = (infer.db, style.has(DataclassOptions::FROZEN));
    let takes_sides = |style: &Style| style.origin != Origin::TransformRoot;
    let nearest_style = |base| mro(db, base).classes(db).find_map(|base| Some((base, dataclass_style(db, base)?)));
    let mut dataclasses = db.base_classes(class).filter_map(nearest_style);
    let Some((base, _)) =
        dataclasses.find(|(_, other)| takes_sides(other) && other.has(DataclassOptions::FROZEN) != is_frozen)
    else {
        return;
    };
    if takes_sides(style) {
        let (frozen, unfrozen) =
            if is_frozen { (name.as_str(), db.class_name(base)) } else { (db.class_name(base), name.as_str()) };
        infer.report(
            Rule::InvalidFrozenDataclassSubclass,
            name,
            format_args!("`{frozen}` is frozen and `{unfrozen}` is not, so one cannot inherit from the other"),
        );
    }
}

/// The generated comparisons refuse an instance of any other class, even of a subclass.
fn check_ordered_base(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;
    let compares_by_hand = |class| COMPARISONS.iter().all(|name| final_binding(db, class, name).is_some());
    let is_ordered = |style: Style| style.origin == Origin::Standard && style.has(DataclassOptions::ORDER);
    let mro = self::mro(db, class);
    let mut inheriting = mro.classes(db).take_while(|&base| !compares_by_hand(base)).skip(1);
    if let Some(base) = inheriting.find(|&base| dataclass_style(db, base).is_some_and(is_ordered)) {
        infer.report(
            Rule::SubclassOfDataclassWithOrder,
            &node.name,
            format_args!(
                "`{}` has `order=True`, so comparing it with a `{}` will fail",
                db.class_name(base),
                node.name
            ),
        );
    }
}

fn check_generated_names(infer: &mut Infer, class: ClassId, style: &Style) {
    let generated: [(DataclassOptions, &str, &[&str]); 3] = [
        (DataclassOptions::ORDER, "order", &COMPARISONS),
        (DataclassOptions::FROZEN, "frozen", &["__setattr__", "__delattr__"]),
        (DataclassOptions::UNSAFE_HASH, "unsafe_hash", &["__hash__"]),
    ];
    for (_, keyword, names) in generated.into_iter().filter(|(option, ..)| style.has(*option)) {
        for def in names.iter().filter_map(|name| final_binding(infer.db, class, name)) {
            let definition = infer.db.definition(def);
            infer.report(
                Rule::InvalidDataclassOverride,
                definition.range,
                format_args!("`{keyword}=True` generates `{}`, so the class cannot define it", definition.name),
            );
        }
    }
}

fn check_post_init(infer: &mut Infer, class: ClassId) {
    let db = infer.db;
    let Some(def) = final_binding(db, class, "__post_init__") else { return };
    let method = members::descriptor_get(
        db,
        infer::binding_type(db, def),
        Some(db.identity_instance(class)),
        db.class_object(class),
    );
    let fields = dataclass_fields(db, class);
    let passed: Vec<_> = fields.iter().filter(|field| field.role == Role::InitVar).map(|field| field.ty).collect();
    if call::call_with(db, method, &passed).is_err() {
        let passed: Vec<_> = passed.iter().map(|&ty| db.show(ty).to_string()).collect();
        infer.report(
            Rule::InvalidDataclass,
            db.definition(def).range,
            format_args!("`__post_init__` must take the `InitVar` fields by position: `({})`", passed.join(", ")),
        );
    }
}

/// The required positional fields that follow an optional one.
fn misplaced(fields: &[Field]) -> impl Iterator<Item = &Field> {
    let is_required = |field: &&Field| field.default.is_none();
    fields.iter().filter(|field| field.is_positional()).skip_while(is_required).filter(is_required)
}
