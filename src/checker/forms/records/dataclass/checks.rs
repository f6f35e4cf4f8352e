//! What can be wrong with the definition of a dataclass, or of a subclass of one.

use super::super::total_ordering::COMPARISONS;
use super::fields::{Field, Role};
use super::{Options, Origin, Style};
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(in super::super) fn check_dataclass(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        let (db, name) = (self.db, &node.name);
        self.check_ordered_base(class, node);
        let Some(style) = db.dataclass_style(class) else { return };
        if style.origin == Origin::Standard {
            self.check_can_be_dataclass(class, name.range);
        }
        if style.has(Options::INIT) {
            self.check_field_order(class, name.range);
        }
        if style.has(Options::SLOTS) && db.final_binding(class, "__slots__").is_some() {
            self.report(
                Rule::InvalidDataclass,
                name,
                format_args!("`{name}` has `slots=True`, and also assigns `__slots__`"),
            );
        }
        if db.annotated_names(class).iter().filter(|annotated| db.is_kw_only_marker(annotated.ty)).count() > 1 {
            self.report(Rule::DuplicateKwOnly, name, format_args!("`{name}` has more than one `KW_ONLY`"));
        }
        self.check_frozen_bases(class, name, &style);
        self.check_generated_names(class, &style);
        self.check_post_init(class);
    }

    pub(super) fn check_can_be_dataclass(&mut self, class: ClassId, at: TextRange) {
        let db = self.db;
        let form = if db.inherits_named_tuple(class) {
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
        self.report(Rule::InvalidDataclass, at, format_args!("`{name}` is {form}, and cannot also be a dataclass"));
    }

    fn check_field_order(&mut self, class: ClassId, header: TextRange) {
        let db = self.db;
        let mut known_to_bases = FxHashSet::default();
        for base in db.mro(class).classes(db).skip(1).filter(|&base| db.has_dataclass_option(base, Options::INIT)) {
            known_to_bases.extend(misplaced(&db.dataclass_fields(base)).map(|field| field.name.clone()));
        }
        for field in misplaced(&db.dataclass_fields(class)) {
            if field.owner == class || !known_to_bases.contains(&field.name) {
                self.report(
                    Rule::DataclassFieldOrder,
                    if field.owner == class { field.range } else { header },
                    format_args!("Field `{}` has no default, but follows a field that has one", field.name),
                );
            }
        }
    }

    fn check_frozen_bases(&mut self, class: ClassId, name: &ast::Identifier, style: &Style) {
        let (db, is_frozen) = (self.db, style.has(Options::FROZEN));
        let takes_sides = |style: &Style| style.origin != Origin::TransformRoot;
        let nearest_style = |base| db.mro(base).classes(db).find_map(|base| Some((base, db.dataclass_style(base)?)));
        let mut dataclasses = db.base_classes(class).filter_map(nearest_style);
        let Some((base, _)) =
            dataclasses.find(|(_, other)| takes_sides(other) && other.has(Options::FROZEN) != is_frozen)
        else {
            return;
        };
        if takes_sides(style) {
            let (frozen, unfrozen) =
                if is_frozen { (name.as_str(), db.class_name(base)) } else { (db.class_name(base), name.as_str()) };
            self.report(
                Rule::InvalidFrozenDataclassSubclass,
                name,
                format_args!("`{frozen}` is frozen and `{unfrozen}` is not, so one cannot inherit from the other"),
            );
        }
    }

    /// The generated comparisons refuse an instance of any other class, even of a subclass.
    fn check_ordered_base(&mut self, class: ClassId, node: &ast::StmtClassDef) {
        let db = self.db;
        let compares_by_hand = |class| COMPARISONS.iter().all(|name| db.final_binding(class, name).is_some());
        let is_ordered = |style: Style| style.origin == Origin::Standard && style.has(Options::ORDER);
        let mro = db.mro(class);
        let mut inheriting = mro.classes(db).take_while(|&base| !compares_by_hand(base)).skip(1);
        if let Some(base) = inheriting.find(|&base| db.dataclass_style(base).is_some_and(is_ordered)) {
            self.report(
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

    fn check_generated_names(&mut self, class: ClassId, style: &Style) {
        let generated: [(Options, &str, &[&str]); 3] = [
            (Options::ORDER, "order", &COMPARISONS),
            (Options::FROZEN, "frozen", &["__setattr__", "__delattr__"]),
            (Options::UNSAFE_HASH, "unsafe_hash", &["__hash__"]),
        ];
        for (_, keyword, names) in generated.into_iter().filter(|(option, ..)| style.has(*option)) {
            for def in names.iter().filter_map(|name| self.db.final_binding(class, name)) {
                let definition = self.db.definition(def);
                self.report(
                    Rule::InvalidDataclassOverride,
                    definition.range,
                    format_args!("`{keyword}=True` generates `{}`, so the class cannot define it", definition.name),
                );
            }
        }
    }

    fn check_post_init(&mut self, class: ClassId) {
        let db = self.db;
        let Some(def) = db.final_binding(class, "__post_init__") else { return };
        let method = db.descriptor_get(db.binding_type(def), Some(db.identity_instance(class)), db.class_object(class));
        let fields = db.dataclass_fields(class);
        let passed: Vec<_> = fields.iter().filter(|field| field.role == Role::InitVar).map(|field| field.ty).collect();
        if db.call_with(method, &passed).is_err() {
            let passed: Vec<_> = passed.iter().map(|&ty| db.show(ty).to_string()).collect();
            self.report(
                Rule::InvalidDataclass,
                db.definition(def).range,
                format_args!("`__post_init__` must take the `InitVar` fields by position: `({})`", passed.join(", ")),
            );
        }
    }
}

/// The required positional fields that follow an optional one.
fn misplaced(fields: &[Field]) -> impl Iterator<Item = &Field> {
    let is_required = |field: &&Field| field.default.is_none();
    fields.iter().filter(|field| field.is_positional()).skip_while(is_required).filter(is_required)
}
