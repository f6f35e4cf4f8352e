//! The type that each definition gives its place, and the type that it declares.

use super::Declaration;
use crate::checker::bind::Source;
use crate::checker::prelude::*;

impl Db {
    /// What the place holds right after `def`.
    pub(crate) fn binding_type(&self, def: DefId) -> Type {
        static BINDINGS: Query<DefId, Type> = Query::new();
        let definition = self.definition(def);
        match (definition.known, definition.kind) {
            (Some(Known::Form(form)), _) => self.intern(Kind::Form(form)),
            (_, DefinitionKind::Class(class)) if class.decorator_list.is_empty() || def.module.is_bundled() => {
                self.class_object(ClassId(def))
            }
            (_, DefinitionKind::Function(function)) if function.decorator_list.is_empty() => self.function(def),
            _ => self.query(&BINDINGS, def, || Type::DIVERGENT, || self.infer_binding(def)),
        }
    }

    fn infer_binding(&self, def: DefId) -> Type {
        let mut infer = self.infer_at(def);
        match self.definition(def).kind {
            DefinitionKind::Import(alias) => {
                let name = if alias.asname.is_some() { alias.name.as_str() } else { &self.definition(def).name };
                let module = self.import(def.module, &alias.name).and_then(|_| self.import(def.module, name));
                self.replaced_import(def.module, &alias.name)
                    .or(module.map(|module| self.module_type(module, def.module)))
                    .unwrap_or(Type::ERROR)
            }
            DefinitionKind::ImportFrom(..) | DefinitionKind::StarImport(_) => {
                self.imported_by(def).map_or(Type::ERROR, |symbol| symbol.ty)
            }
            DefinitionKind::Submodule => self
                .submodule(def.module, &self.definition(def).name, def.module)
                .map_or(Type::ERROR, |symbol| symbol.ty),
            DefinitionKind::Function(_) => infer.decorated_function(def),
            DefinitionKind::Class(_) => infer.decorated_class(ClassId(def)),
            DefinitionKind::TypeAlias(_) => self.special(Special::Alias(def)),
            DefinitionKind::TypeParam(_) => self.special(Special::TypeVar(def)),
            DefinitionKind::Parameter { default, .. } => self.parameter_type(def, default),
            DefinitionKind::Assignment { target, root, source } => {
                let declared = self.declared_for(def);
                let value = match source {
                    Source::Value(value) if std::ptr::eq(target, root) => {
                        let expected = declared.or_else(|| infer.quietly().expected_for_member(target, value));
                        let ty = infer.assigned_value(value, expected);
                        if expected.is_some() { ty } else { infer.with_later_uses(def, ty) }
                    }
                    _ => self.unpacked(def, root, source, target),
                };
                // A walrus in a comprehension runs any number of times, and is only followed once.
                let is_repeated = matches!(source, Source::Value(_))
                    && self.definition(def).scope != self.definition(def).value_scope;
                let value = if is_repeated { self.promote(value) } else { value };
                self.within_declared(value, declared)
            }
            DefinitionKind::Annotated(statement) => {
                let declared = self.declaration(def).and_then(|declaration| declaration.ty);
                match &statement.value {
                    Some(value) if !(value.is_ellipsis_literal_expr() && infer.module.is_stub()) => {
                        let value = infer.assigned_value(value, declared);
                        declared
                            .filter(|&declared| self.is_no_narrower(value, declared))
                            .unwrap_or_else(|| self.within_declared(value, declared))
                    }
                    _ => declared.unwrap_or(Type::UNKNOWN),
                }
            }
            DefinitionKind::Augmented(statement) => {
                self.within_declared(infer.augmented(statement), self.declared_for(def))
            }
            DefinitionKind::Entry(value) => infer.expression(value),
            DefinitionKind::Capture(case) => {
                self.within_declared(infer.captured_by_case(case, &self.definition(def).name), self.declared_for(def))
            }
            DefinitionKind::Handler { handler, is_star } => infer.caught(handler, is_star),
            DefinitionKind::Call(_) => Type::UNKNOWN,
        }
    }

    /// `Any`, if the section's settings put that in the place of the module `name`.
    pub(crate) fn replaced_import(&self, importer: ModuleId, name: &str) -> Option<Type> {
        (!importer.is_bundled() && self.analysis().replaces_with_any(name)).then_some(Type::ANY)
    }

    /// What the `from` import `def` finds.
    pub(crate) fn imported_by(&self, def: DefId) -> Option<Symbol> {
        let definition = self.definition(def);
        let (statement, name) = match definition.kind {
            DefinitionKind::ImportFrom(statement, alias) => (statement, &alias.name.id),
            DefinitionKind::StarImport(statement) => (statement, &definition.name),
            _ => return None,
        };
        let path = self.absolute_name(def.module, statement)?;
        match self.replaced_import(def.module, &path) {
            Some(any) => Some(Symbol::inferred(any)),
            None => self.imported_symbol(self.import(def.module, &path)?, name, def.module),
        }
    }

