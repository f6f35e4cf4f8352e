//! Values that carry what a later call of them needs.

/// What a tagged value means to the binder.
#[derive(Clone, Copy, PartialEq, Eq, Hash, Debug)]
pub(crate) enum CallTag {
    /// A `functools.partial`. The parts are the callable that is left, and the function that it wraps.
    Partial,
    /// The return type of an evaluated function. The parts are the types that its body names, in source order.
    Evaluated,
}
