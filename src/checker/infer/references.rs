//! Which definition a dotted name refers to, found without inferring it. Recursive aliases depend on that.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use smallvec::SmallVec;

use super::flow::definitions_at;
use super::implicit_names::builtin_definition;
use super::symbols::live_definitions;
use super::{Infer, infer_at};
use crate::checker::bind::{DefIndex, DefinitionKind, Known, ScopeId, ScopeKind, SpecialForm};
use crate::checker::db::{Db, DefId, ModuleId, Query};
use crate::checker::limits::MAX_IMPORT_HOPS;
use crate::checker::types::Kind;
use crate::checker::{members, queries};

impl Infer<'_> {
    /// The one definition that `expr` names, followed through imports and plain renamings.
    pub(crate) fn referenced_definition(&self, expr: &Expr) -> Option<DefId> {
        static FOLLOWED: Query<DefId, Option<DefId>> = Query::new();
        let (db, def) = (self.db, self.named_definition(expr)?);
        match db.definition(def).kind {
            DefinitionKind::ImportFrom(..) | DefinitionKind::StarImport(_) | DefinitionKind::Assignment { .. } => {
                db.cached(&FOLLOWED, def, || followed(db, def))
            }
            _ => Some(def),
        }
    }

    fn named_definition(&self, expr: &Expr) -> Option<DefId> {
        let db = self.db;
        match expr {
            Expr::Name(name) => self.definition_of_name(name),
            Expr::Attribute(attribute) => match db.kind(self.quietly().expression(&attribute.value)) {
                Kind::Module { module, .. } => only(db, *module, &attribute.attr.id),
                Kind::Class(class) => queries::mro(db, *class).classes(db).find_map(|class| {
                    Some(DefId {
                        module: class.0.module,
                        index: *db.body_place(class, &attribute.attr)?.definitions.last()?,
                    })
                }),
                _ => None,
            },
            _ => None,
        }
    }

    pub(super) fn definition_of_name(&self, name: &ast::ExprName) -> Option<DefId> {
        let (db, index) = (self.db, self.index());
        let mut sees_class = true;
        for (id, scope) in index.ancestors(self.scope) {
            let info = if sees_class || !scope.kind.is_class() { scope.symbol(&name.id) } else { None };
            sees_class &= matches!(scope.kind, ScopeKind::TypeParams(_) | ScopeKind::AliasValue);
            let Some(info) = info else { continue };
            let definitions = match index.use_of(name) {
                Some(record) if id == self.scope && !self.is_deferred => definitions_at(db, self.module, record.flow).0,
                _ => live_definitions(db, self.module, info, scope.kind.is_class().then_some(name.range)),
            };
            match definitions[..] {
                [] => {}
                [one] => return Some(self.module.def(one)),
                _ => return None,
            }
        }
        builtin_definition(db, self.module.id, &name.id)
    }

    /// Visits each dotted name in the type expression `expr`, those in strings too.
    pub(super) fn each_reference(&mut self, expr: &Expr, visit: &mut dyn FnMut(&mut Self, &Expr)) {
        match expr {
            Expr::Name(_) | Expr::Attribute(_) => visit(self, expr),
            Expr::StringLiteral(string) => {
                if let Some(inner) = self.module.unquote(string) {
                    self.deferred(|infer| infer.each_reference(inner, visit));
                }
            }
            Expr::Subscript(subscript) => {
                self.each_reference(&subscript.value, visit);
                let form = self.referenced_definition(&subscript.value).and_then(|def| self.db.definition(def).known);
                match (form, &*subscript.slice) {
                    (Some(Known::Form(SpecialForm::Literal)), _) => {}
                    (Some(Known::Form(SpecialForm::Annotated)), Expr::Tuple(parts)) => {
                        parts.iter().take(1).for_each(|part| self.each_reference(part, visit))
                    }
                    (_, slice) => self.each_reference(slice, visit),
                }
            }
            Expr::BinOp(union) => {
                [&union.left, &union.right].into_iter().for_each(|side| self.each_reference(side, visit))
            }
            Expr::Starred(ast::ExprStarred { value: operand, .. })
            | Expr::UnaryOp(ast::ExprUnaryOp { operand, .. }) => self.each_reference(operand, visit),
            Expr::Tuple(ast::ExprTuple { elts, .. }) | Expr::List(ast::ExprList { elts, .. }) => {
                elts.iter().for_each(|element| self.each_reference(element, visit))
            }
            _ => {}
        }
    }
}

/// The definition at the end of the imports and plain renamings that start at `def`.
fn followed(db: &Db, mut def: DefId) -> Option<DefId> {
    for _ in 0..MAX_IMPORT_HOPS {
        let definition = db.definition(def);
        def = match definition.kind {
            DefinitionKind::ImportFrom(statement, alias) => {
                only(db, db.import_from(def.module, statement)?, &alias.name.id)?
            }
            DefinitionKind::StarImport(statement) => {
                only(db, db.import_from(def.module, statement)?, &definition.name)?
            }
            DefinitionKind::Assignment { .. } => match definition.kind.value() {
                Some(value @ (Expr::Name(_) | Expr::Attribute(_))) => infer_at(db, def).named_definition(value)?,
                _ => return Some(def),
            },
            _ => return Some(def),
        };
    }
    None
}

/// The one definition that `module` exports as `name`.
pub(super) fn only(db: &Db, module: ModuleId, name: &Name) -> Option<DefId> {
    static ONLY: Query<(ModuleId, Name), Option<DefId>> = Query::new();
    db.cached(&ONLY, (module, name.clone()), || match global_definitions(db, module, name)[..] {
        [index] if members::is_exported(db, module, name) => Some(DefId { module, index }),
        _ => None,
    })
}

/// The definitions of the global `name` that last to the end of its module.
fn global_definitions(db: &Db, module: ModuleId, name: &str) -> SmallVec<[DefIndex; 2]> {
    let module = db.module(module);
    let Some(info) = module.index().scope(ScopeId::MODULE).symbol(name) else { return SmallVec::new() };
    let bound = definitions_at(db, module, info.bound_at_end).0;
    if bound.is_empty() { definitions_at(db, module, info.declared_at_end).0 } else { bound }
}
