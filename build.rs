//! Embeds the standard library stubs.

fn main() {}
