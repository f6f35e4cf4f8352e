//! The type that each definition gives its place, and the type that it declares.

use ruff_python_ast::Expr;
use smallvec::SmallVec;

use super::annotation::declaration::Declaration;
use super::flow::definitions_at;
use super::functions::implicit_receiver;
use super::implicit_names::module_attribute_type;
use super::symbols::{declared_by, live_definitions};
use super::type_comments::commented_type;
use super::unpack::unpacked;
use super::{Infer, infer_at, infer_in, infer_in_header};
use crate::checker::bind::{DefIndex, DefinitionKind, Known, KnownClass, ScopeId, ScopeKind, Source};
use crate::checker::db::{Db, DefId, ModuleId, Query};
use crate::checker::syntax::ParameterKind;
use crate::checker::types::{ClassId, Contents, Kind, Special, Symbol, Tuple, Type};
use crate::checker::{members, queries, relate};

/// What the place holds right after `def`.
pub(crate) fn binding_type(db: &Db, def: DefId) -> Type {
    static BINDINGS: Query<DefId, Type> = Query::new();
    let definition = db.definition(def);
    match (definition.known, definition.kind) {
        (Some(Known::Form(form)), _) => db.intern(Kind::Form(form)),
        (_, DefinitionKind::Class(class)) if class.decorator_list.is_empty() || def.module.is_bundled() => {
            db.class_object(ClassId(def))
        }
        (_, DefinitionKind::Function(function)) if function.decorator_list.is_empty() => db.function(def),
        _ => db.query(&BINDINGS, def, || Type::DIVERGENT, || infer_binding(db, def)),
    }
}

fn infer_binding(db: &Db, def: DefId) -> Type {
    let mut infer = infer_at(db, def);
    match db.definition(def).kind {
        DefinitionKind::Import(alias) => {
            let name = if alias.asname.is_some() { alias.name.as_str() } else { &db.definition(def).name };
            let module = db.import(def.module, &alias.name).and_then(|_| db.import(def.module, name));
            replaced_import(db, def.module, &alias.name)
                .or(module.map(|module| members::module_type(db, module, def.module)))
                .unwrap_or(Type::ERROR)
        }
        DefinitionKind::ImportFrom(..) | DefinitionKind::StarImport(_) => {
            imported_by(db, def).map_or(Type::ERROR, |symbol| symbol.ty)
        }
        DefinitionKind::Submodule => members::submodule(db, def.module, &db.definition(def).name, def.module)
            .map_or(Type::ERROR, |symbol| symbol.ty),
        DefinitionKind::Function(_) => infer.decorated_function(def),
        DefinitionKind::Class(_) => infer.decorated_class(ClassId(def)),
        DefinitionKind::TypeAlias(_) => db.special(Special::Alias(def)),
        DefinitionKind::TypeParam(_) => db.special(Special::TypeVar(def)),
        DefinitionKind::Parameter { default, .. } => parameter_type(db, def, default),
        DefinitionKind::Assignment { target, root, source } => {
            let declared = declared_for(db, def);
            let value = match source {
                Source::Value(value) if std::ptr::eq(target, root) => {
                    let inherited = members::inherited_declaration(db, def);
                    let expected =
                        declared.or(inherited).or_else(|| infer.quietly().expected_for_member(target, value));
                    let ty = infer.assigned_value(value, expected);
                    let ty = inherited.map_or(ty, |inherited| db.keep_declared_literals(ty, inherited));
                    if expected.is_some() { ty } else { infer.with_later_uses(def, ty) }
                }
                _ => unpacked(db, def, root, source, target),
            };
            // A walrus in a comprehension runs any number of times, and is only followed once.
            let is_repeated =
                matches!(source, Source::Value(_)) && db.definition(def).scope != db.definition(def).value_scope;
            let value = if is_repeated { db.promote(value) } else { value };
            match commented_type(db, def) {
                Some(commented) if is_no_narrower(db, value, commented) => commented,
                _ => within_declared(db, value, declared),
            }
        }
        DefinitionKind::Annotated(statement) => {
            let declared = self::declaration(db, def).and_then(|declaration| declaration.ty);
            match &statement.value {
                Some(value) if !(value.is_ellipsis_literal_expr() && infer.module.is_stub()) => {
                    let value = infer.assigned_value(value, declared);
                    declared
                        .filter(|&declared| is_no_narrower(db, value, declared) || loses_arguments(db, value, declared))
                        .unwrap_or_else(|| within_declared(db, value, declared))
                }
                _ => declared.unwrap_or(Type::UNKNOWN),
            }
        }
        DefinitionKind::Augmented(statement) => within_declared(db, infer.augmented(statement), declared_for(db, def)),
        DefinitionKind::Entry(value) => infer.expression(value),
        DefinitionKind::Capture(case) => within_declared(
            db,
            queries::captured_by_case(&mut infer, case, &db.definition(def).name),
            declared_for(db, def),
        ),
        DefinitionKind::Handler { handler, is_star } => infer.caught(handler, is_star),
        DefinitionKind::Call(_) => Type::UNKNOWN,
    }
}

