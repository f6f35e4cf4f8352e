//! The checker's memory: interned types, loaded modules and memoised queries.
//!
//! A [`Db`] belongs to one thread and one [`Target`]. What it learns of the bundled stubs is kept from section to
//! section; everything else goes with [`Db::end_section`].

mod arena;
mod interner;
mod module;
mod query;

use std::cell::{Cell, OnceCell, RefCell};
use std::time::Instant;

use ruff_python_ast::PythonVersion;

use self::arena::Arena;
use self::interner::Interner;
pub(crate) use self::module::{DefId, Module, ModuleId};
pub(crate) use self::query::{Answer, Key, Query};
use self::query::{Frame, Tables};
use super::modules::{BundledId, Resolver};
use super::options::{Analysis, Dialect, Options, Platform};
use super::rules::RuleSelection;
use super::types::KnownClass;
use crate::checker::prelude::*;

/// How much stack one section may use. Callers give the checker a thread with more than this.
const STACK_BUDGET: usize = 160 << 20;
const STEPS_BETWEEN_CLOCK_READS: u32 = 512;

/// Everything that decides what the standard library looks like.
#[derive(Clone, PartialEq, Eq)]
pub(crate) struct Target {
    pub(crate) version: PythonVersion,
    pub(crate) platform: Platform,
    pub(crate) dialect: Dialect,
}

/// The payload with which the checker unwinds when a section is over its budget.
pub(crate) enum Exhausted {
    Time,
    Stack,
}

pub(crate) struct Db {
    pub(crate) target: Target,
    types: Interner,
    bundled: Box<[OnceCell<Box<Module>>]>,
    known_classes: Box<[OnceCell<Option<ClassId>>]>,
    kept: Tables,
    /// Whether the running query's answer outlives the section, so that the types it makes must too.
    keeping: Cell<bool>,
    frames: RefCell<Vec<Frame>>,
    section: Section,
}

#[derive(Default)]
struct Section {
    resolver: Option<Resolver>,
    analysis: Analysis,
    rules: Option<RuleSelection>,
    /// See [`Db::unless_entered`].
    entered: RefCell<Vec<Type>>,
    modules: Arena<Module>,
    module_by_path: RefCell<FxHashMap<std::sync::Arc<str>, ModuleId>>,
    tables: Tables,
    deadline: Option<Instant>,
    stack_base: usize,
    steps: Cell<u32>,
}

impl Db {
    pub(crate) fn new(target: Target) -> Self {
        Self {
            target,
            types: Interner::new(),
            bundled: (0..BundledId::COUNT).map(|_| OnceCell::new()).collect(),
            known_classes: KnownClass::ALL.iter().map(|_| OnceCell::new()).collect(),
            kept: Tables::default(),
            keeping: Cell::new(false),
            frames: RefCell::default(),
            section: Section::default(),
        }
    }

    pub(crate) fn begin_section(&mut self, resolver: Resolver, options: &Options) {
        self.section.resolver = Some(resolver);
        self.section.analysis = options.analysis.clone();
        self.section.rules = Some(options.rules.clone());
        self.section.deadline = options.deadline;
        self.section.stack_base = stack_position();
    }

    pub(crate) fn end_section(&mut self) {
        self.section = Section::default();
        self.types.end_section();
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

    /// Runs `work`, unless it is already running for `key`. This is for recursion whose result cannot be memoised.
    pub(crate) fn unless_entered<R>(&self, key: Type, work: impl FnOnce() -> R) -> Option<R> {
        if self.section.entered.borrow().contains(&key) {
            return None;
        }
        self.section.entered.borrow_mut().push(key);
        let result = work();
        self.section.entered.borrow_mut().pop();
        Some(result)
    }

    /// The class that the standard library defines as `known`, unless this version or typeshed lacks it.
    pub(crate) fn known_class(&self, known: KnownClass) -> Option<ClassId> {
        let slot = &self.known_classes[known as usize];
        if let Some(class) = slot.get() {
            return *class;
        }
        let class = known.modules().iter().find_map(|name| {
            let module = self.module(self.standard_module(name)?);
            let place = module.index().scope(ScopeId::MODULE).symbol(known.name())?;
            let is_class = |&&index: &&DefIndex| module.index().definition(index).known == Some(Known::Class(known));
            place.definitions.iter().find(is_class).map(|&index| ClassId(DefId { module: module.id, index }))
        });
        *slot.get_or_init(|| class)
    }

    /// Abandons the section if it is out of time or stack. Every unbounded recursion or loop calls this.
    pub(crate) fn check_budget(&self) {
        if self.section.stack_base.abs_diff(stack_position()) > STACK_BUDGET {
            std::panic::resume_unwind(Box::new(Exhausted::Stack));
        }
        let steps = self.section.steps.replace(self.section.steps.get().wrapping_add(1));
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
