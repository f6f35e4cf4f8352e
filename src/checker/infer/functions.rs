//! What is known of a function: the marks that its decorators leave, its overloads and its signatures.

use crate::checker::prelude::*;
use crate::checker::types::Function;

bitflags::bitflags! {
    /// Decorators that mark a function and leave its type alone.
    #[derive(Clone, Copy, PartialEq, Eq, Default)]
    pub(crate) struct Decorators: u8 {
        const OVERLOAD = 1;
        const ABSTRACT = 1 << 1;
        const FINAL = 1 << 2;
        const OVERRIDE = 1 << 3;
        const NO_TYPE_CHECK = 1 << 4;
        const EVALUATED = 1 << 5;
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) struct FunctionInfo {
    pub(crate) decorators: Decorators,
    pub(crate) flavor: Flavor,
}

impl Answer for FunctionInfo {}

impl FunctionInfo {
    pub(crate) fn is_overload(self) -> bool {
        self.decorators.intersects(Decorators::OVERLOAD | Decorators::EVALUATED)
    }
}

impl Db {
    pub(crate) fn function_node(&self, def: DefId) -> Option<&ast::StmtFunctionDef> {
        match self.definition(def).kind {
            DefinitionKind::Function(node) => Some(node),
            _ => None,
        }
    }

    pub(crate) fn function_info(&self, def: DefId) -> FunctionInfo {
        static INFO: Query<DefId, FunctionInfo> = Query::new();
        let flavor = match self.definition(def).name.as_str() {
            "__new__" => Flavor::StaticMethod,
            "__init_subclass__" | "__class_getitem__" => Flavor::ClassMethod,
            _ => Flavor::Function,
        };
        let plain = FunctionInfo { decorators: Decorators::empty(), flavor };
        let Some(node) = self.function_node(def).filter(|node| !node.decorator_list.is_empty()) else { return plain };
        self.query(
            &INFO,
            def,
            || plain,
            || {
                node.decorator_list.iter().fold(plain, |info, decorator| {
                    self.marked_by(self.infer_at(def).expression(&decorator.expression), info).unwrap_or(info)
                })
            },
        )
    }

    /// `info` with the mark that `decorator` leaves, if marking is all that it does.
    pub(super) fn marked_by(&self, decorator: Type, info: FunctionInfo) -> Option<FunctionInfo> {
        let mark = match (self.known_class_object(decorator), self.known_function(decorator)) {
            (Some(KnownClass::ClassMethod), _) => return Some(FunctionInfo { flavor: Flavor::ClassMethod, ..info }),
            (Some(KnownClass::StaticMethod), _) => return Some(FunctionInfo { flavor: Flavor::StaticMethod, ..info }),
            (_, Some(KnownFunction::Overload)) => Decorators::OVERLOAD,
            (_, Some(KnownFunction::AbstractMethod)) => Decorators::ABSTRACT,
            (_, Some(KnownFunction::Final)) => Decorators::FINAL,
            (_, Some(KnownFunction::Override)) => Decorators::OVERRIDE,
            (_, Some(KnownFunction::NoTypeCheck)) => Decorators::NO_TYPE_CHECK,
            (_, Some(KnownFunction::Evaluated)) => Decorators::EVALUATED,
            (_, Some(KnownFunction::TypeCheckOnly)) => Decorators::empty(),
            _ if self.known_instance_of(self.fallback(decorator)) == Some(KnownClass::Deprecated)
                || self.is_form_marker(decorator) =>
            {
                Decorators::empty()
            }
            _ => return None,
        };
        Some(FunctionInfo { decorators: info.decorators | mark, ..info })
    }

    pub(crate) fn function_flavor(&self, function: Type) -> Flavor {
        match self.kind(function) {
            Kind::Function(function) => self.function_info(function.def).flavor,
            Kind::Callable(callable) => callable.flavor,
            _ => Flavor::Plain,
        }
    }

    /// The class whose body `def` stands in.
    pub(crate) fn owning_class(&self, def: DefId) -> Option<ClassId> {
        let module = self.module(def.module);
        let ScopeKind::Class(class) = module.index().scope(self.definition(def).scope).kind else { return None };
        module.def_of(class).map(ClassId)
    }

    /// The type of the first parameter of the method `def`, where it has no annotation.
    pub(crate) fn implicit_receiver(&self, def: DefId) -> Option<Type> {
        let own = self.type_var(TypeVar::self_of(self.owning_class(def)?, def));
        match self.function_info(def).flavor {
            Flavor::StaticMethod if self.definition(def).name != "__new__" => None,
            Flavor::StaticMethod | Flavor::ClassMethod => Some(self.intern(Kind::SubclassOf(own))),
            _ => Some(own),
        }
    }

    /// The `@overload` that directly precedes `def`.
    fn previous_overload(&self, def: DefId) -> Option<DefId> {
        let module = self.module(def.module);
        let before = self.definitions_at(module, self.definition(def).bound_before).0;
        let previous = module.def(before.into_iter().rfind(|&index| index < def.index)?);
        (self.function_node(def).is_some() && self.function_info(previous).is_overload()).then_some(previous)
    }

    /// The `@overload`s up to and including `def`, in source order.
    pub(crate) fn overloads(&self, def: DefId) -> Rc<[DefId]> {
        static OVERLOADS: Query<DefId, Rc<[DefId]>> = Query::new();
        self.query(&OVERLOADS, def, Rc::default, || {
            let mut chain: Vec<_> = std::iter::successors(Some(def), |&later| self.previous_overload(later)).collect();
            chain.retain(|&link| self.function_info(link).is_overload());
            chain.into_iter().rev().collect()
        })
    }

    pub(super) fn continues_overloads(&self, later: DefId, earlier: DefId) -> bool {
        self.function_node(later).is_some() && self.overloads(later).contains(&earlier)
    }

    /// What a call of the function `ty` is checked against: its overloads if it has any.
    pub(crate) fn function_signatures(&self, ty: Type) -> Rc<[Signature]> {
        static SIGNATURES: Query<Type, Rc<[Signature]>> = Query::new();
        let Kind::Function(function) = self.kind(ty) else { return self.parameter_lists(Type::UNKNOWN) };
        self.query(
            &SIGNATURES,
            ty,
            || self.unbound_signatures(self.gradual_callable(Type::DIVERGENT)),
            || {
                if !function.substitution.is_empty() {
                    let plain =
                        self.intern(Kind::Function(Function { substitution: Substitution::default(), ..*function }));
                    return self.substitute_signatures(&self.function_signatures(plain), &function.substitution);
                }
                let overloads = if function.alone { Rc::default() } else { self.overloads(function.def) };
                if overloads.is_empty() {
                    return Rc::new([(*self.signature_of(function.def)).clone()]);
                }
                let each = |&def: &DefId| {
                    let decorated = self.infer_at(def).apply_decorators(def, self.function_alone(def));
                    let callable = self
                        .as_callable(decorated)
                        .filter(|&callable| matches!(self.kind(callable), Kind::Callable(_)));
                    callable.map_or_else(
                        || vec![(*self.signature_of(def)).clone()],
                        |callable| self.unbound_signatures(callable).to_vec(),
                    )
                };
                overloads.iter().flat_map(each).collect()
            },
        )
    }

    pub(crate) fn function_alone(&self, def: DefId) -> Type {
        self.intern(Kind::Function(Function { def, alone: true, substitution: Substitution::default() }))
    }

    /// The signature that the one statement `def` spells.
    pub(crate) fn signature_of(&self, def: DefId) -> Rc<Signature> {
        static SIGNATURE: Query<DefId, Rc<Signature>> = Query::new();
        let guess = || Rc::new(self.unbound_signatures(self.gradual_callable(Type::DIVERGENT))[0].clone());
        self.query(&SIGNATURE, def, guess, || Rc::new(self.infer_in_header(def).signature(def)))
    }

    /// The return annotation of `def`, as its body must meet it.
    pub(crate) fn declared_return(&self, def: DefId) -> Option<Type> {
        static RETURNS: Query<DefId, Type> = Query::new();
        let annotation = self.function_node(def)?.returns.as_ref()?;
        Some(self.query(&RETURNS, def, || Type::DIVERGENT, || self.infer_in_header(def).annotation(annotation)))
    }

    pub(crate) fn is_generator(&self, def: DefId) -> bool {
        let index = self.module(def.module).index();
        self.function_node(def)
            .and_then(|node| index.scope_of(node))
            .is_some_and(|scope| index.scope(scope).is_generator)
    }
}
