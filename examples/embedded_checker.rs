//! Spec documents as tests of the embedded checker. In a crate of your own this is `tests/mdtest.rs`.
//!
//! Run it with `cargo test --example embedded_checker`.

fn main() -> std::process::ExitCode {
    mdtest::Suite::new("examples/specs/narrowing.md").run()
}
