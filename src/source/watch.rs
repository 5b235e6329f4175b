//! Waiting for something to happen in the source folders.
//!
//! inotify only says when to look; the walk says what is there. So a lost event costs time, never a file.

use std::collections::{HashMap, HashSet};
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::thread;
use std::time::Duration;

use nix::poll::{PollFd, PollFlags, PollTimeout, poll};
use nix::sys::inotify::{AddWatchFlags as Event, InitFlags, Inotify, WatchDescriptor};
use nix::sys::statfs;

/// The least time between two looks, so that a long copy does not keep the walk running.
const PAUSE: Duration = Duration::from_millis(250);
/// The time between two looks while inotify covers every folder and says nothing.
const IDLE: Duration = Duration::from_secs(30);

/// Filesystems that change only through this kernel, so that inotify sees everything.
const LOCAL: [statfs::FsType; 6] = [
    statfs::EXT4_SUPER_MAGIC,
    statfs::XFS_SUPER_MAGIC,
    statfs::BTRFS_SUPER_MAGIC,
    statfs::TMPFS_MAGIC,
    statfs::F2FS_SUPER_MAGIC,
    statfs::OVERLAYFS_SUPER_MAGIC,
];

/// Watches folders through inotify, and polls where that does not work.
pub struct Watcher {
    inotify: Option<Inotify>,
    folders: HashMap<WatchDescriptor, PathBuf>,
    polling: bool,
    /// Files that were written to and not closed yet.
    open: HashSet<PathBuf>,
}

impl Watcher {
    /// With `poll`, inotify is not used at all.
    pub fn new(poll: bool) -> Self {
        let inotify =
            (!poll).then(|| Inotify::init(InitFlags::IN_NONBLOCK | InitFlags::IN_CLOEXEC).ok()).flatten();
        Self { polling: inotify.is_none(), inotify, folders: HashMap::new(), open: HashSet::new() }
    }

    /// Watches `folders`, and says whether any is new. Files may have come into a new one unnoticed.
    pub fn watch(&mut self, folders: &[PathBuf]) -> bool {
        let Some(inotify) = &self.inotify else { return false };
        let events = Event::IN_CREATE
            | Event::IN_MODIFY
            | Event::IN_CLOSE_WRITE
            | Event::IN_MOVE
            | Event::IN_DELETE
            | Event::IN_ATTRIB;
        let mut any_new = false;
        for folder in folders {
            match inotify.add_watch(folder, events).map(|watch| self.folders.insert(watch, folder.clone())) {
                Ok(Some(_)) => {}
                Ok(None) => {
                    any_new = true;
                    self.polling |=
                        !statfs::statfs(folder).is_ok_and(|found| LOCAL.contains(&found.filesystem_type()));
                }
                Err(_) => self.polling = true,
            }
        }
        any_new
    }

    /// Whether a program is known to have written to the file and to hold it open still.
    pub fn is_being_written(&self, path: &Path) -> bool {
        self.open.contains(path)
    }

    /// Returns when it is time to look again: after a short pause if `soon`, else once something has happened.
    pub fn wait(&mut self, soon: bool) {
        if let Some(inotify) = self.inotify.as_ref().filter(|_| !soon && !self.polling) {
            let timeout = PollTimeout::try_from(IDLE).unwrap_or(PollTimeout::MAX);
            // An interrupted wait is only a look too many.
            let _ = poll(&mut [PollFd::new(inotify.as_fd(), PollFlags::POLLIN)], timeout);
        }
        thread::sleep(PAUSE);
        while let Some(events) = self.inotify.as_ref().and_then(|inotify| inotify.read_events().ok()) {
            for event in events {
                if event.mask.contains(Event::IN_Q_OVERFLOW) {
                    self.open.clear();
                } else if event.mask.contains(Event::IN_IGNORED) {
                    self.folders.remove(&event.wd);
                } else if let (Some(folder), Some(name)) = (self.folders.get(&event.wd), event.name) {
                    if event.mask.contains(Event::IN_MODIFY) {
                        self.open.insert(folder.join(name));
                    } else if event.mask.intersects(Event::IN_CLOSE_WRITE | Event::IN_MOVE | Event::IN_DELETE)
                    {
                        self.open.remove(&folder.join(name));
                    }
                }
            }
        }
    }
}
