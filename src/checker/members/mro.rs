//! The method resolution order, by C3 linearisation.

use crate::checker::prelude::*;
use crate::checker::types::Instance;

#[derive(PartialEq)]
pub(crate) struct Mro {
    /// Instance types in terms of the class's own type parameters, dynamic types, and forms such as `Generic`.
    pub(crate) entries: Vec<Type>,
    pub(crate) error: Option<MroError>,
}

#[derive(Clone, PartialEq)]
pub(crate) enum MroError {
    Cyclic,
    /// A base is cyclic, but the class itself is no part of the cycle.
    CyclicBase,
    /// The positions of the bases that are no classes.
    InvalidBases(Vec<usize>),
    /// The positions at which a base is repeated for the first time.
    DuplicateBases(Vec<usize>),
    Inconsistent,
}

impl Mro {
    pub(crate) fn classes<'a>(&'a self, db: &'a Db) -> impl Iterator<Item = ClassId> + 'a {
        self.entries.iter().filter_map(|&entry| db.class_of(entry))
    }

    /// The classes before the first dynamic base, which may hide the members of any after it.
    pub(crate) fn known_classes<'a>(&'a self, db: &'a Db) -> impl Iterator<Item = ClassId> + 'a {
        self.entries.iter().take_while(|entry| !entry.is_dynamic()).filter_map(|&entry| db.class_of(entry))
    }

    pub(crate) fn dynamic_base(&self) -> Option<Type> {
        self.entries.iter().copied().find(|entry| entry.is_dynamic())
    }
}

impl Db {
    pub(crate) fn mro(&self, class: ClassId) -> Rc<Mro> {
        static MRO: Query<ClassId, Rc<Mro>> = Query::new();
        let alone = || Rc::new(Mro { entries: vec![self.identity_instance(class), Type::OBJECT], error: None });
        self.query(&MRO, class, alone, || {
            let own = self.identity_instance(class);
            Rc::new(match self.linearize(class, own) {
                Ok(entries) => Mro { entries, error: None },
                Err(error) => Mro { entries: vec![own, Type::ERROR, Type::OBJECT], error: Some(error) },
            })
        })
    }

    /// The MRO of the class of `instance`, with its arguments filled in.
    pub(crate) fn ancestors(&self, instance: Type) -> Vec<Type> {
        let Some(class) = self.class_of(instance) else { return vec![instance, Type::OBJECT] };
        let substitution = self.substitution_of(instance);
        let mro = self.mro(class);
        [instance]
            .into_iter()
            .chain(mro.entries.iter().skip(1).map(|&entry| self.substitute(entry, &substitution)))
            .collect()
    }

    /// `instance` seen as an instance of its base `class`.
    pub(crate) fn upcast(&self, instance: Type, class: ClassId) -> Option<Type> {
        let own = self.class_of(instance)?;
        if own == class {
            return Some(instance);
        }
        let entry = self.mro(own).entries.iter().copied().find(|&entry| self.class_of(entry) == Some(class))?;
        let base = self.substitute(entry, &self.substitution_of(instance));
        Some(match self.kind(instance) {
            Kind::Instance(Instance { extreme: Some(extreme), .. }) => self.materialize(base, *extreme),
            _ => base,
        })
    }

    pub(crate) fn is_subclass(&self, class: ClassId, base: ClassId) -> bool {
        class == base || self.mro(class).classes(self).any(|other| other == base)
    }

    /// What the value `base` adds to an MRO, if it can be inherited from.
    pub(crate) fn as_base(&self, base: Type) -> Option<Type> {
        match self.kind(base) {
            Kind::Dynamic(_) => Some(base),
            Kind::Never => Some(Type::UNKNOWN),
            Kind::Class(class) => Some(self.default_instance(*class)),
            Kind::GenericAlias(instance) => Some(*instance),
            Kind::SubclassOf(inner) if inner.is_dynamic() => Some(*inner),
            Kind::Form(SpecialForm::Any) => Some(Type::ANY),
            Kind::Form(SpecialForm::Unknown | SpecialForm::Callable) => Some(Type::UNKNOWN),
            Kind::Form(SpecialForm::Protocol) => Some(base),
            Kind::Form(form) => Some(self.known_instance(form.aliased_class()?)),
            Kind::Special(Special::Base { form, .. }) => Some(self.intern(Kind::Form(*form))),
            Kind::Special(Special::TypeExpr { denotes, .. }) => match self.kind(*denotes) {
                Kind::Callable(_) => Some(Type::UNKNOWN),
                Kind::SubclassOf(_) => Some(self.known_instance(KnownClass::Type)),
                Kind::Instance(_) | Kind::Tuple(_) | Kind::Dynamic(_) => Some(*denotes),
                _ => None,
            },
            Kind::Union(parts) | Kind::Intersection { positive: parts, .. } => {
                parts.iter().copied().find(|part| part.is_dynamic())
            }
            Kind::Instance(instance) => self.mro(instance.class).dynamic_base(),
            _ => None,
        }
    }

