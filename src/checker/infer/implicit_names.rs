//! Names that no statement in sight defines: the attributes that every module has, and the builtins.

use crate::checker::prelude::*;

impl Db {
    /// The global `name` that the import system sets in every module.
    pub(crate) fn implicit_global(&self, name: &str) -> Option<Symbol> {
        let perhaps = |ty| Some(Symbol { is_certain: false, ..Symbol::declared(ty) });
        let namespace = || self.known_generic(KnownClass::Dict, &[self.str(), Type::ANY]);
        Some(Symbol::declared(match name {
            "__file__" => self.str(),
            "__debug__" => self.bool(),
            "__builtins__" => Type::ANY,
            "__warningregistry__" => return perhaps(self.known_generic(KnownClass::Dict, &[Type::ANY, self.int()])),
            "__annotate__" if self.target.version >= ast::PythonVersion::PY314 => {
                let format = Parameter::positional("format", self.int());
                return perhaps(self.callable([Signature::new(vec![format], namespace())], Flavor::Plain));
            }
            _ => self.module_attribute_type(name)?,
        }))
    }

    /// The type that `types.ModuleType` declares for the global `name`, which an assignment must keep to.
    pub(crate) fn module_attribute_type(&self, name: &str) -> Option<Type> {
        let is_global = matches!(
            name,
            "__name__"
                | "__file__"
                | "__doc__"
                | "__package__"
                | "__spec__"
                | "__loader__"
                | "__path__"
                | "__annotations__"
        );
        Some(is_global.then(|| self.class_member(self.known_instance(KnownClass::ModuleType), name))??.symbol.ty)
    }

    /// The module that gives `importer` the builtin `name`: the project's `__builtins__.pyi`, or `builtins`.
    pub(crate) fn builtins_for(&self, importer: ModuleId, name: &str) -> Option<ModuleId> {
        let has_it = |&module: &ModuleId| module != importer && self.exists_at_run_time(module, name);
        let of_project = (!importer.is_bundled()).then(|| self.import(importer, "__builtins__"));
        of_project.flatten().filter(has_it).or_else(|| self.standard_module("builtins").filter(has_it))
    }

    /// A stub also defines helpers for its own annotations, which are no builtins.
    fn exists_at_run_time(&self, module: ModuleId, name: &str) -> bool {
        static EXISTS: Query<DefId, bool> = Query::new();
        let loaded = self.module(module);
        let Some(&last) = loaded.index().scope(ScopeId::MODULE).symbol(name).and_then(|info| info.definitions.last())
        else {
            return false;
        };
        let def = loaded.def(last);
        self.query(
            &EXISTS,
            def,
            || true,
            || {
                let definition = self.definition(def);
                let is_marker = |decorator: &ast::Decorator| {
                    self.known_function(self.infer_at(def).expression(&decorator.expression))
                        == Some(KnownFunction::TypeCheckOnly)
                };
                let is_private_type = || {
                    name.starts_with('_')
                        && (self.is_assigned_alias(def)
                            || matches!(
                                self.kind(self.binding_type(def)),
                                Kind::Special(Special::TypeVar(_) | Special::Alias(_))
                            ))
                };
                let is_helper = definition.kind.decorators().iter().any(is_marker) || is_private_type();
                !is_helper
                    && !self.infer_at(def).is_type_checking_only(definition.range)
                    && self.is_exported(module, name)
            },
        )
    }
}
