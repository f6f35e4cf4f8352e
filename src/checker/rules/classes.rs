//! A `class` statement: its bases, and the order of the other checks.

mod abstraction;
mod creation;
mod liskov;
mod overrides;

use crate::checker::members::MroError;
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn check_class(&mut self, node: &ast::StmtClassDef) {
        let db = self.db;
        let (Some(class), Some(scope)) = (self.module.def_of(node).map(ClassId), self.index().scope_of(node)) else {
            return;
        };
        self.decorated_class(class);
        let bases = self.moved_to(db.infer_in_header(class.0), |header| {
            header.check_init_subclass(class, node);
            header.bases(node)
        });
        self.check_generic_class(class, node, &bases);
        self.check_starred_bases(node);
        let header =
            node.arguments.as_ref().map_or(node.name.range, |arguments| node.name.range.cover(arguments.range));
        let has_valid_bases = self.check_bases(class, header, &bases);
        self.check_metaclass_keyword(class, node);
        self.check_disjoint_base_decorator(class, node);
        self.check_variance(class, node);
        self.check_form(class, node);
        if !db.is_typed_dict(class) {
            if has_valid_bases {
                self.check_inherited_methods(class, node.name.range);
            }
            self.check_overrides(class, scope);
            self.check_final_class_is_concrete(class, &node.name);
            self.check_slot_conflicts(class);
            self.check_against_metaclass(class, scope);
        }
        self.in_scope(scope, |body| body.check_body(&node.body));
    }

    fn check_starred_bases(&mut self, node: &ast::StmtClassDef) {
        let db = self.db;
        for starred in node.bases().iter().filter_map(Expr::as_starred_expr) {
            let value = self.quietly().expression(&starred.value);
            if !value.is_dynamic() && db.tuple_shape(value).and_then(Tuple::as_fixed).is_none() {
                self.report(
                    Rule::UnsupportedBase,
                    starred,
                    format_args!("It is not known which bases `{}` holds", db.show(value)),
                );
            }
        }
    }

    /// Checks the `bases` of a class whose header is `at`, and says whether they can be combined.
    pub(crate) fn check_bases(&mut self, class: ClassId, at: TextRange, bases: &[(TextRange, Type)]) -> bool {
        let (db, name) = (self.db, self.db.class_name(class));
        for &(at, base) in bases {
            if let Some(base) = db.class_of_class_object(base).filter(|&base| db.is_final_class(base)) {
                self.report(
                    Rule::SubclassOfFinalClass,
                    at,
                    format_args!("`{}` is final, and cannot be inherited from", db.class_name(base)),
                );
            }
        }
        let mro = db.mro(class);
        let each = |positions: &[usize]| {
            positions.iter().filter_map(|&position| bases.get(position).copied()).collect::<Vec<_>>()
        };
        match &mro.error {
            Some(MroError::Cyclic) => {
                self.report(Rule::CyclicClassDefinition, at, format_args!("`{name}` inherits from itself"))
            }
            Some(MroError::Inconsistent) => {
                self.report(
                    Rule::InconsistentMro,
                    at,
                    format_args!("The bases of `{name}` cannot be put in one order"),
                );
            }
            Some(MroError::DuplicateBases(positions)) => {
                for (_, base) in each(positions) {
                    self.report(Rule::DuplicateBase, at, format_args!("`{}` is a base twice", db.show(base)));
                }
            }
            Some(MroError::InvalidBases(positions)) => {
                each(positions).into_iter().for_each(|(at, base)| self.report_invalid_base(base, at));
            }
            Some(MroError::CyclicBase) | None => {}
        }
        if db.try_metaclass(class).is_none() {
            self.report(
                Rule::ConflictingMetaclass,
                at,
                format_args!("No metaclass of `{name}` or its bases inherits from all the others"),
            );
        }
        if db.class_node(class).is_none() {
            self.check_inherited_arguments(class, at);
        }
        mro.error.is_none() && self.check_layout(class, at)
    }

    fn report_invalid_base(&mut self, base: Type, at: TextRange) {
        let db = self.db;
        let class = db.known_instance(KnownClass::Type);
        let has_entries = || {
            let entries = db.call_dunder(base, "__mro_entries__", &[db.tuple(Tuple::homogeneous(class))]);
            entries.is_ok_and(|entries| db.is_assignable(entries, db.tuple(Tuple::homogeneous(class))))
        };
        let may_work = !matches!(db.kind(base), Kind::Form(_)) && (db.is_assignable(base, class) || has_entries());
        let rule = if may_work { Rule::UnsupportedBase } else { Rule::InvalidBase };
        self.report(
            rule,
            at,
            format_args!("A value of type `{}` is not a class that can be inherited from", db.show(base)),
        );
    }
}
