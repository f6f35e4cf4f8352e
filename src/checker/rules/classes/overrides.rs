//! What a class's members owe to those of its bases: `@override`, `@final`, `Final` and `ClassVar`.

use ruff_python_ast::name::Name;
use ruff_text_size::TextRange;

use super::liskov::check_method_override;
use crate::checker::bind::ScopeId;
use crate::checker::classes;
use crate::checker::db::{Db, DefId, Query};
use crate::checker::infer::{self, Infer};
use crate::checker::registry::Rule;
use crate::checker::syntax::is_mangled;
use crate::checker::types::{ClassId, Contents, Decorators, Kind, Qualifiers, Symbol};

/// A name that the body of a class defines.
pub(super) struct Override<'a> {
    pub(super) class: ClassId,
    pub(super) name: &'a Name,
    pub(super) symbol: Symbol,
    /// Where faults are reported.
    pub(super) at: TextRange,
    /// The classes further along the MRO that define it too.
    pub(super) overridden: Vec<ClassId>,
}

/// These are called on a class that the caller knows, so a subclass may change them freely.
pub(super) fn is_constructor(name: &str) -> bool {
    matches!(name, "__init__" | "__new__" | "__post_init__" | "__init_subclass__")
}

pub(super) fn check_overrides(infer: &mut Infer, class: ClassId, scope: ScopeId) {
    let db = infer.db;
    for (name, _) in infer.index().scope(scope).symbols().filter(|(name, _)| !is_mangled(name)) {
        let definitions = infer::final_definitions(db, class, name);
        let (Some(&first), Some(symbol)) = (definitions.first(), db.body_symbol(class, name)) else { continue };
        let overridden = overridden_classes(db, class, name);
        let annotation = symbol.def.filter(|&def| db.is_annotation(def) && db.dialect().is_standard);
        let member = Override { class, name, symbol, at: db.definition(annotation.unwrap_or(first)).range, overridden };
        check_override_decorator(infer, &member, &definitions);
        if !member.overridden.is_empty() {
            check_final_override(infer, &member);
            check_variable_override(infer, &member);
            check_method_override(infer, &member, infer::is_series_decorated(db, first, Decorators::OVERRIDE));
        }
    }
}

/// The classes further along the MRO of `class` that define `name`.
///
/// A base whose method the class before it only repeats asks for nothing more, and is left out. In a long chain of
/// subclasses, that saves comparing each method with all the others.
fn overridden_classes(db: &Db, class: ClassId, name: &Name) -> Vec<ClassId> {
    let mut overridden = Vec::new();
    let mut previous = None;
    for base in classes::mro(db, class).classes(db).skip(1) {
        if classes::own_member(db, base, name).is_none() {
            continue;
        }
        if !previous.is_some_and(|previous| repeats_method(db, previous, base, name)) {
            overridden.push(base);
        }
        previous = Some(base);
    }
    overridden
}

/// Whether `class` inherits from `base`, and both have `name` as a plain method with one and the same signature.
fn repeats_method(db: &Db, class: ClassId, base: ClassId, name: &Name) -> bool {
    static REPEATS: Query<(ClassId, ClassId, Name), bool> = Query::new();
    let plain_signature = |owner| {
        let member = classes::own_member(db, owner, name)?;
        let is_undecorated = db.function_node(member.def?)?.decorator_list.is_empty();
        if !is_undecorated || !matches!(db.kind(member.ty), Kind::Function(_)) {
            return None;
        }
        let [signature] = &*infer::function_signatures(db, member.ty) else { return None };
        let (receiver, others) = signature.parameters.split_first()?;
        let mut types = others.iter().map(|parameter| parameter.ty).chain([signature.returns]);
        let is_plain =
            receiver.implicit && receiver.kind.is_positional() && !types.any(|ty| db.contains(ty, Contents::TYPE_VAR));
        is_plain.then(|| (others.to_vec(), signature.returns))
    };
    let compare = || {
        db.base_classes(class).any(|direct| direct == base)
            && plain_signature(class).is_some_and(|own| plain_signature(base) == Some(own))
    };
    db.query(&REPEATS, (class, base, name.clone()), || false, compare)
}

