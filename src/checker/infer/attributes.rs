//! Reading `value.name`.

use crate::checker::prelude::*;

impl Infer<'_> {
    pub(super) fn attribute(&mut self, expr: &Expr, attribute: &ast::ExprAttribute) -> Type {
        let db = self.db;
        let object = self.expression(&attribute.value);
        if attribute.attr.is_empty() {
            return Type::ERROR;
        }
        let member = db.member(object, &attribute.attr);
        if self.is_reporting() {
            self.check_attribute_read(attribute, object, member);
        }
        self.narrowed_member(expr, member.map_or(Type::ERROR, |member| member.ty))
    }

    fn check_attribute_read(&mut self, attribute: &ast::ExprAttribute, object: Type, member: Option<Symbol>) {
        let (db, name) = (self.db, &attribute.attr.id);
        if member.is_some_and(|member| member.is_certain) {
            return;
        }
        let cases = db.upper_bound(object);
        let lacking = db.filter_union(cases, |case| db.member(case, name).is_none());
        match db.kind(object) {
            Kind::Module { module, .. }
                if member.is_none() && db.submodule(*module, name, self.module.id).is_some() =>
            {
                self.report(
                    Rule::PossiblyMissingSubmodule,
                    attribute,
                    format_args!("The submodule `{name}` may not have been imported"),
                );
            }
            _ if lacking.is_never() => {
                self.report(
                    Rule::PossiblyMissingAttribute,
                    attribute,
                    format_args!("`{}` may have no attribute `{name}`", db.show(object)),
                );
            }
            _ => self.report(
                Rule::UnresolvedAttribute,
                attribute,
                format_args!("`{}` has no attribute `{name}`", db.show(lacking)),
            ),
        }
    }
}
