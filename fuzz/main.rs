//! libFuzzer's entry to the targets in `src/fuzzing/`. `fuzz/run` builds and starts it.

#![no_main]

use std::path::Path;
use std::sync::LazyLock;

use libfuzzer_sys::{fuzz_mutator, fuzz_target, fuzzer_mutate};
use mdtest::fuzzing::{TARGETS, Target, damage};

/// libFuzzer leaves arguments that start with `--` to the program.
fn argument(prefix: &str) -> Option<String> {
    std::env::args().find_map(|argument| Some(argument.strip_prefix(prefix)?.to_owned()))
}

static TARGET: LazyLock<&Target> = LazyLock::new(|| {
    let name = argument("--target=");
    TARGETS.iter().find(|target| Some(target.name) == name.as_deref()).unwrap_or_else(|| {
        eprintln!("the targets are {:?}", TARGETS.iter().map(|target| target.name).collect::<Vec<_>>());
        std::process::exit(2)
    })
});

fn write_seeds() {
    let Some(corpus) = argument("--seed-into=") else { return };
    for (number, seed) in (TARGET.seeds)().iter().enumerate() {
        std::fs::write(Path::new(&corpus).join(format!("seed-{number}")), seed).expect("the corpus folder is writable");
    }
}

fuzz_target!(init: write_seeds(), |data: &[u8]| {
    if let Ok(text) = str::from_utf8(data) {
        (TARGET.run)(text);
    }
});

fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    match str::from_utf8(&data[..size]) {
        Ok(text) if seed.is_multiple_of(2) => {
            let damaged = damage(text, u64::from(seed));
            let size = damaged.floor_char_boundary(max_size);
            data[..size].copy_from_slice(&damaged.as_bytes()[..size]);
            size
        }
        _ => fuzzer_mutate(data, size, max_size),
    }
});
