//! The checker's memory: interned types, loaded modules and memoised queries.
//!
//! A [`Db`] belongs to one thread and one [`Target`]. What it learns of the bundled stubs, and of one
//! library, is kept from section to section. Everything else goes with [`Db::end_section`].

mod arena;
mod key;
mod library;
mod module;
mod query;
mod tables;
mod warm;

use std::cell::{Cell, OnceCell, RefCell};
use std::time::Instant;

use rustc_hash::FxHashMap;

pub(crate) use self::arena::Arena;
pub(crate) use self::key::{Key, Lifetime, plain_key, shorter};
use self::library::{KeptLibrary, LibraryInUse, Setting};
pub(crate) use self::module::{DefId, Module, ModuleId};
pub(crate) use self::query::Answer;
use self::query::Frame;
pub(crate) use self::tables::Query;
use self::tables::Tables;
pub(crate) use self::warm::with_db;
use crate::checker::bind::Target;
use crate::checker::limits::{MEMORY_BUDGET, STACK_BUDGET};
use crate::checker::modules::{BundledId, Resolver};
use crate::checker::options::{Analysis, Dialect, Options};
use crate::checker::queries::Interner;
use crate::checker::registry::{Rule, RuleSelection};
use crate::memory;

const STEPS_BETWEEN_CHECKS: u32 = 8;
const STEPS_BETWEEN_CLOCK_READS: u32 = 512;

/// The payload with which the checker unwinds when a section is over its budget.
pub(crate) enum Exhausted {
    Time,
    Stack,
    Memory,
}

pub(crate) struct Db {
    pub(crate) target: Target,
    types: Interner,
    bundled: Box<[OnceCell<Box<Module>>]>,
    library: KeptLibrary,
    kept: Tables,
    of_section: Tables,
    /// See [`Db::is_keeping`].
    keeping: Cell<bool>,
    frames: RefCell<Vec<Frame>>,
    section: Section,
}

#[derive(Default)]
struct Section {
    resolver: Option<Resolver>,
    library: Option<LibraryInUse>,
    analysis: Analysis,
    rules: Option<RuleSelection>,
    modules: Arena<Box<Module>>,
    module_by_path: RefCell<FxHashMap<std::sync::Arc<str>, ModuleId>>,
    deadline: Option<Instant>,
    stack_base: usize,
    steps: Cell<u32>,
}

impl Db {
    fn new(target: Target, setting: Option<Setting>) -> Self {
        Self {
            target,
            types: Interner::new(),
            bundled: (0..BundledId::COUNT).map(|_| OnceCell::new()).collect(),
            library: KeptLibrary { setting, ..KeptLibrary::default() },
            kept: Tables::default(),
            of_section: Tables::default(),
            keeping: Cell::new(false),
            frames: RefCell::default(),
            section: Section::default(),
        }
    }

    fn begin_section(&mut self, resolver: Resolver, library: Option<LibraryInUse>, options: &Options) {
        self.section.library = library;
        memory::start_counting();
        self.section.resolver = Some(resolver);
        self.section.analysis = options.analysis.clone();
        self.section.rules = Some(options.rules.clone());
        self.section.deadline = options.deadline;
        self.section.stack_base = stack_position();
    }

    fn end_section(&mut self) {
        self.section = Section::default();
        self.of_section.clear();
        self.types.end_section();
    }

    #[inline]
    pub(crate) fn types(&self) -> &Interner {
        &self.types
    }

    /// Whether the running query's answer outlives the section, so that the types it makes must too.
    pub(crate) fn is_keeping(&self) -> bool {
        self.keeping.get()
    }

    pub(crate) fn dialect(&self) -> Dialect {
        self.target.dialect
    }

    /// The section's `[analysis]` settings. They must not shape what is kept about the bundled stubs.
    pub(crate) fn analysis(&self) -> &Analysis {
        &self.section.analysis
    }

    /// Whether `rule` is reported. Only checks that are costly and usually off need to ask.
    pub(crate) fn is_on(&self, rule: Rule) -> bool {
        self.section.rules.as_ref().is_some_and(|rules| rules.level(rule).is_some())
    }

    /// Abandons the section if it is out of time, stack or memory. Every unbounded recursion or loop calls this.
    #[inline]
    pub(crate) fn check_budget(&self) {
        let steps = self.section.steps.replace(self.section.steps.get().wrapping_add(1));
        if steps.is_multiple_of(STEPS_BETWEEN_CHECKS) {
            self.check_budget_now(steps);
        }
    }

    #[cold]
    fn check_budget_now(&self, steps: u32) {
        if self.section.stack_base.abs_diff(stack_position()) > STACK_BUDGET {
            std::panic::resume_unwind(Box::new(Exhausted::Stack));
        }
        if memory::needed_next() > MEMORY_BUDGET {
            std::panic::resume_unwind(Box::new(Exhausted::Memory));
        }
        if steps.is_multiple_of(STEPS_BETWEEN_CLOCK_READS)
            && self.section.deadline.is_some_and(|deadline| Instant::now() > deadline)
        {
            std::panic::resume_unwind(Box::new(Exhausted::Time));
        }
    }
}

#[inline(always)]
fn stack_position() -> usize {
    let marker = 0u8;
    std::ptr::from_ref(std::hint::black_box(&marker)).addr()
}
