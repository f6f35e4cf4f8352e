//! The members that one class defines itself: in its body, or by assigning to `self` or `cls` in a method.

use crate::checker::prelude::*;
use crate::checker::syntax::is_dunder;
use crate::checker::types::Tail;

impl Db {
    /// The attribute `name` of the class object, leaving its bases aside.
    pub(crate) fn own_member(&self, class: ClassId, name: &str) -> Option<Symbol> {
        static MEMBERS: Query<(ClassId, Name), Option<Symbol>> = Query::new();
        self.query(
            &MEMBERS,
            (class, Name::new(name)),
            || Some(Symbol::inferred(Type::DIVERGENT)),
            || {
                let written = self.body_symbol(class, name).map(|symbol| self.as_attribute(symbol, name));
                let member = self.form_member(class, name, written);
                if member.is_some_and(|member| member.is_declared) {
                    return member;
                }
                match (member, self.assigned_attribute(class, name, true)) {
                    (Some(member), Some(assigned)) => Some(Symbol {
                        is_certain: member.is_certain || assigned.is_certain,
                        ..member.joined(self, assigned)
                    }),
                    (None, Some(changed)) if !changed.is_certain => {
                        let inherited = self.class_member_from(self.identity_instance(class), 1, name)?.symbol;
                        (!inherited.is_declared && inherited.qualifiers.is_empty())
                            .then(|| inherited.map(|ty| self.union([ty, changed.ty])))
                    }
                    (member, assigned) => member.or(assigned),
                }
            },
        )
    }

    /// What a name in a class's body is to those who read or assign it later.
    fn as_attribute(&self, symbol: Symbol, name: &str) -> Symbol {
        let is_fixed = symbol.is_declared || symbol.qualifiers.contains(Qualifiers::FINAL) || name == "__slots__";
        let ty = match symbol.ty {
            ty if is_fixed => ty,
            ty if symbol.qualifiers.contains(Qualifiers::CLASS_VAR) => self.union([Type::UNANNOTATED, ty]),
            ty => self.promote_attribute(ty),
        };
        // A callable under a special name is taken to be a method.
        let is_special = is_dunder(name);
        let takes_receiver = |signature: &Signature| {
            !signature.positional().is_empty() || matches!(signature.tail(self), Some(Tail::Gradual(_)))
        };
        symbol.map(|_| match self.kind(ty) {
            Kind::Callable(Callable { signatures, flavor: Flavor::Plain })
                if is_special && signatures.iter().all(takes_receiver) =>
            {
                self.callable(signatures.clone(), Flavor::Function)
            }
            _ => ty,
        })
    }

    /// Whether a member of a class is more than an annotation.
    pub(crate) fn has_class_value(&self, member: Symbol) -> bool {
        member.def.is_none_or(|def| {
            let is_binding = |index| self.definition(DefId { index, ..def }).kind.is_binding();
            is_binding(def.index)
                || self.place_of(def).is_some_and(|place| place.definitions.iter().copied().any(is_binding))
        })
    }

    /// `name` as the class's body leaves it.
    pub(crate) fn body_symbol(&self, class: ClassId, name: &str) -> Option<Symbol> {
        self.symbol_at_end(self.module(class.0.module), self.class_scope(class)?, name)
    }

    /// The attribute `name` that the methods of `class` give an instance.
    pub(crate) fn own_instance_attribute(&self, class: ClassId, name: &str) -> Option<Symbol> {
        static ATTRIBUTES: Query<(ClassId, Name), Option<Symbol>> = Query::new();
        self.assignments_by_name(class)?.get(name)?;
        let guess = || Some(Symbol::inferred(Type::DIVERGENT));
        self.query(&ATTRIBUTES, (class, Name::new(name)), guess, || self.assigned_attribute(class, name, false))
    }

    /// The names in the body of `class` and of the attributes that its methods assign.
    pub(crate) fn own_names(&self, class: ClassId) -> Vec<Name> {
        let Some(scope) = self.class_scope(class) else { return Vec::new() };
        let in_body = self.module(class.0.module).index().scope(scope).symbols().map(|(name, _)| name.clone());
        let assigned = self.attribute_definitions(class).map(|def| self.definition(def).name.clone());
        let mut seen = FxHashSet::default();
        in_body.chain(assigned).filter(|name| seen.insert(name.clone())).collect()
    }

