//! A formula over facts of the form `A ≤ B`, as a value. The plug-in that makes one gives it its meaning.

use super::Type;

/// It holds if any of its clauses does.
#[derive(Clone, PartialEq, Eq, Hash, Debug, Default)]
pub(crate) struct Formula {
    /// Each holds if all of its facts do.
    pub(crate) clauses: Vec<Vec<Fact>>,
}

/// `narrow ≤ wide`, or the denial of that.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) struct Fact {
    pub(crate) narrow: Type,
    pub(crate) wide: Type,
    pub(crate) is_denied: bool,
}

impl Formula {
    pub(crate) fn types(&self) -> impl Iterator<Item = Type> {
        self.clauses.iter().flatten().flat_map(|fact| [fact.narrow, fact.wide])
    }
}

impl Fact {
    pub(crate) fn new(narrow: Type, wide: Type) -> Self {
        Self { narrow, wide, is_denied: false }
    }
}
