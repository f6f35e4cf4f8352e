//! The [`Db`]s that a thread keeps between sections, and the choice of one for the next section.

use std::cell::RefCell;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::Arc;

use super::Db;
use super::library::{Hidden, LibraryInUse, Setting};
use crate::checker::bind::Target;
use crate::checker::limits::MAX_WARM_DATABASES;
use crate::checker::modules::Resolver;
use crate::checker::options::Options;
use crate::project::files::FileSource;

thread_local! {
    /// The one that was used last comes last.
    static WARM: RefCell<Vec<Db>> = const { RefCell::new(Vec::new()) };
}

/// Runs one section with what this thread already knows of the standard library and of the section's library.
///
/// `section` may be started twice, if its files turn out to hide a module that the library imports.
pub(crate) fn with_db<R>(files: &Arc<dyn FileSource>, options: &Options, mut section: impl FnMut(&Db) -> R) -> R {
    let resolver = || Resolver::new(Arc::clone(files), options);
    let target = Target { version: options.version, platform: options.platform.clone(), dialect: options.dialect };
    if options.search.typeshed.is_some() {
        return run(Db::new(target, None), resolver(), None, options, &mut section).1;
    }
    if let Some(library) = &options.search.library {
        let (resolver, setting) = (resolver(), Setting::new(library, options));
        let own_names = resolver.own_top_level_names(library);
        let db = take(&target, Some(&setting));
        if db.library.imported.borrow().is_disjoint(&own_names) {
            let used = LibraryInUse { library: Arc::clone(library), own_names };
            match catch_unwind(AssertUnwindSafe(|| run(db, resolver, Some(used), options, &mut section))) {
                Ok((db, result)) => {
                    put_back(db);
                    return result;
                }
                Err(payload) => {
                    let Hidden(name) = *payload.downcast().unwrap_or_else(|other| resume_unwind(other));
                    // The next section that hides this name need not find that out the slow way.
                    let db = Db::new(target.clone(), Some(setting));
                    db.library.imported.borrow_mut().insert(name);
                    put_back(db);
                }
            }
        } else {
            put_back(db);
        }
    }
    let (db, result) = run(take(&target, None), resolver(), None, options, &mut section);
    put_back(db);
    result
}

/// It owns the `Db` meanwhile, so that one which a panic leaves half updated is never seen again.
fn run<R>(
    mut db: Db,
    resolver: Resolver,
    library: Option<LibraryInUse>,
    options: &Options,
    section: &mut impl FnMut(&Db) -> R,
) -> (Db, R) {
    db.begin_section(resolver, library, options);
    let result = section(&db);
    db.end_section();
    (db, result)
}

fn take(target: &Target, setting: Option<&Setting>) -> Db {
    WARM.with_borrow_mut(|all| {
        all.retain(|db| !db.library.setting.as_ref().is_some_and(Setting::is_dead));
        match all.iter().rposition(|db| db.target == *target && db.library.setting.as_ref() == setting) {
            Some(position) => all.remove(position),
            None => Db::new(target.clone(), setting.cloned()),
        }
    })
}

fn put_back(db: Db) {
    WARM.with_borrow_mut(|all| {
        if all.len() == MAX_WARM_DATABASES {
            all.remove(0);
        }
        all.push(db);
    });
}
