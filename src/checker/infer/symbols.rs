//! A scope's names as code that runs at some other time sees them.

use ruff_text_size::{Ranged, TextRange};
use smallvec::SmallVec;

use super::definitions::{binding_type, declaration, imported_by};
use super::flow::{Outside, definitions_at, value_at};
use super::functions::continues_overloads;
use super::reachability::is_statically_reachable;
use crate::checker::bind::{DefIndex, DefinitionKind, FlowId, PlaceInfo, ScopeId};
use crate::checker::db::{Db, DefId, Module};
use crate::checker::types::{Qualifiers, Symbol, Type};

/// `name` as the scope leaves it: what an importer or a class's user sees.
pub(crate) fn symbol_at_end(db: &Db, module: &Module, scope: ScopeId, name: &str) -> Option<Symbol> {
    let info = module.index().scope(scope).symbol(name)?;
    let bound = || {
        let value = value_at(db, module, &info.place, info.bound_at_end, Outside::NOTHING);
        value.last_binding().map(|last| Symbol {
            is_definitely_bound: !value.may_be_unbound || !info.nested_bindings.is_empty(),
            def: Some(module.def(last)),
            qualifiers: imported_qualifiers(db, module.def(last)),
            ..Symbol::inferred(value.ty(db))
        })
    };
    let (declarations, may_be_undeclared) = definitions_at(db, module, info.declared_at_end);
    let is_annotation =
        |&index: &DefIndex| matches!(module.index().definition(index).kind, DefinitionKind::Annotated(_));
    if !declarations.iter().any(is_annotation) {
        let is_declaration = |def| db.definition(def).kind.is_declaration();
        return bound().map(|symbol| Symbol { is_declared: symbol.def.is_some_and(is_declaration), ..symbol });
    }
    let (declared, qualifiers) = declared_by(db, module, &declarations);
    match declared {
        Some(declared) if may_be_undeclared => {
            let bound = bound();
            let ty = db.union(bound.map(|bound| bound.ty).into_iter().chain([declared.ty]));
            Some(Symbol { ty, is_definitely_bound: bound.is_none_or(|bound| bound.is_definitely_bound), ..declared })
        }
        Some(declared) => Some(declared),
        None => {
            let last = declarations.last().map(|&index| module.def(index));
            Some(Symbol { qualifiers, ..bound().unwrap_or(Symbol { def: last, ..Symbol::inferred(Type::UNKNOWN) }) })
        }
    }
}

/// `info` as any of its definitions could leave it, apart from one whose own header holds `within`.
pub(super) fn symbol_anywhere(db: &Db, module: &Module, info: &PlaceInfo, within: Option<TextRange>) -> Option<Symbol> {
    let definitions = live_definitions(db, module, info, within);
    with_nested_bindings(db, module, info, symbol_of(db, module, &definitions))
}

pub(super) fn live_definitions(
    db: &Db,
    module: &Module,
    info: &PlaceInfo,
    within: Option<TextRange>,
) -> SmallVec<[DefIndex; 2]> {
    // `int: int` and `def list(self) -> list` in a class mean the outer name.
    // So does a use before such a method, which no annotation could mean.
    let skips_later_methods = db.dialect().is_standard && !module.is_stub();
    let holds_the_use = |index| match (module.index().definition(index).kind, within) {
        (DefinitionKind::Annotated(statement), Some(range)) => statement.annotation.range().contains_range(range),
        (DefinitionKind::Function(function), Some(range)) => {
            function.range.contains_range(range) || skips_later_methods && range.end() <= function.range.start()
        }
        _ => false,
    };
    // `from .name import name` replaces the submodule in the very statement that binds it.
    let definition = |index| module.index().definition(index);
    let is_replaced = |index| {
        matches!(definition(index).kind, DefinitionKind::Submodule)
            && info
                .definitions
                .iter()
                .any(|&other| other != index && definition(index).range.contains_range(definition(other).range))
    };
    info.definitions
        .iter()
        .copied()
        .filter(|&index| !holds_the_use(index) && !is_replaced(index) && is_statically_reachable(db, module.def(index)))
        .collect()
}

