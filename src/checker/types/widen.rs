//! Making a type coarser, so that a cycle whose answer would grow for ever comes to an end.

use super::{Contents, Kind, Type};
use crate::checker::db::{Answer, Db};

impl Db {
    /// Cuts `ty` off below `depth` levels of nesting.
    fn truncate(&self, ty: Type, depth: usize) -> Type {
        match self.kind(ty) {
            _ if self.depth(ty) <= depth => ty,
            _ if depth == 0 => Type::DIVERGENT,
            Kind::Union(_) | Kind::Intersection { .. } => {
                self.map_children(ty, &mut |part, _| self.truncate(part, depth))
            }
            _ => self.map_children(ty, &mut |part, _| self.truncate(part, depth - 1)),
        }
    }

    /// Replaces each argument in which a cycle's first guess occurs with that guess, so that nesting stops growing.
    fn fold_divergent(&self, ty: Type) -> Type {
        match self.kind(ty) {
            _ if !self.contains(ty, Contents::DIVERGENT) => ty,
            Kind::Union(_) | Kind::Intersection { .. } => {
                self.map_children(ty, &mut |part, _| self.fold_divergent(part))
            }
            _ => self.map_children(ty, &mut |part, _| {
                if self.contains(part, Contents::DIVERGENT) { Type::DIVERGENT } else { part }
            }),
        }
    }
}

impl Answer for Type {
    fn widen(self, db: &Db, previous: &Self, round: u32) -> Self {
        match round {
            0 => self,
            2..5 if db.depth(self) > db.depth(*previous).max(2) => db.truncate(self, 1),
            1..5 => db.fold_divergent(self),
            _ => db.union([*previous, db.truncate(db.fold_divergent(self), 3)]),
        }
    }
}