/// `Any`, if the section's settings put that in the place of the module `name`.
fn replaced_import(db: &Db, importer: ModuleId, name: &str) -> Option<Type> {
    (!importer.is_bundled() && db.analysis().replaces_with_any(name)).then_some(Type::ANY)
}

/// What the `from` import `def` finds.
pub(crate) fn imported_by(db: &Db, def: DefId) -> Option<Symbol> {
    static IMPORTED: Query<DefId, Option<Symbol>> = Query::new();
    if db.definition(def).kind.is_import() { db.cached(&IMPORTED, def, || find_imported(db, def)) } else { None }
}

fn find_imported(db: &Db, def: DefId) -> Option<Symbol> {
    let definition = db.definition(def);
    let (statement, name) = match definition.kind {
        DefinitionKind::ImportFrom(statement, alias) => (statement, &alias.name.id),
        DefinitionKind::StarImport(statement) => (statement, &definition.name),
        _ => return None,
    };
    let path = db.absolute_name(def.module, statement)?;
    match replaced_import(db, def.module, &path) {
        Some(any) => Some(Symbol::inferred(any)),
        None => {
            let source = db.import(def.module, &path)?;
            let imports_itself = source == def.module
                && !db.resolved(source).is_package
                && definition.scope == ScopeId::MODULE
                && *name == definition.name
                && db.place_of(def)?.definitions.len() == 1;
            if imports_itself { None } else { members::imported_symbol(db, source, name, def.module) }
        }
    }
}

/// What the annotation of `def` says, if it has one.
pub(crate) fn declaration(db: &Db, def: DefId) -> Option<Declaration> {
    static DECLARATIONS: Query<DefId, Declaration> = Query::new();
    let definition = db.definition(def);
    let guess = || Declaration::of(Type::DIVERGENT);
    Some(match definition.kind {
        _ if definition.known.is_some() => return None,
        DefinitionKind::Annotated(statement) => db.query(&DECLARATIONS, def, guess, || {
            infer_in(db, db.module(def.module), definition.scope).declaration(&statement.annotation)
        }),
        DefinitionKind::Parameter { parameter, kind, .. } => {
            let (annotation, function) = (parameter.annotation.as_deref()?, db.enclosing_function(def)?);
            db.query(&DECLARATIONS, def, guess, || {
                Declaration::of(infer_in_header(db, function).parameter_annotation(annotation, kind).in_body(db, kind))
            })
        }
        _ => return None,
    })
}

/// The annotations that govern the place which `def` binds, there or in the scope that owns it.
pub(crate) fn declarations_for(db: &Db, def: DefId) -> SmallVec<[DefIndex; 2]> {
    let (module, definition) = (db.module(def.module), db.definition(def));
    let index = module.index();
    let Some(info) = db.place_of(def) else {
        return SmallVec::new();
    };
    if !info.is_global && !info.is_nonlocal {
        return definitions_at(db, module, definition.declared_before).0;
    }
    let mut owners = index.ancestors(definition.scope).filter_map(|(_, scope)| scope.symbol(&definition.name));
    let owner = owners.find(|owner| owner.nested_bindings.contains(&def.index));
    let declarations = owner.map(|owner| live_definitions(db, module, owner, None)).unwrap_or_default();
    declarations.into_iter().filter(|&other| index.definition(other).kind.is_declaration()).collect()
}

