//! Forwarding the kernel's requests to a tree, and the life of the daemon that does so. Nothing here knows COF.

mod daemon;
mod forward;
mod inodes;
mod mounts;
mod session;

pub use daemon::{Daemon, on_signal};
pub use inodes::Inodes;
pub use mounts::{prepare, unmount};
pub use session::{Options, Session};
