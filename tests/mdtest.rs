//! Our own specs, one test for each section.

fn main() -> std::process::ExitCode {
    mdtest::Suite::new("mdtest").run()
}
