//! Every limit of the checker, each with its reason. `docs/limits.md` lists those that a user can meet.

// Refusals. Past these, the user is told.

/// The brackets that may be open at once. It is CPython's limit.
pub(crate) const MAX_BRACKETS: usize = 200;
/// The levels of indentation. It is CPython's limit.
pub(crate) const MAX_INDENTS: usize = 100;
/// The operators, calls, subscripts and attributes, each applied to the result of the last. Each one takes stack.
pub(crate) const MAX_EXPRESSION_DEPTH: usize = 5_000;
/// How much stack one section may use before it is abandoned.
pub(crate) const STACK_BUDGET: usize = 160 << 20;
/// How much memory one section may take before it is abandoned. Two at once, with their stacks, fit in 2 GiB.
pub(crate) const MEMORY_BUDGET: isize = 512 << 20;
/// The stack that a section gets. It holds the budget and the deepest tree that parses. Only pages in use cost memory.
pub(crate) const STACK_SIZE: usize = 192 << 20;
/// The argument lists that the unions in one overloaded call may expand into. Their number is a product.
pub(crate) const MAX_ARGUMENT_EXPANSIONS: usize = 512;

// Recursion. These end work on types and definitions that would otherwise unfold for ever.

/// The rounds after which a cycle's latest answer stands, settled or not.
pub(crate) const MAX_CYCLE_ROUNDS: u32 = 12;
/// The rounds after which a loop that keeps making new literals gets their class instead.
pub(crate) const MAX_LITERAL_ROUNDS: u32 = 2;
/// The imports and renamings that are followed to a definition. A longer chain is taken to be circular.
pub(crate) const MAX_IMPORT_HOPS: usize = 32;
/// The callable instances, each the `__call__` of the last, that are followed. More are taken to be circular.
pub(crate) const MAX_CALL_INDIRECTION: usize = 16;
/// How often an alias is expanded as its own argument, as in `Maybe[Maybe[int]]`.
pub(crate) const MAX_ALIAS_REPEATS: usize = 4;
/// The depth at which an alias with arguments counts as recursive. Its names alone do not show every way back.
pub(crate) const MAX_ALIAS_DEPTH: usize = 8;
/// How often a comparison may come back to the same generic types with larger arguments. It is then taken to hold.
pub(crate) const MAX_RELATION_UNFOLDINGS: usize = 3;
/// The depth of types whose members are compared with a protocol. Comparing builds unions, which compares afresh.
pub(crate) const MAX_PROTOCOL_DEPTH: usize = 10;
/// The depth of types that can be proved disjoint. Deeper ones may overlap.
pub(crate) const MAX_DISJOINT_DEPTH: usize = 16;
/// How often one type is unfolded in the search for a dynamic part. It is then taken to have one.
pub(crate) const MAX_DYNAMIC_SEARCH_UNFOLDINGS: usize = 8;
/// The functions, each in the signature of the last, that are shown with their parameters.
pub(crate) const MAX_NESTED_FUNCTIONS: usize = 4;
/// The bounds in an inference table that are propagated. A variable in its own bound has consequences without end.
pub(crate) const MAX_PROPAGATED_BOUNDS: usize = 512;
/// The steps in a proof that one fact follows from others.
pub(crate) const MAX_ENTAILMENT_STEPS: usize = 6;
/// The aliases and quotes around the annotation of a field that are searched for metadata.
pub(crate) const MAX_ANNOTATION_WRAPPERS: usize = 16;

// Growth. These keep work from growing faster than the code does. Past them, a type is less exact.

/// The choices among union members and overloads that are tried for one signature. After them, it refuses the call.
pub(crate) const MAX_SOLVER_RUNS: usize = 16;
/// The members of an expected union that a call is solved towards one by one, before it is solved towards the whole.
pub(crate) const MAX_EXPECTED_MEMBERS: usize = 4;
/// The choices that are tried for one clause of a constraint set, where every choice is wanted.
pub(crate) const MAX_FORMULA_RUNS: usize = 512;
/// The variables that the generic arguments of one call add to its table. Any further ones are unknown.
pub(crate) const MAX_INFERENCE_VARIABLES: usize = 64;
/// How often the lambdas of one call are inferred, where each takes what another gives.
pub(crate) const MAX_LAMBDA_PASSES: usize = 4;
/// The cases of a callable's union parameters that several overloads may cover between them.
pub(crate) const MAX_CALLABLE_CASES: usize = 32;
/// The negations in a union whose members may cover a type between them. Each one doubles the work.
pub(crate) const MAX_NEGATIONS: usize = 6;
/// The intersections in a narrowed union. Each test of several classes multiplies them.
pub(crate) const MAX_NARROWED_TERMS: usize = 32;
/// The tuples that a failed sequence pattern splits its subject into, one for each element that may be at fault.
pub(crate) const MAX_PATTERN_ALTERNATIVES: usize = 64;
/// The branches that are compared with each other where they join, to find a test that they share.
pub(crate) const MAX_JOINED_BRANCHES: usize = 24;
/// The steps of control flow between a test that is stored in a name and the use of that name.
pub(crate) const MAX_ALIASED_TEST_STEPS: usize = 256;
/// The depth of a type whose literals are promoted. Types share their parts, so a walk can take exponential time.
pub(crate) const MAX_PROMOTED_DEPTH: usize = 16;
/// The bytes in the text of a type, which can be exponentially longer than the type.
pub(crate) const MAX_TYPE_TEXT: usize = 1 << 20;
/// The combinations of target, library and settings whose answers a thread keeps. Past it, the oldest is dropped.
pub(crate) const MAX_WARM_DATABASES: usize = 32;
/// The members that one message names.
pub(crate) const MAX_LISTED_MEMBERS: usize = 3;

// Data. Larger values are data, which is not worth following item by item.

/// The bytes in a literal string type.
pub(crate) const MAX_LITERAL_LENGTH: usize = 4096;
/// The characters of a literal string that iteration gives one by one.
pub(crate) const MAX_ITERATED_CHARACTERS: usize = 128;
/// The results of arithmetic on unions of literals that stay literal.
pub(crate) const MAX_LITERAL_RESULTS: usize = 256;
/// The pairs in a comparison of two unions of literals that are compared by value.
pub(crate) const MAX_COMPARED_PAIRS: usize = 4096;
/// The elements of a tuple display that keep their literal types.
pub(crate) const MAX_LITERAL_ELEMENTS: usize = 64;
/// The length of a tuple that a test of `len` spells out.
pub(crate) const MAX_NARROWED_LENGTH: usize = 64;
/// The sum of the bounds of a slice that is taken exactly from a tuple of open length.
pub(crate) const MAX_SLICE_BOUNDS: u64 = 128;
/// The length of a tuple whose `__getitem__` has overloads for single indices.
pub(crate) const MAX_INDEXED_ELEMENTS: usize = 64;
/// The entries of an assigned dict display that narrow its items.
pub(crate) const MAX_NARROWED_ENTRIES: usize = 32;
/// The depth of displays inside such a display.
pub(crate) const MAX_ENTRY_DEPTH: usize = 4;
/// The items of a format of packed binary data that give an exact tuple.
pub(crate) const MAX_PACKED_ITEMS: usize = 64;