/// A function's local as a function nested in it sees it: as it was at `captured`, or as it is assigned later.
pub(super) fn captured_symbol(
    db: &Db,
    module: &Module,
    info: &PlaceInfo,
    child: ScopeId,
    captured: FlowId,
) -> Option<Symbol> {
    let index = module.index();
    let live = live_definitions(db, module, info, None);
    let is_later = |definition: &DefIndex| index.scope(child).precedes(*definition);
    let annotated: SmallVec<[DefIndex; 2]> =
        live.iter().copied().filter(|&index| declaration(db, module.def(index)).is_some()).collect();
    let declared = declared_by(db, module, &annotated).0;
    if !live.iter().any(is_later) && info.nested_bindings.is_empty() {
        // The value that an annotation starts with says less than the annotation, but a later one is meant.
        let overrides = live.iter().all(|index| annotated.contains(index));
        let outside = declared.map_or(Outside::NOTHING, |declared| Outside { ty: declared.ty, overrides });
        let value = value_at(db, module, &info.place, captured, outside);
        return declared
            .or(value.last_binding().map(|_| Symbol::inferred(Type::NEVER)))
            .map(|symbol| symbol.map(|_| value.ty(db)));
    }
    declared.or_else(|| {
        let mut definitions = definitions_at(db, module, captured).0;
        definitions.retain(|definition| !is_later(definition));
        definitions.extend(live.iter().copied().filter(is_later));
        with_nested_bindings(db, module, info, symbol_of(db, module, &definitions))
    })
}

fn symbol_of(db: &Db, module: &Module, definitions: &[DefIndex]) -> Option<Symbol> {
    let last = module.def(*definitions.last()?);
    let kind = |index| module.index().definition(index).kind;
    let is_superseded = |index: DefIndex| {
        matches!(kind(index), DefinitionKind::Function(function) if !function.decorator_list.is_empty())
            && definitions
                .iter()
                .any(|&later| later > index && continues_overloads(db, module.def(later), module.def(index)))
    };
    let mut definitions: SmallVec<[DefIndex; 2]> =
        definitions.iter().copied().filter(|&index| !is_superseded(index)).collect();
    let mut qualifiers = imported_qualifiers(db, last);
    if definitions.iter().any(|&index| declaration(db, module.def(index)).is_some()) {
        let declarations: SmallVec<[DefIndex; 2]> =
            definitions.iter().copied().filter(|&index| kind(index).is_declaration()).collect();
        match declared_by(db, module, &declarations) {
            (Some(declared), _) => return Some(declared),
            (None, bare) => qualifiers = bare,
        }
    }
    definitions.retain(|index| kind(*index).is_binding() || module.is_stub());
    let ty = db.union(definitions.iter().map(|&index| binding_type(db, module.def(index))));
    Some(Symbol {
        qualifiers,
        def: Some(last),
        ..Symbol::inferred(if definitions.is_empty() { Type::UNKNOWN } else { ty })
    })
}

/// What `declarations` say together. There is no symbol if they only qualify it, as a bare `Final` does.
pub(crate) fn declared_by(db: &Db, module: &Module, declarations: &[DefIndex]) -> (Option<Symbol>, Qualifiers) {
    let (mut types, mut qualifiers) = (SmallVec::<[Type; 2]>::new(), Qualifiers::empty());
    for def in declarations.iter().map(|&index| module.def(index)) {
        let declaration = self::declaration(db, def);
        qualifiers |= declaration.map_or(Qualifiers::empty(), |declaration| declaration.qualifiers);
        types.extend(declaration.map_or_else(|| Some(binding_type(db, def)), |declaration| declaration.ty));
    }
    let def = declarations.last().map(|&index| module.def(index));
    ((!types.is_empty()).then(|| Symbol { qualifiers, def, ..Symbol::declared(db.union(types)) }), qualifiers)
}

fn with_nested_bindings(db: &Db, module: &Module, info: &PlaceInfo, symbol: Option<Symbol>) -> Option<Symbol> {
    if info.nested_bindings.is_empty() || symbol.is_some_and(|symbol| symbol.is_declared) {
        return symbol;
    }
    let live = |&index: &DefIndex| {
        is_statically_reachable(db, module.def(index)) && module.index().definition(index).kind.is_binding()
    };
    let mut all: Vec<_> = info.definitions.iter().chain(&info.nested_bindings).copied().filter(live).collect();
    all.sort_unstable();
    let ty = db.union(all.into_iter().map(|index| binding_type(db, module.def(index))));
    Some(symbol.unwrap_or(Symbol::inferred(ty)).map(|_| ty))
}

/// `Final` travels with a name that is imported.
pub(crate) fn imported_qualifiers(db: &Db, def: DefId) -> Qualifiers {
    imported_by(db, def).map_or(Qualifiers::empty(), |symbol| symbol.qualifiers & Qualifiers::FINAL)
}
