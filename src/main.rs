//! The `mdtest` command.

#[cfg(feature = "cli")]
#[global_allocator]
static ALLOCATOR: mdtest::memory::Counting<mimalloc::MiMalloc> = mdtest::memory::Counting(mimalloc::MiMalloc);

fn main() -> std::process::ExitCode {
    mdtest::run_command_line()
}
