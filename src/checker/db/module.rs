//! Modules as the checker holds them: found when imported, parsed and indexed when first looked into.

use std::cell::{Cell, OnceCell, RefCell};
use std::sync::Arc;

use ruff_python_ast::name::Name;
use ruff_python_ast::{self as ast, Expr};
use ruff_python_parser::Parsed;
use ruff_python_parser::typing::{ParsedAnnotation, parse_type_annotation};
use rustc_hash::FxHashMap;

use super::Db;
use super::arena::Arena;
use super::key::{Key, Lifetime};
use super::tables::Query;
use crate::checker::bind::{self, DefIndex, Definition, DefinitionKind, Index, NodeKey, PlaceInfo, ScopeId, ScopeKind};
use crate::checker::modules::{self, BundledId, ModuleFile, ResolvedModule, Resolver, Syntax, parse};

/// Bundled modules come first, and the library's follow. Both keep their numbers from section to section.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct ModuleId(u32);

impl ModuleId {
    /// Marks the number of a module that is dropped with its section.
    const OF_SECTION: u32 = 1 << 31;

    pub(super) fn is_of_section(self) -> bool {
        self.0 & Self::OF_SECTION != 0
    }

    pub(crate) fn is_bundled(self) -> bool {
        (self.0 as usize) < BundledId::COUNT
    }
}

/// A definition in any module.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct DefId {
    pub(crate) module: ModuleId,
    pub(crate) index: DefIndex,
}

pub(crate) struct Module {
    pub(crate) id: ModuleId,
    pub(crate) resolved: ResolvedModule,
    content: OnceCell<Content>,
    /// Star imports can lead back to a module that is still being indexed.
    is_loading: Cell<bool>,
    /// Whether its own findings are wanted. Other stubs get a leaner index.
    is_checked: Cell<bool>,
    builtins: OnceCell<[Option<ModuleId>; 2]>,
    quoted: Arena<ParsedAnnotation>,
    quoted_by_node: RefCell<FxHashMap<NodeKey, Option<u32>>>,
}

/// The name of a module of the standard library, which means the same in every section.
#[derive(Clone, PartialEq, Eq, Hash)]
struct StandardName(Name);

impl Key for StandardName {
    fn lifetime(&self, _: &Db) -> Option<Lifetime> {
        Some(Lifetime::Thread)
    }
}

self_cell::self_cell!(
    struct Content {
        owner: Arc<Syntax>,
        #[covariant]
        dependent: Index,
    }
);

impl Module {
    fn new(id: ModuleId, resolved: ResolvedModule) -> Box<Self> {
        let (content, is_loading, is_checked, builtins, quoted, quoted_by_node) = Default::default();
        Box::new(Self { id, resolved, content, is_loading, is_checked, builtins, quoted, quoted_by_node })
    }

    pub(crate) fn name(&self) -> &str {
        &self.resolved.name
    }

    pub(crate) fn path(&self) -> Option<&str> {
        match &self.resolved.file {
            ModuleFile::Path(path) => Some(path),
            ModuleFile::Bundled(_) | ModuleFile::Namespace => None,
        }
    }

    pub(crate) fn is_stub(&self) -> bool {
        self.resolved.is_stub
    }

    pub(crate) fn index(&self) -> &Index<'_> {
        self.content().borrow_dependent()
    }

    pub(crate) fn source(&self) -> &str {
        self.content().borrow_owner().source.as_str()
    }

    pub(crate) fn parsed(&self) -> &Parsed<ast::ModModule> {
        &self.content().borrow_owner().parsed
    }

    pub(crate) fn def(&self, index: DefIndex) -> DefId {
        DefId { module: self.id, index }
    }

    /// The definition that `node` makes: a statement, a target, a parameter or a call.
    pub(crate) fn def_of(&self, node: &impl ast::HasNodeIndex) -> Option<DefId> {
        self.index().definition_of(node).map(|index| self.def(index))
    }

    /// The innermost function whose body is `scope` or contains it.
    pub(crate) fn function_around(&self, scope: ScopeId) -> Option<DefId> {
        self.index().ancestors(scope).find_map(|(_, scope)| match scope.kind {
            ScopeKind::Function(function) => self.def_of(function),
            _ => None,
        })
    }

    /// The expression inside a string annotation, unless it is not one.
    pub(crate) fn unquote(&self, string: &ast::ExprStringLiteral) -> Option<&Expr> {
        let slot = *self.quoted_by_node.borrow_mut().entry(NodeKey::of(string)).or_insert_with(|| {
            let text = string.value.to_str();
            let parsed =
                (!parse::is_too_deep(text)).then(|| parse_type_annotation(string, self.source()).ok()).flatten()?;
            Some(self.quoted.insert(parsed))
        });
        slot.map(|slot| self.quoted.get(slot).expression())
    }

    fn content(&self) -> &Content {
        self.content.get().expect("`Db::module` loads a module before it hands it out")
    }
}

