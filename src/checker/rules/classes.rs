//! A class's header: its bases, its MRO and its metaclass.

use crate::checker::members::MroError;
use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn check_class(&mut self, node: &ast::StmtClassDef) {
        let db = self.db;
        let (Some(class), Some(scope)) = (self.module.def_of(node).map(ClassId), self.index().scope_of(node)) else {
            return;
        };
        self.decorated_class(class);
        self.check_type_params(node.type_params.as_deref());
        let bases = self.moved_to(db.infer_in_header(class.0), |header| {
            node.keywords().iter().for_each(|keyword| header.visit(&keyword.value));
            header.bases(node)
        });
        self.check_bases(class, node, &bases);
        self.check_form(class, node);
        self.in_scope(scope, |body| body.check_body(&node.body));
    }

    fn check_bases(&mut self, class: ClassId, node: &ast::StmtClassDef, bases: &[(TextRange, Type)]) {
        let (db, name) = (self.db, &node.name);
        for &(at, base) in bases {
            if let Some(base) = db.class_of_class_object(base).filter(|&base| db.is_final_class(base)) {
                self.report(
                    Rule::SubclassOfFinalClass,
                    at,
                    format_args!("`{}` is final, and cannot be inherited from", db.class_name(base)),
                );
            }
        }
        match &db.mro(class).error {
            Some(MroError::Cyclic) => {
                return self.report(Rule::CyclicClassDefinition, name, format_args!("`{name}` inherits from itself"));
            }
            Some(MroError::Inconsistent) => self.report(
                Rule::InconsistentMro,
                name,
                format_args!("The bases of `{name}` cannot be put in one order"),
            ),
            Some(MroError::DuplicateBases(positions)) => {
                for &(_, base) in positions.iter().filter_map(|&position| bases.get(position)) {
                    self.report(Rule::DuplicateBase, name, format_args!("`{}` is a base twice", db.show(base)));
                }
            }
            Some(MroError::InvalidBases(positions)) => {
                for &(at, base) in positions.iter().filter_map(|&position| bases.get(position)) {
                    let may_work = db.is_assignable(base, db.known_instance(KnownClass::Type))
                        && !matches!(db.kind(base), Kind::Form(_))
                        || db.call_dunder(base, "__mro_entries__", &[Type::UNKNOWN]).is_ok();
                    let rule = if may_work { Rule::UnsupportedBase } else { Rule::InvalidBase };
                    self.report(
                        rule,
                        at,
                        format_args!("A value of type `{}` is not a class that can be inherited from", db.show(base)),
                    );
                }
            }
            None => {}
        }
        if db.try_metaclass(class).is_none() {
            self.report(
                Rule::ConflictingMetaclass,
                name,
                format_args!("No metaclass of `{name}` or its bases inherits from all the others"),
            );
        }
    }
}
