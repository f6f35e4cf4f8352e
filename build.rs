//! Embeds the standard library's stubs, and ours, for the embedded checker.

#[cfg(feature = "builtin")]
#[path = "build/stubs.rs"]
mod stubs;
#[cfg(feature = "builtin")]
#[path = "src/checker/modules/versions.rs"]
mod versions;

fn main() -> std::io::Result<()> {
    println!("cargo::rerun-if-changed=build.rs");
    #[cfg(feature = "builtin")]
    stubs::embed()?;
    Ok(())
}
