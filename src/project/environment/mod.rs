//! Python environments, and the places from which they import.
//!
//! [`Layout`] finds an environment's `site-packages` folders and those of the environments that it inherits from.
//! [`ImportPaths`] then does what Python's `site` module does with them at start-up, as far as that can be read off
//! the `.pth` files and the import hooks that they load.

mod hooks;
mod layout;
mod literals;
mod site;
#[cfg(test)]
mod tests;

pub(crate) use hooks::Redirect;
pub(crate) use layout::{Layout, prefix_of_interpreter, version_in_name};
pub(crate) use site::{ImportPaths, pth_folders};