fn check_override_decorator(infer: &mut Infer, member: &Override, definitions: &[DefId]) {
    let (db, name) = (infer.db, member.name);
    let methods = definitions.iter().copied().filter(|&def| db.function_node(def).is_some());
    if !member.overridden.is_empty() {
        let unmarked =
            methods.map(|def| infer::series_head(db, def)).find(|&def| !db.is_decorated(def, Decorators::OVERRIDE));
        if !is_constructor(name)
            && let Some(def) = unmarked
        {
            infer.report(
                Rule::MissingOverrideDecorator,
                db.definition(def).range,
                format_args!(
                    "`{name}` overrides a member of `{}` without `@override`",
                    db.class_name(member.overridden[0])
                ),
            );
        }
    } else if let Some(def) =
        methods.chain(member.symbol.def).find(|&def| infer::is_series_decorated(db, def, Decorators::OVERRIDE))
    {
        let mro = classes::mro(db, member.class);
        let is_inherited = mro.dynamic_base().is_some()
            || mro.classes(db).skip(1).any(|base| classes::own_instance_attribute(db, base, name).is_some())
            || classes::synthesized_member(db, member.class, name, None).is_some();
        if !is_inherited {
            infer.report(
                Rule::InvalidExplicitOverride,
                db.definition(infer::series_head(db, def)).range,
                format_args!("`{name}` has `@override`, but no base class has such a member"),
            );
        }
    }
}

fn check_final_override(infer: &mut Infer, member: &Override) {
    let (db, name) = (infer.db, member.name);
    let finality = |&base: &ClassId| {
        if infer::final_definitions(db, base, name)
            .iter()
            .any(|&def| infer::is_series_decorated(db, def, Decorators::FINAL))
        {
            return Some((Rule::OverrideOfFinalMethod, base));
        }
        db.body_symbol(base, name)?
            .qualifiers
            .contains(Qualifiers::FINAL)
            .then_some((Rule::OverrideOfFinalVariable, base))
    };
    if let Some((rule, base)) = member.overridden.iter().find_map(finality) {
        infer.report(
            rule,
            member.at,
            format_args!("`{name}` is final in `{}`, and cannot be overridden", db.class_name(base)),
        );
    }
}

/// A class variable and an instance variable cannot be assigned in the same places.
fn check_variable_override(infer: &mut Infer, member: &Override) {
    let (db, name) = (infer.db, member.name);
    let is_class_variable = |symbol: Symbol| {
        let is_annotated = db.is_annotation(symbol.def?);
        (is_annotated && !symbol.qualifiers.intersects(Qualifiers::FINAL | Qualifiers::INIT_VAR))
            .then(|| symbol.qualifiers.contains(Qualifiers::CLASS_VAR))
    };
    let is_property = matches!(db.kind(member.symbol.ty), Kind::Property(_));
    let Some(own) = is_class_variable(member.symbol).or(is_property.then_some(false)) else { return };
    let inherited: Vec<_> = member
        .overridden
        .iter()
        .filter_map(|&base| Some((base, is_class_variable(db.body_symbol(base, name)?)?)))
        .collect();
    let is_reported_above = |base| inherited.iter().any(|&(nearer, kind)| kind == own && db.is_subclass(nearer, base));
    if let Some(&(base, _)) = inherited.iter().find(|&&(base, kind)| kind != own && !is_reported_above(base)) {
        let [here, there] = [own, !own].map(|is_shared| if is_shared { "a class" } else { "an instance" });
        infer.report(
            Rule::InvalidAttributeOverride,
            member.at,
            format_args!("`{name}` is {here} variable here, but {there} variable in `{}`", db.class_name(base)),
        );
    }
}