    fn linearize(&self, class: ClassId, own: Type) -> Result<Vec<Type>, MroError> {
        if own == Type::OBJECT {
            return Ok(vec![own]);
        }
        let bases = self.direct_bases(class)?;
        let mut sequences: Vec<Vec<Type>> = bases.iter().map(|&base| self.base_order(base)).collect();
        if let [only] = &mut sequences[..] {
            only.insert(0, own);
            return Ok(std::mem::take(only));
        }
        let repeats = |position: &usize| {
            bases[..*position].iter().filter(|&&other| self.is_same_base(other, bases[*position])).count()
        };
        let duplicates: Vec<usize> =
            (0..bases.len()).filter(|position| repeats(position) == 1 && !bases[*position].is_dynamic()).collect();
        if !duplicates.is_empty() {
            return Err(MroError::DuplicateBases(duplicates));
        }
        let has_dynamic = bases.iter().any(|base| base.is_dynamic());
        sequences.push(bases);
        match self.merge_orders(own, sequences) {
            Some(entries) => Ok(entries),
            None if has_dynamic => Ok(vec![own, Type::UNKNOWN, Type::OBJECT]),
            None => Err(MroError::Inconsistent),
        }
    }

    fn direct_bases(&self, class: ClassId) -> Result<Vec<Type>, MroError> {
        if let Some(repeated) = self.first_cycle(class) {
            return Err(if repeated == class { MroError::Cyclic } else { MroError::CyclicBase });
        }
        // The stub derives it from `Any` so that it can be returned anywhere, which the check of `return` sees to.
        if self.is_known(class, KnownClass::NotImplementedType) {
            return Ok(vec![Type::OBJECT]);
        }
        let written = self.bases(class);
        let entries: Vec<_> =
            written.iter().map(|&base| self.form_base(class, base).or_else(|| self.as_base(base))).collect();
        let invalid: Vec<usize> = (0..entries.len()).filter(|&position| entries[position].is_none()).collect();
        if !invalid.is_empty() {
            return Err(MroError::InvalidBases(invalid));
        }
        let mut bases: Vec<Type> = entries.into_iter().flatten().collect();
        let (generic, protocol) =
            (self.intern(Kind::Form(SpecialForm::Generic)), self.intern(Kind::Form(SpecialForm::Protocol)));
        // At run time `Generic[…]` steps aside for a later subscripted base, and for `Protocol`.
        if let Some(position) = bases.iter().position(|&base| base == generic) {
            if bases.contains(&protocol)
                || written[position + 1..].iter().any(|&base| matches!(self.kind(base), Kind::GenericAlias(_)))
            {
                bases.remove(position);
            }
        } else if self.class_node(class).is_some_and(|node| node.type_params.is_some()) && !bases.contains(&protocol) {
            bases.push(generic);
        }
        if bases.is_empty() {
            bases.push(Type::OBJECT);
        }
        Ok(bases)
    }

    /// The class at which a walk through the bases of `class` first comes back to where it has been.
    fn first_cycle(&self, class: ClassId) -> Option<ClassId> {
        let next = |&class: &ClassId| self.base_classes(class).find(|&base| !self.has_finite_ancestry(base));
        let mut seen = FxHashSet::default();
        std::iter::successors(Some(class), next).find(|&class| !seen.insert(class))
    }

    fn has_finite_ancestry(&self, class: ClassId) -> bool {
        static FINITE: Query<ClassId, bool> = Query::new();
        let compute = || self.base_classes(class).all(|base| self.has_finite_ancestry(base));
        class.0.module.is_bundled() || self.query(&FINITE, class, || false, compute)
    }

    fn base_order(&self, base: Type) -> Vec<Type> {
        match self.kind(base) {
            Kind::Form(SpecialForm::Protocol) => {
                vec![base, self.intern(Kind::Form(SpecialForm::Generic)), Type::OBJECT]
            }
            _ => self.ancestors(base),
        }
    }

    fn is_same_base(&self, left: Type, right: Type) -> bool {
        left == right
            || left.is_unknown() && right.is_unknown()
            || self.class_of(left).is_some_and(|class| self.class_of(right) == Some(class))
    }

    fn merge_orders(&self, own: Type, sequences: Vec<Vec<Type>>) -> Option<Vec<Type>> {
        let mut rests: Vec<&[Type]> = sequences.iter().map(Vec::as_slice).collect();
        let mut entries = vec![own];
        while !rests.is_empty() {
            let is_in_a_tail =
                |head| rests.iter().any(|rest| rest[1..].iter().any(|&other| self.is_same_base(head, other)));
            let next = rests.iter().map(|rest| rest[0]).find(|&head| !is_in_a_tail(head))?;
            entries.push(next);
            for rest in rests.iter_mut().filter(|rest| self.is_same_base(rest[0], next)) {
                *rest = &rest[1..];
            }
            rests.retain(|rest| !rest.is_empty());
        }
        Some(entries)
    }
}
