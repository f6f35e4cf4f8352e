//! Holds the embedded checker to the order of its layers.

use std::collections::{BTreeMap, BTreeSet};

use regex::Regex;

use crate::{product_code, sources, table};

/// Files beside the folders. Every layer may use them, so they may use only the lowest ones.
const SHARED_FILES: [&str; 4] = ["finding", "limits", "options", "syntax"];
const HIGHEST_LAYER_OF_SHARED_FILES: &str = "registry";

struct File {
    /// The path below `src/checker`.
    path: String,
    code: String,
}

impl File {
    /// The folder that it is in, or its own name if it is in none.
    fn module(&self) -> &str {
        self.path.split(['/', '.']).next().unwrap()
    }

    /// The folders and shared files that it names in a path.
    fn used_modules(&self) -> BTreeSet<String> {
        let depth = self.path.matches('/').count() + usize::from(!self.path.ends_with("mod.rs"));
        let root = format!(r"(?:crate::checker::|(?:^|[^:])(?:super::){{{depth}}})");
        let paths = Regex::new(&format!(r"{root}(\w+|\{{[^;]*)")).unwrap();
        let heads = Regex::new(r"(?:^\{?|,)\s*([a-z_]+)").unwrap();
        let mut used = BTreeSet::new();
        for path in paths.captures_iter(&self.code) {
            used.extend(heads.captures_iter(&path[1]).map(|head| head[1].to_owned()));
        }
        used
    }
}

fn files() -> Vec<File> {
    let mut files = Vec::new();
    for (path, text) in sources() {
        if let Some(path) = path.strip_prefix("checker/")
            && !path.contains("tests")
        {
            files.push(File { path: path.to_owned(), code: product_code(&text) });
        }
    }
    files
}

/// The position of a folder in the page's table, which goes from the bottom up.
fn layer(module: &str) -> Option<usize> {
    table("Module of `src/checker`").iter().position(|row| row.0 == module)
}

#[test]
fn a_folder_uses_only_those_below_it() {
    let mut checked = 0;
    for file in files().iter().filter(|file| !["mod", "queries"].contains(&file.module())) {
        let is_shared = SHARED_FILES.contains(&file.module());
        let own = layer(if is_shared { HIGHEST_LAYER_OF_SHARED_FILES } else { file.module() });
        let own = own.unwrap_or_else(|| panic!("{} is in no layer", file.path));
        for used in file.used_modules() {
            let is_allowed = match layer(&used) {
                Some(other) => other <= own,
                None => SHARED_FILES.contains(&used.as_str()) || used == "queries" && !is_shared,
            };
            assert!(is_allowed, "{} may not use `{used}`; see queries.rs", file.path);
            checked += 1;
        }
    }
    assert!(checked > 500);
}

#[test]
fn each_listed_call_is_made_and_goes_upward() {
    let files = files();
    let listing = &files.iter().find(|file| file.path == "queries.rs").unwrap().code;
    let mut homes = BTreeMap::new();
    for line in Regex::new(r"use super::(\w+)::\{?([^;}]*)").unwrap().captures_iter(listing) {
        let names = line[2].split(',').map(str::trim).filter(|name| !name.is_empty());
        homes.extend(names.map(|name| (name.to_owned(), layer(&line[1]).unwrap())));
    }
    assert!(!listing.contains("fn "), "queries.rs only lists names");

    let mut unused: BTreeSet<&String> = homes.keys().collect();
    let calls = Regex::new(r"queries::(\w+)").unwrap();
    for file in &files {
        for call in calls.captures_iter(&file.code) {
            let name = call[1].to_owned();
            assert!(layer(file.module()).unwrap() < homes[&name], "{} can use `{name}` directly", file.path);
            unused.remove(&name);
        }
    }
    assert!(unused.is_empty(), "{unused:?} need not be listed");
}

#[test]
fn the_methods_of_a_type_stay_in_its_folder() {
    let files = files();
    let blocks = Regex::new(r"(?m)^impl(?:<[^>]*>)? (\w+)(?:<[^>]*>)? \{").unwrap();
    let mut checked = 0;
    for file in &files {
        for block in blocks.captures_iter(&file.code) {
            let name = &block[1];
            let definition = Regex::new(&format!(r"(struct |enum |!\(\s*){name}\b")).unwrap();
            let is_home = files.iter().any(|other| other.module() == file.module() && definition.is_match(&other.code));
            // Types are handles, so making one or looking into one needs the `Db` that interned it.
            let is_about_types = name == "Db" && file.module() == "types";
            assert!(is_home || is_about_types, "{} has methods of `{name}`", file.path);
            checked += 1;
        }
    }
    assert!(checked > 100);
}

#[test]
fn plug_ins_are_reached_only_through_their_hooks() {
    let files = files();
    let hooks = &files.iter().find(|file| file.path == "plugins/mod.rs").unwrap().code;
    assert!(!Regex::new(r"pub\S* (mod|use) ").unwrap().is_match(hooks));
    assert!(hooks.contains("mod pydantic;"));
}
