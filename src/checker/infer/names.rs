//! What a name, or a chain of members that starts at one, holds where it is read.

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_text_size::TextRange;

use super::Infer;
use super::definitions::{binding_type, declaration};
use super::flow::{Outside, value_at};
use super::implicit_names::{builtin_symbol, implicit_global};
use super::reachability::{is_reachable, is_statically_reachable};
use super::symbols::{captured_symbol, symbol_anywhere};
use crate::checker::bind::{
    DefIndex, DefinitionKind, Flow, FlowId, Place, PlaceInfo, Scope, ScopeId, ScopeKind, SpecialForm,
};
use crate::checker::registry::Rule;
use crate::checker::syntax::TYPE_CHECKING;
use crate::checker::types::{ClassId, Kind, Symbol, Type};

/// A search through the scopes around a name.
#[derive(Clone, Copy)]
struct Search<'p> {
    place: &'p Place,
    range: TextRange,
    /// Whether every scope passed so far runs where it is written.
    is_eager: bool,
    /// A class's names are seen from its body and from the headers in it, but not from its methods.
    sees_class: bool,
    only_globals: bool,
}

impl Infer<'_> {
    pub(super) fn name(&mut self, name: &ast::ExprName) -> Type {
        let (db, id) = (self.db, &name.id);
        if let Some(symbol) = self.lookup(name) {
            if !symbol.is_definitely_bound {
                self.report(Rule::PossiblyUnresolvedReference, name, format_args!("`{id}` may not be defined here"));
            }
            self.check_deprecated(symbol.ty, name.range);
            if self.is_reporting() && matches!(db.kind(symbol.ty), Kind::Function(_) | Kind::Callable(_)) {
                self.check_deprecated_wrapper(self.definition_of_name(name), symbol.ty, name.range);
            }
            return if id == TYPE_CHECKING { Type::TRUE } else { symbol.ty };
        }
        let from_typing = || db.standard_symbol("typing_extensions", id).map(|symbol| symbol.ty);
        let is_local =
            self.scope != ScopeId::MODULE && self.index().scope(self.scope).symbol(id).is_some_and(PlaceInfo::is_local);
        if id == "reveal_type" && !is_local {
            if !self.module.is_stub() && !self.is_type_checking_only(name.range) {
                self.report(
                    Rule::UndefinedReveal,
                    name,
                    format_args!("`reveal_type` is not imported, so this fails at run time"),
                );
            }
            return from_typing().unwrap_or(Type::UNKNOWN);
        }
        if id == "Literal" && db.dialect().implicit_literal {
            return db.intern(Kind::Form(SpecialForm::Literal));
        }
        // The parser puts an empty name where one is missing, and has said so.
        if !id.is_empty() {
            self.report(Rule::UnresolvedReference, name, format_args!("`{id}` is not defined"));
        }
        self.declared_elsewhere(name).unwrap_or(Type::ERROR)
    }

    /// What was meant by a name that has no value yet, if an annotation, a `def` or a `class` says so. The code that
    /// uses it can then still be checked.
    fn declared_elsewhere(&self, name: &ast::ExprName) -> Option<Type> {
        let db = self.db;
        if !db.dialect().is_standard {
            return None;
        }
        let symbol = self.quietly().deferred(|infer| infer.lookup(name))?;
        db.definition(symbol.def?).kind.is_declaration().then_some(symbol.ty)
    }

    /// The type that a bare annotation gives a name on the ways where no assignment is seen.
    fn promised_type(&self, info: &PlaceInfo) -> Option<Type> {
        let is_bare = |&&index: &&DefIndex| !self.index().definition(index).kind.is_binding();
        if !self.db.dialect().is_standard {
            return None;
        }
        declaration(self.db, self.module.def(*info.definitions.iter().find(is_bare)?))?.ty
    }

    /// Whether `range` lies in the body of an `if TYPE_CHECKING`.
    pub(crate) fn is_type_checking_only(&self, range: TextRange) -> bool {
        self.index().type_checking_blocks.iter().any(|block| block.contains_range(range))
    }

    fn lookup(&self, name: &ast::ExprName) -> Option<Symbol> {
        let (db, place) = (self.db, Place::name(&name.id));
        let scope = self.index().scope(self.scope);
        let info = scope.symbol(&name.id);
        let record = if !self.is_deferred { self.index().use_of(name) } else { None };
        let search = Search {
            place: &place,
            range: name.range,
            is_eager: record.is_some() && !self.module.is_stub(),
            sees_class: true,
            only_globals: false,
        };
        let outer = || self.beyond(self.scope, info, search);
        let anywhere = || symbol_anywhere(db, self.module, info?, scope.kind.is_class().then_some(name.range));
        match record {
            None => anywhere().or_else(outer),
            Some(record) if !is_reachable(db, self.module, record.reach) => Some(Symbol::inferred(Type::NEVER)),
            // A stub is never run, so it may use a name before it defines it.
            Some(record) if self.module.is_stub() => self.at_flow(&place, info, record.flow, outer).or_else(anywhere),
            Some(record) => self.at_flow(&place, info, record.flow, outer),
        }
    }

    /// The name at `flow`, with what `outer` finds wherever it is unbound.
    fn at_flow(
        &self,
        place: &Place,
        info: Option<&PlaceInfo>,
        flow: FlowId,
        outer: impl FnOnce() -> Option<Symbol>,
    ) -> Option<Symbol> {
        let db = self.db;
        if flow == FlowId::UNBOUND {
            return outer();
        }
        let Some(info) = info else { return outer() };
        if let Some(&(_, ty)) = self.lambda_parameters.iter().find(|(index, _)| info.definitions.first() == Some(index))
        {
            return Some(Symbol::inferred(
                value_at(db, self.module, place, flow, Outside { ty, overrides: true }).ty(db),
            ));
        }
        if let Flow::Defined(index) = self.index().flow(flow) {
            return Some(Symbol::inferred(binding_type(db, self.module.def(*index))));
        }
        let value = value_at(db, self.module, place, flow, Outside::NOTHING);
        if !value.may_be_unbound {
            return Some(Symbol::inferred(value.ty(db)));
        }
        match outer() {
            Some(outer) => Some(outer.map(|ty| value_at(db, self.module, place, flow, Outside::of(ty)).ty(db))),
            None if value.may_be_bound() => {
                let promised =
                    self.promised_type(info).map(|ty| value_at(db, self.module, place, flow, Outside::of(ty)));
                Some(Symbol { is_definitely_bound: false, ..Symbol::inferred(promised.unwrap_or(value).ty(db)) })
            }
            None => None,
        }
    }

    /// Goes on outwards from the scope `id`, where the name is `info` and has been found unbound.
    fn beyond(&self, id: ScopeId, info: Option<&PlaceInfo>, search: Search) -> Option<Symbol> {
        let (db, name) = (self.db, &search.place.root);
        let scope = self.index().scope(id);
        let is_local = info.is_some_and(PlaceInfo::is_local);
        let Some(parent_id) = scope.parent else { return self.builtin(name) };
        if is_local && !scope.kind.is_class() {
            return None;
        }
        if let Some(implicit) = self.implicit_local(id, scope, search) {
            return Some(Symbol::inferred(implicit));
        }
        let search = Search {
            is_eager: search.is_eager && scope.kind.is_eager(),
            sees_class: search.sees_class && matches!(scope.kind, ScopeKind::TypeParams(_) | ScopeKind::AliasValue),
            only_globals: search.only_globals || is_local || info.is_some_and(|info| info.is_global),
            ..search
        };
        let parent = self.index().scope(parent_id);
        let is_hidden =
            parent.kind.is_class() && !search.sees_class || search.only_globals && parent_id != ScopeId::MODULE;
        let found = if !is_hidden { parent.symbol(name) } else { None };
        let outer = || self.beyond(parent_id, found, search);
        let Some(found) = found else { return outer() };
        let captured = self.index().capture(id, found.id);
        let is_lambda_parameter =
            self.lambda_parameters.iter().any(|(index, _)| found.definitions.first() == Some(index));
        match parent.kind {
            _ if search.is_eager || is_lambda_parameter => self.at_flow(search.place, Some(found), captured, outer),
            ScopeKind::Function(_) | ScopeKind::Lambda if found.is_local() && !self.is_deferred => {
                captured_symbol(db, self.module, found, id, captured)
            }
            _ if found.is_global || found.is_nonlocal => outer(),
            ScopeKind::Function(_) if !self.is_deferred && self.is_settled_outside(parent_id, name) => {
                self.at_flow(search.place, Some(found), captured, outer)
            }
            _ => {
                // Code that uses what only another platform or version defines is taken to run only there.
                let is_written =
                    |&index: &DefIndex| !matches!(self.index().definition(index).kind, DefinitionKind::StarImport(_));
                let is_elsewhere = parent_id == ScopeId::MODULE && found.definitions.iter().any(is_written);
                let symbol = symbol_anywhere(db, self.module, found, parent.kind.is_class().then_some(search.range));
                symbol.or_else(outer).or(is_elsewhere.then(|| Symbol::inferred(Type::NEVER)))
            }
        }
    }

    /// Whether `name` is a local of a function around the scope `id` that nothing assigns once that scope exists, so
    /// that what a test there finds out stays true.
    fn is_settled_outside(&self, id: ScopeId, name: &str) -> bool {
        let mut around = self
            .index()
            .ancestors(id)
            .skip(1)
            .filter(|(owner, scope)| *owner != ScopeId::MODULE && !scope.kind.is_class());
        around.find_map(|(_, scope)| scope.symbol(name).filter(|info| info.is_local() || info.is_global)).is_some_and(
            |info| {
                info.is_local()
                    && info.nested_bindings.is_empty()
                    && !info.definitions.iter().any(|&index| self.index().scope(id).precedes(index))
            },
        )
    }

    /// Names that Python puts in a class's body or a method by itself.
    fn implicit_local(&self, id: ScopeId, scope: &Scope, search: Search) -> Option<Type> {
        let db = self.db;
        let ScopeKind::Class(class) = scope.kind else { return None };
        match (search.place.root.as_str(), id == self.scope) {
            ("__module__" | "__qualname__", true) => Some(db.str()),
            ("__firstlineno__", true) if db.target.version >= ast::PythonVersion::PY313 => Some(db.int()),
            ("__class__", false) if !search.is_eager && !search.only_globals => {
                Some(db.class_object(ClassId(self.module.def_of(class)?)))
            }
            _ => None,
        }
    }

    /// A global that every module has, or a builtin.
    fn builtin(&self, name: &Name) -> Option<Symbol> {
        let db = self.db;
        implicit_global(db, name).or_else(|| builtin_symbol(db, self.module.id, name))
    }

    /// The type of the member `expr`, given what its object's type says: narrowed by tests and assignments.
    pub(super) fn narrowed_member(&self, expr: &Expr, ty: Type) -> Type {
        if self.is_deferred {
            return ty;
        }
        let Some(record) = self.index().use_of(expr) else { return ty };
        if record.flow == FlowId::UNBOUND && !self.index().scope(self.scope).kind.is_eager() {
            return ty;
        }
        Place::of(expr).map_or(ty, |place| self.member_in(self.scope, &place, record.flow, ty))
    }

    fn member_in(&self, id: ScopeId, place: &Place, flow: FlowId, mut ty: Type) -> Type {
        let scope = self.index().scope(id);
        // A class that binds the name only in code which cannot run still reads the outer one.
        let can_run = |&index: &DefIndex| is_statically_reachable(self.db, self.module.def(index));
        let is_own = |root: &PlaceInfo| root.is_local() && root.definitions.iter().any(can_run);
        if scope.kind.is_eager()
            && !scope.symbol(&place.root).is_some_and(is_own)
            && let Some(parent) = scope.parent
        {
            let captured =
                self.index().scope(parent).find(place).map_or(FlowId::UNBOUND, |outer| self.index().capture(id, outer));
            ty = self.member_in(parent, place, captured, ty);
        }
        value_at(self.db, self.module, place, flow, Outside::of(ty)).ty(self.db)
    }
}
