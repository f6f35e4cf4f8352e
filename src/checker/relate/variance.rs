//! The variance of a class's type parameter: declared, or inferred from how the class uses it.

use crate::checker::prelude::*;
use crate::checker::types::Item;

impl Db {
    pub(crate) fn variance(&self, param: TypeVar) -> Variance {
        static VARIANCE: Query<TypeVar, Variance> = Query::new();
        self.query(
            &VARIANCE,
            param,
            || Variance::Bivariant,
            || match (self.declared_variance(param), param.owner) {
                (Some(declared), _) => declared,
                (None, Some(owner)) => self.inferred_variance(ClassId(owner), param),
                (None, None) => Variance::Invariant,
            },
        )
    }

    /// A parameter that is never used is covariant, as the typing specification's algorithm has it.
    pub(crate) fn inferred_variance(&self, class: ClassId, param: TypeVar) -> Variance {
        match self.variance_in_class(class, param) {
            Variance::Bivariant => Variance::Covariant,
            used => used,
        }
    }

    /// How the bases and members of `class` use `var`.
    pub(crate) fn variance_in_class(&self, class: ClassId, var: TypeVar) -> Variance {
        if let Some(schema) = self.schema(self.identity_instance(class)) {
            let of_item = |item: Item| item.variance().compose(self.variance_in(item.ty, var));
            return schema.all_items().map(of_item).fold(Variance::Bivariant, Variance::join);
        }
        let bases = self.bases(class);
        let in_bases = bases
            .iter()
            .filter_map(|&base| self.instance_of_class_object(base))
            .map(|base| self.variance_in(base, var));
        let names = self.own_names(class);
        let members = names.iter().filter(|name| !matches!(name.as_str(), "__init__" | "__new__"));
        in_bases
            .chain(members.map(|name| self.variance_in_member(class, name, var)))
            .fold(Variance::Bivariant, Variance::join)
    }

    fn variance_in_member(&self, class: ClassId, name: &Name, var: TypeVar) -> Variance {
        let Some(member) = self.own_member(class, name).or_else(|| self.own_instance_attribute(class, name)) else {
            return Variance::Bivariant;
        };
        let read = self.variance_in(member.ty, var);
        let is_method = matches!(self.kind(member.ty), Kind::Function(_) | Kind::Property(_) | Kind::Class(_))
            || member.def.is_some_and(|def| matches!(self.definition(def).kind, DefinitionKind::Function(_)));
        let is_fixed = member.qualifiers.intersects(Qualifiers::FINAL | Qualifiers::READ_ONLY)
            || name.starts_with('_') && !self.is_protocol(class)
            || self.is_frozen_field(class, name);
        if is_method || is_fixed { read } else { read.join(read.flip()) }
    }

    pub(crate) fn variance_in(&self, ty: Type, var: TypeVar) -> Variance {
        static IN_ALIAS: Query<(DefId, TypeVar), Variance> = Query::new();
        if !self.contains(ty, Contents::TYPE_VAR | Contents::FUNCTION) {
            return Variance::Bivariant;
        }
        match self.kind(ty) {
            Kind::TypeVar(other) if other.whole() == var => Variance::Covariant,
            Kind::Function(_) => {
                let skipped = usize::from(self.function_flavor(ty) != Flavor::StaticMethod);
                let unbound = |signature: &Signature| {
                    let is_receiver = |first: &&Parameter| self.as_type_var(first.ty) != Some(var);
                    let skipped = signature.positional().iter().take(skipped).filter(is_receiver).count();
                    Signature { parameters: signature.parameters[skipped..].to_vec(), ..signature.clone() }
                };
                self.variance_in(
                    self.callable(self.function_signatures(ty).iter().map(unbound).collect::<Vec<_>>(), Flavor::Plain),
                    var,
                )
            }
            Kind::Alias { def, args } => {
                let of_argument = |(&param, &arg): (&TypeVar, &Type)| {
                    let position = self.query(
                        &IN_ALIAS,
                        (*def, param),
                        || Variance::Bivariant,
                        || self.variance_in(self.alias_value(*def), param),
                    );
                    position.compose(self.variance_in(arg, var))
                };
                self.alias_type_params(*def).iter().zip(args).map(of_argument).fold(Variance::Bivariant, Variance::join)
            }
            _ => {
                let mut variance = Variance::Bivariant;
                self.map_children(ty, &mut |part, position| {
                    let inner = self.variance_in(part, var);
                    if inner != Variance::Bivariant {
                        let is_list =
                            matches!(self.kind(part), Kind::Callable(Callable { flavor: Flavor::Parameters, .. }));
                        variance =
                            variance.join(position.variance(self).compose(if is_list { inner.flip() } else { inner }));
                    }
                    part
                });
                variance
            }
        }
    }
}
