//! The `mdtest` command.

fn main() {}