pub(crate) fn declared_for(db: &Db, def: DefId) -> Option<Type> {
    declared_by(db, db.module(def.module), &declarations_for(db, def))
        .0
        .map(|symbol| symbol.ty)
        .or_else(|| implicitly_declared(db, def))
        .or_else(|| commented_type(db, def))
}

/// The type that every module declares for the global that `def` defines, such as `str` for `__name__`.
pub(crate) fn implicitly_declared(db: &Db, def: DefId) -> Option<Type> {
    let definition = db.definition(def);
    let info = db.place_of(def)?;
    let is_global = info.place.steps.is_empty() && (definition.scope == ScopeId::MODULE || info.is_global);
    if is_global && !def.module.is_bundled() { module_attribute_type(db, &definition.name) } else { None }
}

/// An assignment narrows a declared type, unless the value is wrong.
fn within_declared(db: &Db, value: Type, declared: Option<Type>) -> Type {
    if value == Type::DIVERGENT {
        return value;
    }
    let Some(declared) = declared else { return value };
    if relate::is_assignable(db, value, declared) { db.keep_declared_literals(value, declared) } else { declared }
}

/// Whether a value that is dynamic in some part says no more than the declaration.
fn is_no_narrower(db: &Db, value: Type, declared: Type) -> bool {
    value != Type::DIVERGENT
        && [value, declared].iter().any(|&ty| db.contains(ty, Contents::DYNAMIC))
        && relate::is_assignable(db, declared, value)
}

/// Whether narrowing to the subclass `value` would make dynamic the type arguments that `declared` spells out.
fn loses_arguments(db: &Db, value: Type, declared: Type) -> bool {
    let as_declared = || db.upcast(value, db.class_of(db.resolve(declared))?);
    db.dialect().is_standard
        && db.contains(value, Contents::DYNAMIC)
        && as_declared()
            .is_some_and(|base| is_no_narrower(db, base, declared) && !db.contains(declared, Contents::DYNAMIC))
}

fn parameter_type(db: &Db, def: DefId, default: Option<&Expr>) -> Type {
    let DefinitionKind::Parameter { kind, is_first, .. } = db.definition(def).kind else { return Type::UNKNOWN };
    let module = db.module(def.module);
    let outside = module
        .index()
        .ancestors(db.definition(def).scope)
        .skip(1)
        .find(|(_, scope)| !matches!(scope.kind, ScopeKind::TypeParams(_)));
    let default = || Some(infer_in(db, module, outside?.0).expression(default?));
    match self::declaration(db, def).and_then(|declaration| declaration.ty) {
        Some(declared) if declared.is_dynamic() && db.dialect().defaults_widen_dynamic => {
            db.union([declared].into_iter().chain(default()))
        }
        Some(declared) => declared,
        None => match kind {
            ParameterKind::Variadic => db.tuple(Tuple::homogeneous(Type::UNANNOTATED)),
            ParameterKind::Keywords => db.known_generic(KnownClass::Dict, &[db.str(), Type::UNANNOTATED]),
            _ => {
                let is_in_def = matches!(module.index().scope(db.definition(def).scope).kind, ScopeKind::Function(_));
                let receiver = match db.enclosing_function(def) {
                    Some(function) if is_first && is_in_def => implicit_receiver(db, function),
                    _ => None,
                };
                receiver.unwrap_or_else(|| db.union([Type::UNANNOTATED].into_iter().chain(default())))
            }
        },
    }
}

impl Infer<'_> {
    /// The right-hand side of an assignment.
    pub(crate) fn assigned_value(&mut self, value: &Expr, expected: Option<Type>) -> Type {
        if value.is_ellipsis_literal_expr() && self.module.is_stub() {
            Type::UNKNOWN
        } else {
            self.expression_with(value, expected)
        }
    }
}
