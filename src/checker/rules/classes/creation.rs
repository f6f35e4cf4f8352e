//! What runs when a `class` statement ends: the metaclass, the layout of instances, and `__init_subclass__`.

use ruff_python_ast as ast;
use ruff_text_size::{Ranged, TextRange};

use crate::checker::bind::{KnownClass, KnownFunction, ScopeId};
use crate::checker::db::{Db, DefId};
use crate::checker::infer::{self, Contextual, Infer};
use crate::checker::registry::Rule;
use crate::checker::rules::assignments::check_assignable;
use crate::checker::types::{ClassId, Kind, Type};
use crate::checker::{call, classes, members};

pub(super) fn check_metaclass_keyword(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;
    let keyword = node.arguments.as_ref().and_then(|arguments| arguments.find_keyword("metaclass"));
    let Some((keyword, value)) = keyword.zip(classes::class_keyword(db, class, "metaclass")) else {
        return;
    };
    if db.is_typed_dict(class) {
        return;
    }
    if db.dialect().is_standard
        && let Kind::Class(named) = *db.kind(value)
        && !db.is_metaclass(named)
        && !db.inherits_dynamic(named)
    {
        let message = format_args!("The metaclass `{}` does not inherit from `type`", db.class_name(named));
        infer.report(Rule::InvalidMetaclass, keyword, message);
    }
    if db.class_of_class_object(value).is_none() && call::as_callable(db, value).is_none() {
        infer.report(
            Rule::InvalidMetaclass,
            keyword,
            format_args!("The metaclass `{}` cannot be called", db.show(value)),
        );
    }
}

/// Checks that the instances of the bases of `class` can be laid out as one object, and says whether they can.
pub(super) fn check_layout(infer: &mut Infer, class: ClassId, at: TextRange) -> bool {
    let (db, bases) = (infer.db, classes::bases(infer.db, class));
    if bases.len() < 2 {
        return true;
    }
    let classes = bases.iter().filter_map(|&base| db.class_of(classes::as_base(db, base)?));
    let layouts: Vec<_> = classes
        .filter(|&base| !classes::is_final_class(db, base))
        .filter_map(|base| classes::disjoint_base(db, base))
        .collect();
    let pairs = layouts
        .iter()
        .enumerate()
        .flat_map(|(position, &one)| layouts[..position].iter().map(move |&other| (other, one)));
    let conflict = pairs.into_iter().find(|&(one, other)| !db.is_subclass(one, other) && !db.is_subclass(other, one));
    if let Some((one, other)) = conflict {
        infer.report(
            Rule::InstanceLayoutConflict,
            at,
            format_args!(
                "No object can have the layouts of both `{}` and `{}`",
                db.class_name(one),
                db.class_name(other)
            ),
        );
    }
    conflict.is_none()
}

pub(super) fn check_disjoint_base_decorator(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;
    for (decorator, &ty) in node.decorator_list.iter().zip(classes::class_decorators(db, class).iter()) {
        let rule = match db.known_function(ty) {
            Some(KnownFunction::DisjointBase) if db.is_typed_dict(class) => Rule::InvalidTypedDictHeader,
            Some(KnownFunction::DisjointBase) if db.is_protocol(class) => Rule::InvalidProtocol,
            _ => continue,
        };
        infer.report(rule, decorator, format_args!("A structural type cannot be a `@disjoint_base`"));
    }
}

pub(super) fn check_slot_conflicts(infer: &mut Infer, class: ClassId) {
    let db = infer.db;
    if infer.module.is_stub() || db.body_symbol(class, "__slots__").is_none() {
        return;
    }
    for name in classes::own_slots(db, class).iter().flat_map(|slots| slots.iter()) {
        let is_value = |&def: &DefId| {
            db.definition(def).kind.is_binding() && !infer.is_type_checking_only(db.definition(def).range)
        };
        if let Some(def) = infer::final_definitions(db, class, name).into_iter().find(is_value) {
            infer.report(
                Rule::InvalidAssignment,
                db.definition(def).range,
                format_args!("`{name}` is a slot, so the class cannot give it a value"),
            );
        }
    }
}

/// The values in the body of a class are attributes of an instance of its metaclass.
pub(super) fn check_against_metaclass(infer: &mut Infer, class: ClassId, scope: ScopeId) {
    let db = infer.db;
    for (name, _) in infer.index().scope(scope).symbols() {
        let Some(declared) = classes::stored_by_metaclass(db, class, name).filter(|stored| stored.is_declared) else {
            continue;
        };
        for def in
            infer::final_definitions(db, class, name).into_iter().filter(|&def| db.definition(def).kind.is_binding())
        {
            check_assignable(infer, infer::binding_type(db, def), declared.ty, db.definition(def).range);
        }
    }
}

/// Visits the keywords of the header, and passes them to `__init_subclass__`.
pub(super) fn check_init_subclass(infer: &mut Infer, class: ClassId, node: &ast::StmtClassDef) {
    let db = infer.db;
    let Some(written) = node.arguments.as_deref() else { return };
    let Some(method) = subclass_hook(db, class) else {
        // The form reads this one as an annotation.
        let is_annotation = |keyword: &&ast::Keyword| {
            keyword.arg.as_ref().is_some_and(|name| name == "extra_items") && db.is_typed_dict(class)
        };
        return written
            .keywords
            .iter()
            .filter(|keyword| !is_annotation(keyword))
            .for_each(|keyword| infer.visit(&keyword.value));
    };
    // The bases have been visited already, and are no arguments of this call.
    let is_in_keyword = |range: TextRange| written.keywords.iter().any(|keyword| keyword.range.contains_range(range));
    let mut arguments = infer
        .keeping(|finding| is_in_keyword(finding.range), |header| header.arguments(written, Contextual::Dependent));
    arguments.retain(|argument| {
        argument.range.is_some_and(is_in_keyword) && argument.keyword().is_none_or(|name| name != "metaclass")
    });
    let at = TextRange::new(node.name.start(), written.end());
    let is_callable = call::as_callable(db, method).is_some();
    if !is_callable {
        infer.report(
            Rule::NonCallableInitSubclass,
            at,
            format_args!("The inherited `__init_subclass__` cannot be called"),
        );
    }
    infer.call_reporting(if is_callable { method } else { Type::UNKNOWN }, &arguments, None, at);
}

/// The `__init_subclass__` that gets the keywords of `class`, unless something else may take them first.
fn subclass_hook(db: &Db, class: ClassId) -> Option<Type> {
    let mro = classes::mro(db, class);
    let owner = mro.classes(db).skip(1).find(|&base| classes::own_member(db, base, "__init_subclass__").is_some())?;
    let is_default = db.is_known(owner, KnownClass::Object);
    // The stubs leave out the hooks of some classes, such as those of enums and of `Generic`.
    let has_only_own_bases = mro.classes(db).all(|base| base == owner || !db.is_standard_class(base));
    if is_default && !(db.dialect().is_standard && has_only_own_bases)
        || mro.known_classes(db).all(|base| base != owner)
        || db.is_typed_dict(class)
    {
        return None;
    }
    let metaclass = db.class_of(classes::metaclass(db, class))?;
    let takes_keywords = db.defining_class(metaclass, "__new__").is_some_and(|definer| {
        !matches!(db.known_of(definer), Some(KnownClass::Type | KnownClass::AbcMeta | KnownClass::Object))
    });
    if takes_keywords {
        return None;
    }
    members::member_as_in(db, db.identity_instance(class), owner, "__init_subclass__")
}