impl Db {
    #[inline]
    pub(crate) fn module(&self, id: ModuleId) -> &Module {
        let module = self.unloaded(id);
        if module.content.get().is_none() {
            self.load(module);
        }
        module
    }

    /// Where a module was found. Unlike [`Db::module`], this does not read it.
    pub(crate) fn resolved(&self, id: ModuleId) -> &ResolvedModule {
        &self.unloaded(id).resolved
    }

    #[inline]
    pub(crate) fn definition(&self, def: DefId) -> &Definition<'_> {
        self.module(def.module).index().definition(def.index)
    }

    /// The module of a file that is to be checked. Ask before anything imports it.
    pub(crate) fn checked_module(&self, path: &str) -> ModuleId {
        let id = self.register(self.resolver().module_of_file(path));
        self.unloaded(id).is_checked.set(true);
        id
    }

    /// The module that `importer` gets for the absolute `name`.
    pub(crate) fn import(&self, importer: ModuleId, name: &str) -> Option<ModuleId> {
        static IMPORTS: Query<(ModuleId, Name), Option<ModuleId>> = Query::new();
        if importer.is_bundled() {
            return self.standard_module(name);
        }
        let resolve = || {
            if !importer.is_of_section() {
                self.note_library_import(name);
            }
            Some(self.register(self.resolver().resolve(name, self.unloaded(importer).path())?))
        };
        self.query(&IMPORTS, (importer, Name::new(name)), || None, resolve)
    }

    /// The module that a `from` import in `importer` names.
    pub(crate) fn import_from(&self, importer: ModuleId, statement: &ast::StmtImportFrom) -> Option<ModuleId> {
        if statement.level == 0 {
            return self.import(importer, statement.module.as_deref()?);
        }
        self.import(importer, &self.absolute_name(importer, statement)?)
    }

    pub(crate) fn absolute_name(&self, importer: ModuleId, statement: &ast::StmtImportFrom) -> Option<String> {
        modules::absolute_name(self.resolved(importer), statement.level, statement.module.as_deref())
    }

    /// Where `importer` finds its builtins: the project's `__builtins__.pyi`, and then `builtins`.
    pub(crate) fn builtins_of(&self, importer: ModuleId) -> [Option<ModuleId>; 2] {
        *self.unloaded(importer).builtins.get_or_init(|| {
            let of_project = if importer.is_bundled() { None } else { self.import(importer, "__builtins__") };
            [of_project, self.standard_module("builtins")]
        })
    }

    /// A module of the standard library, whatever the section's own files are called.
    pub(crate) fn standard_module(&self, name: &str) -> Option<ModuleId> {
        static STANDARD: Query<StandardName, Option<ModuleId>> = Query::new();
        let resolve = || {
            let resolved = if self.resolver().has_custom_typeshed() {
                self.resolver().resolve(name, None)
            } else {
                modules::resolve_bundled(name, self.target.version)
            };
            Some(self.register(resolved?))
        };
        self.query(&STANDARD, StandardName(Name::new(name)), || None, resolve)
    }

    fn resolver(&self) -> &Resolver {
        self.section.resolver.as_ref().expect("modules are only resolved during a section")
    }

    #[inline]
    fn unloaded(&self, id: ModuleId) -> &Module {
        match self.bundled.get(id.0 as usize) {
            Some(slot) => slot.get().expect("a module is registered before it has an id"),
            None if id.is_of_section() => self.section.modules.get(id.0 & !ModuleId::OF_SECTION),
            None => self.library.modules.get(id.0 - BundledId::COUNT as u32),
        }
    }

    fn register(&self, resolved: ResolvedModule) -> ModuleId {
        let key = match &resolved.file {
            ModuleFile::Bundled(bundled) => {
                let id = ModuleId(bundled.index() as u32);
                self.bundled[bundled.index()].get_or_init(|| Module::new(id, resolved));
                return id;
            }
            _ if self.is_of_library(&resolved) => {
                let mut known = self.library.ids.borrow_mut();
                let id = ModuleId((BundledId::COUNT + known.len()) as u32);
                return *known.entry(resolved).or_insert_with_key(|resolved| {
                    self.library.modules.insert(Module::new(id, resolved.clone()));
                    id
                });
            }
            ModuleFile::Path(path) => path.clone(),
            ModuleFile::Namespace => resolved.name.clone(),
        };
        let mut known = self.section.module_by_path.borrow_mut();
        let id = ModuleId(ModuleId::OF_SECTION | known.len() as u32);
        *known.entry(key).or_insert_with(|| {
            self.section.modules.insert(Module::new(id, resolved));
            id
        })
    }

    #[cold]
    fn load(&self, module: &Module) {
        self.check_budget();
        module.is_loading.set(true);
        let star_names = |statement: &ast::StmtImportFrom| match self.import_from(module.id, statement) {
            Some(source) if self.unloaded(source).is_loading.get() => {
                self.names_in_cycle(source, &RefCell::new(vec![module.id]))
            }
            Some(source) => self.module(source).index().global_names(),
            None => Vec::new(),
        };
        let syntax = self.resolver().syntax(&module.resolved.file);
        let content = Content::new(syntax, |syntax| self.index(module, syntax, &star_names));
        module.content.get_or_init(|| content);
        module.is_loading.set(false);
    }

    /// The global names of a module that star imports have led back to, while it is still being indexed.
    ///
    /// Leaving them out would make each module's names depend on where the cycle was entered, and so on earlier sections.
    fn names_in_cycle(&self, id: ModuleId, seen: &RefCell<Vec<ModuleId>>) -> Vec<Name> {
        if seen.borrow().contains(&id) {
            return Vec::new();
        }
        seen.borrow_mut().push(id);
        let module = self.unloaded(id);
        if module.content.get().is_some() {
            return module.index().global_names();
        }
        let star_names = |statement: &ast::StmtImportFrom| match self.import_from(id, statement) {
            Some(source) => self.names_in_cycle(source, seen),
            None => Vec::new(),
        };
        self.index(module, &self.resolver().syntax(&module.resolved.file), &star_names).global_names()
    }

    fn index<'ast>(
        &self,
        module: &Module,
        syntax: &'ast Syntax,
        star_names: &dyn Fn(&ast::StmtImportFrom) -> Vec<Name>,
    ) -> Index<'ast> {
        let check_budget = &|| self.check_budget();
        bind::index(syntax.parsed.syntax(), &self.context(module, star_names, check_budget))
    }

    fn context<'a>(
        &'a self,
        module: &'a Module,
        star_names: &'a dyn Fn(&ast::StmtImportFrom) -> Vec<Name>,
        check_budget: &'a dyn Fn(),
    ) -> bind::Context<'a> {
        let is_lean = module.is_stub() && !module.is_checked.get();
        bind::Context { module: &module.resolved, target: &self.target, is_lean, star_names, check_budget }
    }

    /// The scope of the body of `class`, which the statement `def` makes. That of a bundled stub is read now.
    pub(crate) fn scope_of_class(&self, def: DefId, class: &ast::StmtClassDef) -> Option<ScopeId> {
        let module = self.module(def.module);
        let ModuleFile::Bundled(stub) = module.resolved.file else { return module.index().scope_of(class) };
        let Some(number) = stub.outlined_number(class) else { return module.index().scope_of(class) };
        Some(module.index().outlined_scope(number).unwrap_or_else(|| {
            let (no_names, check_budget) = (&|_: &_| Vec::new(), &|| self.check_budget());
            let context = self.context(module, no_names, check_budget);
            module.index().add_outlined_body(number, stub.whole_class(number), def.index, &context)
        }))
    }

    pub(crate) fn is_annotation(&self, def: DefId) -> bool {
        matches!(self.definition(def).kind, DefinitionKind::Annotated(_))
    }

    pub(crate) fn call_node(&self, def: DefId) -> Option<&ast::ExprCall> {
        match self.definition(def).kind {
            DefinitionKind::Call(call) => Some(call),
            _ => None,
        }
    }

    /// The place that `def` defines.
    pub(crate) fn place_of(&self, def: DefId) -> Option<&PlaceInfo> {
        let definition = self.definition(def);
        Some(self.module(def.module).index().scope(definition.scope).place(definition.place?))
    }

    /// Whether `def` is `name` in `module` of an installed package. The project's own module of that name does not count.
    pub(crate) fn is_installed(&self, def: DefId, module: &str, name: &str) -> bool {
        let home = self.unloaded(def.module);
        home.name() == module
            && self.definition(def).name == name
            && home.path().is_some_and(|path| self.resolver().is_installed(path))
    }
}
