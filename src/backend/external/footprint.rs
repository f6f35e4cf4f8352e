//! Which top-level modules a section defines, and which it might import.
//!
//! Sections can share one `/src` only if none of them can tell that the others are there.

use std::sync::LazyLock;

use ruff_python_ast::PySourceType;
use ruff_python_ast::token::TokenKind;
use ruff_text_size::Ranged;
use rustc_hash::FxHashSet;

use super::driver::is_module;
use super::packages;
use super::setup::{self, KeptNames, Setup};
use crate::backend::{Input, SourceFile};
use crate::text::is_name_char;

/// Modules that a checker ships. One of these names at the root replaces it for every section.
static BUNDLED: LazyLock<FxHashSet<&str>> =
    LazyLock::new(|| include_str!("stdlib_modules.txt").split_whitespace().collect());

/// Dropping a syntax tree recurses, so that of a longer text could overflow a worker's stack.
pub(super) const MAX_PARSED_BYTES: usize = 256 << 10;

/// Whether checkers ship a module of this lower-case name.
pub(super) fn is_bundled(name: &str) -> bool {
    BUNDLED.contains(name)
}

/// Whether `file` is a library's, which the sections of a batch have in common.
pub(super) fn is_outside(file: &SourceFile) -> bool {
    !file.checked && !file.path.starts_with("/src/")
}

/// Whether `file` may have inline script metadata, which makes it a project of its own.
pub(super) fn is_script(file: &SourceFile) -> bool {
    file.text.contains("# /// script")
}

pub(super) fn outside_files(input: &Input) -> impl Iterator<Item = &SourceFile> {
    input.files.iter().filter(|file| is_outside(file))
}

/// The names that the libraries of `input` define or might import, in lower case.
pub(super) fn reserved_names(input: &Input, setup: &Setup) -> FxHashSet<String> {
    let mut libraries = Footprint::default();
    let mut names = packages::top_level_names(setup.environment(input));
    names.extend(setup.search_paths.iter().flat_map(|folder| setup::names_in(folder)));
    names.extend(setup.reserved_names.iter().cloned());
    for file in outside_files(input).filter(|file| is_module(&file.path)) {
        libraries.read(&file.text);
        names.extend(file.path.split(|c| !is_name_char(c)).map(str::to_lowercase));
    }
    names.extend(libraries.mentions);
    names
}

/// What a section shows of itself to others in its `/src`. The sets hold names in lower case,
/// because some file systems ignore case.
#[derive(Debug, Default)]
pub(super) struct Footprint {
    /// Modules that neither the section nor the configuration names, so that any name will do for them.
    pub(super) anonymous: Vec<String>,
    /// The other top-level modules and packages.
    defines: FxHashSet<String>,
    /// Every word in an import statement or a string, which `__import__` might be given.
    mentions: FxHashSet<String>,
    pub(super) has_syntax_error: bool,
}

impl Footprint {
    /// The footprint of `input`, or `None` if it needs a root to itself.
    pub(super) fn of(input: &Input, reserved: &FxHashSet<String>, kept: &KeptNames) -> Option<Self> {
        let settings = &input.settings;
        let searches_inside = settings.extra_paths.iter().any(|path| path == "/" || path.starts_with("/src/"));
        let has_own_world =
            settings.python.is_some() || settings.typeshed.is_some() || input.checked_files().any(is_script);
        if has_own_world || searches_inside {
            return None;
        }
        let own_files = || input.files.iter().filter(|file| !is_outside(file));
        let mut footprint = Self::default();
        for file in own_files() {
            footprint.read(&file.text);
        }
        for file in own_files() {
            let path = file.path.strip_prefix("/src/").filter(|path| is_module(path))?;
            let (name, is_package) = match path.split_once('/') {
                Some((package, _)) => (package, true),
                None => (path.rsplit_once('.')?.0, false),
            };
            let key = name.to_lowercase();
            let is_special = name.starts_with("__") || name.is_empty() || !name.chars().all(is_name_char);
            if is_special || is_bundled(&key) || reserved.contains(&key) {
                return None;
            }
            if is_package || footprint.mentions.contains(&key) || kept.contains(&key) {
                footprint.defines.insert(key);
            } else if !footprint.anonymous.iter().any(|known| known == name) {
                footprint.anonymous.push(name.to_owned());
            }
        }
        // A module beside a package of its name loses to it, and must keep doing so.
        let defines = &footprint.defines;
        footprint.anonymous.retain(|name| !defines.contains(&name.to_lowercase()));
        Some(footprint)
    }

    /// Whether one of the two could import a module of the other, or would overwrite it.
    pub(super) fn clashes_with(&self, other: &Self) -> bool {
        !(self.defines.is_disjoint(&other.defines)
            && self.defines.is_disjoint(&other.mentions)
            && self.mentions.is_disjoint(&other.defines))
    }

    /// Grows into the footprint of both sections together.
    pub(super) fn absorb(&mut self, other: &Self) {
        self.defines.extend(other.defines.iter().cloned());
        self.mentions.extend(other.mentions.iter().cloned());
    }

    fn read(&mut self, text: &str) {
        if text.len() > MAX_PARSED_BYTES {
            // Assuming the worst costs no more than a process of its own.
            self.has_syntax_error = true;
            return self.mention_words_of(text);
        }
        let parsed = ruff_python_parser::parse_unchecked_source(text, PySourceType::Python);
        self.has_syntax_error |= parsed.has_invalid_syntax();
        for line in parsed.tokens().split(|token| token.kind() == TokenKind::Newline) {
            let imports = line.iter().any(|t| matches!(t.kind(), TokenKind::Import | TokenKind::From));
            for token in line {
                if token.kind() == TokenKind::String || (imports && token.kind() != TokenKind::Comment) {
                    self.mention_words_of(&text[token.range()]);
                }
            }
        }
    }

    fn mention_words_of(&mut self, text: &str) {
        self.mentions.extend(text.split(|c| !is_name_char(c)).map(str::to_lowercase));
    }
}