    fn attribute_definitions(&self, class: ClassId) -> impl Iterator<Item = DefId> {
        let module = self.module(class.0.module);
        let attributes = self.class_scope(class).map_or(&[][..], |scope| &module.index().scope(scope).attributes);
        attributes.iter().map(|&index| module.def(index))
    }

    /// The assignments to attributes of a receiver in the methods of `class`, unless there are none.
    fn assignments_by_name(&self, class: ClassId) -> Option<Rc<FxHashMap<Name, Vec<DefId>>>> {
        static BY_NAME: Query<ClassId, Rc<FxHashMap<Name, Vec<DefId>>>> = Query::new();
        self.attribute_definitions(class).next()?;
        Some(self.query(&BY_NAME, class, Rc::default, || {
            let mut by_name = FxHashMap::<_, Vec<_>>::default();
            for def in self.attribute_definitions(class) {
                by_name.entry(self.definition(def).name.clone()).or_default().push(def);
            }
            Rc::new(by_name)
        }))
    }

    fn assigned_attribute(&self, class: ClassId, name: &str, on_class: bool) -> Option<Symbol> {
        let wanted = if on_class { Flavor::ClassMethod } else { Flavor::Function };
        let mut definitions = self.assignments_by_name(class)?.get(name)?.clone();
        definitions.retain(|&def| {
            self.enclosing_function(def).is_some_and(|method| {
                self.function_info(method).flavor == wanted && self.is_statically_reachable(method)
            }) && self.is_statically_reachable(def)
        });
        let mut qualifiers = Qualifiers::empty();
        for &def in &definitions {
            let Some(declaration) = self.declaration(def) else { continue };
            qualifiers |= declaration.qualifiers;
            if let Some(ty) = declaration.ty {
                return Some(Symbol { qualifiers, def: Some(def), ..Symbol::declared(ty) });
            }
        }
        // The value of a bare `Final` is the one that stands with it.
        if qualifiers.contains(Qualifiers::FINAL)
            && definitions.iter().any(|&def| self.declaration(def).is_some() && self.definition(def).kind.is_binding())
        {
            definitions.retain(|&def| self.declaration(def).is_some());
        }
        // `self.count += 1` can change an attribute, but not create it.
        let is_update = |def: &DefId| matches!(self.definition(*def).kind, DefinitionKind::Augmented(_));
        definitions.sort_by_key(is_update);
        let (def, is_certain) = definitions.first().map(|def| (Some(*def), !is_update(def)))?;
        let assigned = self.union(definitions.iter().map(|&def| self.binding_type(def)));
        let ty = if qualifiers.contains(Qualifiers::FINAL) { assigned } else { self.promote_attribute(assigned) };
        Some(Symbol { qualifiers, is_certain, def, ..Symbol::inferred(ty) })
    }

    /// The type of an attribute that is assigned `ty` and has no annotation.
    fn promote_attribute(&self, ty: Type) -> Type {
        self.map_union(self.promote_placeholder(ty), |member| match self.kind(member) {
            Kind::Callable(Callable { signatures, flavor }) if *flavor != Flavor::Plain => {
                let promote = |signature: &Signature| match self.as_literal(signature.returns) {
                    Some(_) => Signature { returns: self.promote(signature.returns), ..signature.clone() },
                    None => signature.clone(),
                };
                self.callable(signatures.iter().map(promote).collect::<Vec<_>>(), *flavor)
            }
            _ => member,
        })
    }

    /// An instance, or a subclass of its class, may hold a subclass of the class that was assigned without annotation.
    pub(super) fn widen_class_objects(&self, symbol: Symbol) -> Symbol {
        if symbol.is_declared
            || symbol.qualifiers.contains(Qualifiers::FINAL)
            || symbol.def.is_none_or(|def| self.definition(def).kind.is_import())
        {
            return symbol;
        }
        symbol.map(|ty| {
            self.map_union(ty, |member| match self.kind(member) {
                Kind::Class(class) if self.class_type_params(*class).is_empty() => {
                    self.subclass_of(self.default_instance(*class))
                }
                _ => member,
            })
        })
    }
}
