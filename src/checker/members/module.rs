//! What a module offers to those who import it.

use crate::checker::modules::ModuleFile;
use crate::checker::options::Platform;
use crate::checker::prelude::*;
use crate::checker::syntax::TYPE_CHECKING;

impl Db {
    pub(crate) fn module_type(&self, module: ModuleId, importer: ModuleId) -> Type {
        self.intern(Kind::Module { module, importer: self.resolved(module).is_package.then_some(importer) })
    }

    /// `module.name`. A submodule counts if `importer` has imported it.
    pub(super) fn module_member(&self, module: ModuleId, importer: Option<ModuleId>, name: &str) -> Option<Symbol> {
        if let Some(submodule) = importer.and_then(|importer| self.loaded_submodule(module, name, importer)) {
            return Some(submodule);
        }
        Symbol::or_else(self, self.exported_symbol(module, name), || self.implicit_module_member(module, name))
    }

    /// What `from module import name` in `importer` binds.
    pub(crate) fn imported_symbol(&self, module: ModuleId, name: &str, importer: ModuleId) -> Option<Symbol> {
        // A package that imports from itself means its submodule, not the name that it is about to bind.
        let own =
            if module == importer { Self::submodule } else { Self::loaded_submodule }(self, module, name, importer);
        let found = Symbol::or_else(self, own.or_else(|| self.exported_symbol(module, name)), || {
            self.submodule(module, name, importer)
        });
        Symbol::or_else(self, found, || self.implicit_module_member(module, name))
    }

    pub(crate) fn submodule(&self, module: ModuleId, name: &str, importer: ModuleId) -> Option<Symbol> {
        let parent = self.resolved(module);
        let child = parent.is_package.then(|| self.import(importer, &format!("{}.{name}", parent.name)))??;
        Some(Symbol::inferred(self.module_type(child, importer)))
    }

    /// Attributes that every module has, and what a module's `__getattr__` gives.
    fn implicit_module_member(&self, module: ModuleId, name: &str) -> Option<Symbol> {
        let instance = self.known_instance(KnownClass::ModuleType);
        match name {
            "__file__" if self.resolved(module).file == ModuleFile::Namespace => {
                return Some(Symbol::declared(Type::NONE));
            }
            "__file__" | "__builtins__" => return self.implicit_global(name),
            _ => {}
        }
        if name != "__getattr__" && self.class_member(instance, name).is_some() {
            return self.member(instance, name);
        }
        let hook = self.global_symbol(module, "__getattr__")?;
        match self.call_with(hook.ty, &[self.str_literal(name)]) {
            Ok(ty) => Some(Symbol::inferred(ty)),
            // A hook that takes other names just does not offer this one.
            Err(_) if self.call_with(hook.ty, &[self.intersect(self.str(), Type::UNKNOWN)]).is_ok() => None,
            Err(guess) => Some(Symbol { is_refused: true, ..Symbol::inferred(guess) }),
        }
    }

    /// The global `name` as the module leaves it, whether or not a stub means to export it.
    pub(crate) fn global_symbol(&self, module: ModuleId, name: &str) -> Option<Symbol> {
        static GLOBALS: Query<(ModuleId, Name), Option<Symbol>> = Query::new();
        let loaded = self.module(module);
        loaded.index().scope(ScopeId::MODULE).symbol(name)?;
        self.query(
            &GLOBALS,
            (module, Name::new(name)),
            || Some(Symbol::inferred(Type::DIVERGENT)),
            || {
                let symbol = self.symbol_at_end(loaded, ScopeId::MODULE, name)?;
                Some(match (loaded.name(), name, &self.target.platform) {
                    (_, TYPE_CHECKING, _) => symbol.map(|_| Type::TRUE),
                    _ if !loaded.resolved.is_standard => symbol,
                    ("sys", "platform", Platform::Named(platform)) => symbol.map(|_| self.str_literal(platform)),
                    ("os", "name", Platform::Named(platform)) => {
                        symbol.map(|_| self.str_literal(if platform == "win32" { "nt" } else { "posix" }))
                    }
                    _ => symbol,
                })
            },
        )
    }

    pub(crate) fn standard_symbol(&self, module: &str, name: &str) -> Option<Symbol> {
        self.global_symbol(self.standard_module(module)?, name)
    }

    /// `package.name`, if `importer` loads it with an `import` statement.
    fn loaded_submodule(&self, package: ModuleId, name: &str, importer: ModuleId) -> Option<Symbol> {
        let path = format!("{}.{name}", self.resolved(package).name);
        let is_loaded = self.module(importer).index().imported_modules.contains(path.as_str());
        is_loaded.then(|| self.submodule(package, name, importer))?
    }
}
