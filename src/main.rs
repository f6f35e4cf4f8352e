//! The `mdtest` command.

use mdtest::memory::Counting;

/// glibc's allocator is nearly as fast as mimalloc here, starts sooner and holds less. That is not known of the others.
#[cfg(all(feature = "cli", not(all(target_os = "linux", target_env = "gnu"))))]
#[global_allocator]
static ALLOCATOR: Counting<mimalloc::MiMalloc> = Counting(mimalloc::MiMalloc);

#[cfg(any(not(feature = "cli"), all(target_os = "linux", target_env = "gnu")))]
#[global_allocator]
static ALLOCATOR: Counting<std::alloc::System> = Counting(std::alloc::System);

fn main() -> std::process::ExitCode {
    mdtest::run_command_line()
}
