//! Narrowing by `in`, for containers that are known to look for an equal element.

use ruff_python_ast::CmpOp;

use crate::checker::prelude::*;

/// Where one class's `in` looks.
enum Search {
    Among(Type),
    /// The class leaves it open: it is abstract, or a subclass may add `__contains__`.
    Undecided,
    Custom,
}

impl Db {
    pub(super) fn narrow_by_membership(&self, ty: Type, container: Type, is_inside: bool) -> Type {
        let equality = self.equality(CmpOp::Eq);
        if matches!(self.as_literal(container), Some(Literal::Str(_) | Literal::Bytes(_))) {
            return self.narrow_by_substring(ty, container, is_inside);
        }
        let Some(elements) = self.searched_elements(container) else { return ty };
        if is_inside {
            return equality.narrow(ty, elements, true);
        }
        let certain =
            self.tuple_shape(container).into_iter().flat_map(|shape| shape.prefix.iter().chain(&shape.suffix));
        equality.unequal_to_all(ty, certain.copied())
    }

    fn narrow_by_substring(&self, ty: Type, container: Type, is_inside: bool) -> Type {
        let kept = self.filter_union(ty, |member| self.is_inside_literal(member, container) != Some(!is_inside));
        if self.as_str(container).is_none() {
            return kept;
        }
        if is_inside {
            return self.filter_union(kept, |member| !self.is_disjoint(member, self.str()));
        }
        self.subtract(kept, self.union(self.iterate(container, false).elements.prefix))
    }

    /// What is left of `ty`, the type of a container, where it has `key` or lacks it.
    pub(super) fn narrow_container(&self, ty: Type, key: Type, is_inside: bool) -> Type {
        let Some(key) = self.as_str(key) else { return ty };
        self.map_union(ty, |member| self.narrow_by_key(member, key, is_inside).unwrap_or(member))
    }

    /// The values that `in` compares with, if comparing is all that it does.
    fn searched_elements(&self, container: Type) -> Option<Type> {
        self.try_map_union(self.runtime_type(container), |case| {
            let (mut elements, mut is_decided) = (Type::OBJECT, false);
            for &part in self.conjuncts(&case) {
                let among = match self.search(part) {
                    Search::Custom => return None,
                    Search::Among(among) => {
                        is_decided = true;
                        among
                    }
                    Search::Undecided if part == case => return None,
                    Search::Undecided => {
                        let items = Some(self.iterate(part, false)).filter(|items| items.is_valid);
                        items.map_or(Type::OBJECT, |items| items.elements.element_union(self))
                    }
                };
                elements = self.intersect(elements, among);
            }
            is_decided.then_some(elements)
        })
    }

    fn search(&self, container: Type) -> Search {
        use KnownClass::{Deque, Dict, FrozenSet, List, Range, Set, Tuple};
        let iterated = |ty| Search::Among(self.iterate(ty, false).elements.element_union(self));
        let Some(class) = self.class_of(container) else { return Search::Undecided };
        if self.is_typed_dict(class) {
            return iterated(container);
        }
        let Some(owner) = self.defining_class(class, "__contains__") else {
            return if self.is_final_class(class) { iterated(container) } else { Search::Undecided };
        };
        let is_builtin = |base: &ClassId| {
            matches!(self.known_of(*base), Some(List | Set | FrozenSet | Dict | Deque | Tuple | Range))
        };
        if !self.is_standard_class(owner) {
            return Search::Custom;
        }
        let stored = self.mro(class).classes(self).find(is_builtin).and_then(|base| self.upcast(container, base));
        stored.map_or(Search::Undecided, iterated)
    }
}
