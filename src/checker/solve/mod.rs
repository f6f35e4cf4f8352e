//! The one constraint solver: what the type variables of a call must satisfy, and the values that follow.
//!
//! ```python
//! def apply[A, B](function: Callable[[A], B], value: A) -> B: ...
//! def wrap[T](item: T) -> list[T]: ...
//!
//! apply(wrap, 1)
//! ```
//!
//! 1. The call gets an [`InferenceTable`] with the variables `A` and `B`. They are renamed first if the arguments
//!    mention them too, as in a recursive call.
//! 2. `relate` compares each argument with its parameter, and adds a [`Bound`] wherever it meets a variable of the table.
//!    The argument `1` gives `Literal[1] ≤ A`.
//! 3. A generic argument is *instantiated*: `wrap` adds a fresh `T` to the same table. Comparing it with
//!    `Callable[[A], B]` gives `A ≤ T` and `list[T] ≤ B`. Such a bound, which mentions a variable, is *open*.
//! 4. Each new bound is compared with those on the other side of its variable. That *propagates* it: `Literal[1] ≤ A` and
//!    `A ≤ T` give `Literal[1] ≤ T`. If such a comparison fails, the bounds are in *conflict*.
//! 5. A union or a set of overloads offers *alternatives*. The first that holds is taken, and rolling back to a snapshot undoes those
//!    that do not. If a later argument runs into a conflict, a [`Search`] starts again without an alternative that was
//!    taken.
//! 6. The variables are solved, each after those that its lower bounds mention. `A` is `Literal[1]`. So is `T`, but it is
//!    *promoted* to `int` because `list[T]` can be written to. That leaves `list[int]` for `B`.
//! 7. A variable of an argument that nothing constrains is *free*. The result is *generalised* over it, so that
//!    `compose(wrap, wrap)` is the generic `[T](T) -> list[list[T]]`.
//!
//! The caller then tests each argument against the solved signature, which is where a wrong one gets its error.
//!
//! Bounds are kept apart, not unified, because subtyping lets `max(1, "a")` have a solution that is neither argument's
//! type. A call among the arguments has a table of its own and gets only an expected type from this one, so that its
//! answer can be memoised across the overloads that are tried.

mod fresh;
mod order;
mod range;
mod search;
mod solution;
mod table;

pub(crate) use self::fresh::freshen;
pub(crate) use self::range::admits;
pub(crate) use self::search::{Alternative, Search};
pub(crate) use self::solution::{Promotion, Solution};
pub(crate) use self::table::{Addition, Bound, Evidence, InferenceTable, Propagation, Side};
