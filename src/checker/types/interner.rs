//! Gives each distinct [`Kind`] one [`Type`] handle, and drops a section's types when it ends.

use std::cell::{Cell, OnceCell, RefCell};
use std::hash::BuildHasher;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use super::{ClassId, Contents, Function, Instance, Kind, Literal, Type};
use crate::checker::bind::KnownClass;
use crate::checker::db::{Arena, Db, Key, Lifetime};

/// The depth of `list[int].append`, as a bound method.
const MAX_COMMON_DEPTH: u16 = 2;

struct Entry {
    kind: Kind,
    hash: u64,
    contents: Contents,
    depth: u16,
    /// Whether something known of the standard library refers to this type.
    kept: Cell<bool>,
    /// Nearly every comparison of two types asks this of both.
    is_typed_dict: Cell<Option<bool>>,
}

/// All that a [`Db`] holds of types.
#[derive(Default)]
pub(crate) struct Interner {
    /// The class that each [`KnownClass`] stands for, once it has been looked up.
    pub(super) known_classes: Box<[OnceCell<Option<ClassId>>]>,
    /// See [`Db::unless_entered`].
    entered: RefCell<Vec<Type>>,
    entries: Arena<Entry>,
    table: RefCell<HashTable<Type>>,
    created_in_section: RefCell<Vec<Type>>,
}

impl Interner {
    pub(crate) fn new() -> Self {
        let known_classes = KnownClass::ALL.iter().map(|_| OnceCell::new()).collect();
        let interner = Self { known_classes, ..Self::default() };
        for (expected, kind) in Type::constants() {
            assert_eq!(interner.intern(kind, true), expected, "constants are listed in the order of their handles");
        }
        interner
    }

    fn intern(&self, kind: Kind, keep: bool) -> Type {
        let hash = FxBuildHasher.hash_one(&kind);
        let known = self.table.borrow().find(hash, |&ty| self.entry(ty).kind == kind).copied();
        let ty = known.unwrap_or_else(|| self.insert(kind, hash));
        if keep {
            self.keep(ty);
        }
        ty
    }

    fn insert(&self, kind: Kind, hash: u64) -> Type {
        let mut contents = kind.own_contents();
        let mut depth = 0;
        let is_union = matches!(kind, Kind::Union(_));
        kind.for_each_child(&mut |child| {
            let child = self.entry(child);
            contents |= if is_union { child.contents } else { child.contents - Contents::ALIAS_AT_TOP };
            depth = depth.max(child.depth.saturating_add(1));
        });
        let has_no_values = |&part: &Type| part.is_never() || self.entry(part).contents.contains(Contents::UNINHABITED);
        let is_uninhabited = match &kind {
            Kind::Tuple(tuple) => tuple.prefix.iter().chain(&tuple.suffix).any(has_no_values),
            Kind::Union(members) => members.iter().all(has_no_values),
            _ => false,
        };
        contents.set(Contents::UNINHABITED, is_uninhabited);
        let kept = Cell::new(self.is_common(&kind, depth));
        let ty = Type::from_index(self.entries.insert(Entry {
            kind,
            hash,
            contents,
            depth,
            kept,
            is_typed_dict: Cell::new(None),
        }));
        self.table.borrow_mut().insert_unique(hash, ty, |&other| self.entry(other).hash);
        self.created_in_section.borrow_mut().push(ty);
        ty
    }

    /// Whether later sections are likely to make this type too, as with `list[int]`, and mean the same by it.
    /// What is learnt about it is then kept. There are only so many such types.
    fn is_common(&self, kind: &Kind, depth: u16) -> bool {
        let is_lasting = match kind {
            Kind::Literal { value: Literal::Int(value), .. } => (-1..=9).contains(value),
            Kind::Instance(Instance { class: ClassId(def), .. }) | Kind::Function(Function { def, .. }) => {
                def.module.is_bundled()
            }
            Kind::BoundMethod { .. } | Kind::SubclassOf(_) | Kind::GenericAlias(_) => true,
            _ => false,
        };
        let mut are_parts_kept = true;
        kind.for_each_child(&mut |part| are_parts_kept &= self.entry(part).kept.get());
        is_lasting && are_parts_kept && depth <= MAX_COMMON_DEPTH
    }

    fn keep(&self, ty: Type) {
        let entry = self.entry(ty);
        if !entry.kept.replace(true) {
            entry.kind.for_each_child(&mut |child| self.keep(child));
        }
    }

    pub(crate) fn end_section(&mut self) {
        for ty in std::mem::take(self.created_in_section.get_mut()) {
            let entry = self.entries.get(ty.index());
            if !entry.kept.get() {
                if let Ok(slot) = self.table.get_mut().find_entry(entry.hash, |&other| other == ty) {
                    slot.remove();
                }
                self.entries.remove(ty.index());
            }
        }
    }

    #[inline]
    fn entry(&self, ty: Type) -> &Entry {
        self.entries.get(ty.index())
    }
}

impl Db {
    /// The handle for `kind`, as it is. Unions and intersections go through their builders instead.
    pub(crate) fn intern(&self, kind: Kind) -> Type {
        self.types().intern(kind, self.is_keeping())
    }

    #[inline]
    pub(crate) fn kind(&self, ty: Type) -> &Kind {
        &self.types().entry(ty).kind
    }

    /// Whether any of `contents` occurs in `ty`, at any depth. This does not look through aliases.
    #[inline]
    pub(crate) fn contains(&self, ty: Type, contents: Contents) -> bool {
        self.types().entry(ty).contents.intersects(contents)
    }

    /// Whether `ty` has a [`Db::schema`], found without reading its annotations.
    #[inline]
    pub(crate) fn is_typed_dict_type(&self, ty: Type) -> bool {
        let entry = self.types().entry(ty);
        entry.is_typed_dict.get().unwrap_or_else(|| self.find_if_typed_dict(entry))
    }

    fn find_if_typed_dict(&self, entry: &Entry) -> bool {
        let compute = || match &entry.kind {
            Kind::Instance(instance) => self.is_typed_dict(instance.class),
            kind => matches!(kind, Kind::Schema(_)),
        };
        self.once_final(compute, |&answer| entry.is_typed_dict.set(Some(answer)))
    }

    /// How deeply `ty` is nested: 0 for a type with no parts.
    pub(crate) fn depth(&self, ty: Type) -> usize {
        self.types().entry(ty).depth.into()
    }

    /// Runs `work`, unless it is already running for `key`. This is for recursion whose result cannot be memoised.
    pub(crate) fn unless_entered<R>(&self, key: Type, work: impl FnOnce() -> R) -> Option<R> {
        if self.types().entered.borrow().contains(&key) {
            return None;
        }
        self.types().entered.borrow_mut().push(key);
        let result = work();
        self.types().entered.borrow_mut().pop();
        Some(result)
    }
}

impl Key for Type {
    fn lifetime(&self, db: &Db) -> Option<Lifetime> {
        Some(if db.types().entry(*self).kept.get() { Lifetime::Thread } else { Lifetime::Section })
    }
}

impl Key for ClassId {
    fn lifetime(&self, db: &Db) -> Option<Lifetime> {
        self.0.lifetime(db)
    }
}