    /// What the annotation of `def` says, if it has one.
    pub(crate) fn declaration(&self, def: DefId) -> Option<Declaration> {
        static DECLARATIONS: Query<DefId, Declaration> = Query::new();
        let definition = self.definition(def);
        let guess = || Declaration::of(Type::DIVERGENT);
        Some(match definition.kind {
            _ if definition.known.is_some() => return None,
            DefinitionKind::Annotated(statement) => self.query(&DECLARATIONS, def, guess, || {
                self.infer_in(self.module(def.module), definition.scope).declaration(&statement.annotation)
            }),
            DefinitionKind::Parameter { parameter, kind, .. } => {
                let (annotation, function) = (parameter.annotation.as_deref()?, self.enclosing_function(def)?);
                self.query(&DECLARATIONS, def, guess, || {
                    Declaration::of(
                        self.infer_in_header(function).parameter_annotation(annotation, kind).in_body(self, kind),
                    )
                })
            }
            _ => return None,
        })
    }

    /// The annotations that govern the place which `def` binds, there or in the scope that owns it.
    pub(crate) fn declarations_for(&self, def: DefId) -> SmallVec<[DefIndex; 2]> {
        let (module, definition) = (self.module(def.module), self.definition(def));
        let index = module.index();
        let Some(info) = self.place_of(def) else {
            return SmallVec::new();
        };
        if !info.is_global && !info.is_nonlocal {
            return self.definitions_at(module, definition.declared_before).0;
        }
        let mut owners = index.ancestors(definition.scope).filter_map(|(_, scope)| scope.symbol(&definition.name));
        let owner = owners.find(|owner| owner.nested_bindings.contains(&def.index));
        let declarations = owner.map(|owner| self.live_definitions(module, owner, None)).unwrap_or_default();
        declarations.into_iter().filter(|&other| index.definition(other).kind.is_declaration()).collect()
    }

    pub(crate) fn declared_for(&self, def: DefId) -> Option<Type> {
        self.declared_by(self.module(def.module), &self.declarations_for(def))
            .0
            .map(|symbol| symbol.ty)
            .or_else(|| self.implicitly_declared(def))
    }

    /// The type that every module declares for the global that `def` defines, such as `str` for `__name__`.
    pub(crate) fn implicitly_declared(&self, def: DefId) -> Option<Type> {
        let definition = self.definition(def);
        let info = self.place_of(def)?;
        let is_global = info.place.steps.is_empty() && (definition.scope == ScopeId::MODULE || info.is_global);
        (is_global && !def.module.is_bundled()).then(|| self.module_attribute_type(&definition.name))?
    }

    /// An assignment narrows a declared type, unless the value is wrong.
    fn within_declared(&self, value: Type, declared: Option<Type>) -> Type {
        let Some(declared) = declared.filter(|_| value != Type::DIVERGENT) else { return value };
        if self.is_assignable(value, declared) { self.keep_declared_literals(value, declared) } else { declared }
    }

    /// Whether a value that is dynamic in some part says no more than the declaration.
    fn is_no_narrower(&self, value: Type, declared: Type) -> bool {
        value != Type::DIVERGENT
            && [value, declared].iter().any(|&ty| self.contains(ty, Contents::DYNAMIC))
            && self.is_assignable(declared, value)
    }

    fn parameter_type(&self, def: DefId, default: Option<&Expr>) -> Type {
        let DefinitionKind::Parameter { kind, is_first, .. } = self.definition(def).kind else { return Type::UNKNOWN };
        let module = self.module(def.module);
        let outside = module
            .index()
            .ancestors(self.definition(def).scope)
            .skip(1)
            .find(|(_, scope)| !matches!(scope.kind, ScopeKind::TypeParams(_)));
        let default = || Some(self.infer_in(module, outside?.0).expression(default?));
        match self.declaration(def).and_then(|declaration| declaration.ty) {
            Some(declared) if declared.is_dynamic() && self.dialect().defaults_widen_dynamic => {
                self.union([declared].into_iter().chain(default()))
            }
            Some(declared) => declared,
            None => match kind {
                ParameterKind::Variadic => self.tuple(Tuple::homogeneous(Type::UNANNOTATED)),
                ParameterKind::Keywords => self.known_generic(KnownClass::Dict, &[self.str(), Type::UNANNOTATED]),
                _ => {
                    let is_in_def =
                        matches!(module.index().scope(self.definition(def).scope).kind, ScopeKind::Function(_));
                    let receiver = self
                        .enclosing_function(def)
                        .filter(|_| is_first && is_in_def)
                        .and_then(|function| self.implicit_receiver(function));
                    receiver.unwrap_or_else(|| self.union([Type::UNANNOTATED].into_iter().chain(default())))
                }
            },
        }
    }

    /// The innermost `def` statement around `def`.
    pub(crate) fn enclosing_function(&self, def: DefId) -> Option<DefId> {
        self.infer_in(self.module(def.module), self.definition(def).scope).current_function()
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
