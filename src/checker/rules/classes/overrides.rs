//! What a class's members owe to those of its bases: `@override`, `@final`, `Final` and `ClassVar`.

use crate::checker::infer::Decorators;
use crate::checker::prelude::*;
use crate::checker::syntax::is_mangled;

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

impl Infer<'_> {
    pub(super) fn check_overrides(&mut self, class: ClassId, scope: ScopeId) {
        let db = self.db;
        let mro = db.mro(class);
        for (name, _) in self.index().scope(scope).symbols().filter(|(name, _)| !is_mangled(name)) {
            let definitions = db.final_definitions(class, name);
            let (Some(&first), Some(symbol)) = (definitions.first(), db.body_symbol(class, name)) else { continue };
            let overridden = mro.classes(db).skip(1).filter(|&base| db.own_member(base, name).is_some()).collect();
            let member = Override { class, name, symbol, at: db.definition(first).range, overridden };
            self.check_override_decorator(&member, &definitions);
            if !member.overridden.is_empty() {
                self.check_final_override(&member);
                self.check_variable_override(&member);
                self.check_method_override(&member, db.is_series_decorated(first, Decorators::OVERRIDE));
            }
        }
    }

    fn check_override_decorator(&mut self, member: &Override, definitions: &[DefId]) {
        let (db, name) = (self.db, member.name);
        let methods = definitions.iter().copied().filter(|&def| db.function_node(def).is_some());
        if !member.overridden.is_empty() {
            let unmarked =
                methods.map(|def| db.series_head(def)).find(|&def| !db.is_decorated(def, Decorators::OVERRIDE));
            if let Some(def) = unmarked.filter(|_| !is_constructor(name)) {
                self.report(
                    Rule::MissingOverrideDecorator,
                    db.definition(def).range,
                    format_args!(
                        "`{name}` overrides a member of `{}` without `@override`",
                        db.class_name(member.overridden[0])
                    ),
                );
            }
        } else if let Some(def) =
            methods.chain(member.symbol.def).find(|&def| db.is_series_decorated(def, Decorators::OVERRIDE))
        {
            let mro = db.mro(member.class);
            let is_inherited = mro.dynamic_base().is_some()
                || mro.classes(db).skip(1).any(|base| db.own_instance_attribute(base, name).is_some())
                || db.form_member(member.class, name, None).is_some();
            if !is_inherited {
                self.report(
                    Rule::InvalidExplicitOverride,
                    db.definition(db.series_head(def)).range,
                    format_args!("`{name}` has `@override`, but no base class has such a member"),
                );
            }
        }
    }

    fn check_final_override(&mut self, member: &Override) {
        let (db, name) = (self.db, member.name);
        let finality = |&base: &ClassId| {
            if db.final_definitions(base, name).iter().any(|&def| db.is_series_decorated(def, Decorators::FINAL)) {
                return Some((Rule::OverrideOfFinalMethod, base));
            }
            db.body_symbol(base, name)?
                .qualifiers
                .contains(Qualifiers::FINAL)
                .then_some((Rule::OverrideOfFinalVariable, base))
        };
        if let Some((rule, base)) = member.overridden.iter().find_map(finality) {
            self.report(
                rule,
                member.at,
                format_args!("`{name}` is final in `{}`, and cannot be overridden", db.class_name(base)),
            );
        }
    }

    /// A class variable and an instance variable cannot be assigned in the same places.
    fn check_variable_override(&mut self, member: &Override) {
        let (db, name) = (self.db, member.name);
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
        let is_reported_above =
            |base| inherited.iter().any(|&(nearer, kind)| kind == own && db.is_subclass(nearer, base));
        if let Some(&(base, _)) = inherited.iter().find(|&&(base, kind)| kind != own && !is_reported_above(base)) {
            let [here, there] = [own, !own].map(|is_shared| if is_shared { "a class" } else { "an instance" });
            self.report(
                Rule::InvalidAttributeOverride,
                member.at,
                format_args!("`{name}` is {here} variable here, but {there} variable in `{}`", db.class_name(base)),
            );
        }
    }
}
