//! The options of `dataclass`, which the type of a configured decorator carries.

bitflags::bitflags! {
    /// The arguments of `dataclass` that are true. Each is named as its keyword is.
    #[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
    pub(crate) struct DataclassOptions: u16 {
        const INIT = 1;
        const EQ = 1 << 1;
        const ORDER = 1 << 2;
        const UNSAFE_HASH = 1 << 3;
        const FROZEN = 1 << 4;
        const MATCH_ARGS = 1 << 5;
        const KW_ONLY = 1 << 6;
        const SLOTS = 1 << 7;
        const WEAKREF_SLOT = 1 << 8;
    }
}

impl DataclassOptions {
    pub(crate) const DEFAULT: Self = Self::INIT.union(Self::EQ).union(Self::MATCH_ARGS);

    pub(crate) fn of_keyword(keyword: &str) -> Option<Self> {
        Self::from_name(&keyword.to_ascii_uppercase())
    }
}
