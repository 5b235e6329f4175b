//! Mount points: making them ready, and clearing them whether their daemon lives or not.

use std::ffi::OsString;
use std::os::unix::ffi::OsStringExt;
use std::path::{self, Path, PathBuf};
use std::process::Command;
use std::{fs, io};

use nix::errno::Errno;
use nix::mount::{MntFlags, umount2};
use nix::sys::statfs::statfs;

use crate::model::About;

const TYPE: &[u8] = b"fuse.coffs";

/// The real path of a mount point, found without asking the filesystem that is mounted there.
fn resolve(path: &Path) -> io::Result<PathBuf> {
    let mut path: PathBuf = path::absolute(path)?.components().collect();
    for _ in 0..40 {
        let (Some(parent), Some(name)) = (path.parent(), path.file_name()) else {
            return path.canonicalize();
        };
        let parent = parent.canonicalize()?;
        match parent.join(name).read_link() {
            Ok(target) => path = parent.join(target).components().collect(),
            Err(_) => return Ok(parent.join(name)),
        }
    }
    Err(Errno::ELOOP.into())
}

/// Whether the topmost mount on `path` is of coffs.
fn is_ours(path: &Path) -> io::Result<bool> {
    let table = fs::read("/proc/self/mounts").about("/proc/self/mounts")?;
    let mut mounts =
        table.rsplit(|&byte| byte == b'\n').map(|line| line.split(|&byte| byte == b' ').collect::<Vec<_>>());
    Ok(mounts
        .find(|fields| fields.len() > 2 && unescape(fields[1]) == path)
        .is_some_and(|fields| fields[2] == TYPE))
}

/// The mount table writes blanks and backslashes as `\` and three octal digits.
fn unescape(field: &[u8]) -> PathBuf {
    let mut parts = field.split(|&byte| byte == b'\\');
    let mut bytes = parts.next().unwrap_or_default().to_vec();
    for part in parts {
        let (digits, rest) = part.split_at(part.len().min(3));
        bytes.push(digits.iter().fold(0, |byte: u8, digit| byte << 3 | digit & 7));
        bytes.extend(rest);
    }
    OsString::from_vec(bytes).into()
}

/// The kernel never answers `statfs` from its cache, so that shows whether a daemon is there.
fn is_dead(path: &Path) -> bool {
    matches!(statfs(path), Err(Errno::ENOTCONN | Errno::ECONNABORTED))
}

/// Clears `path` of a dead mount and returns its real path. The folder need not exist, and is not made yet.
pub fn prepare(path: &Path) -> io::Result<PathBuf> {
    let real = match (resolve(path), path.parent().zip(path.file_name())) {
        (Err(error), Some((parent, name))) if error.kind() == io::ErrorKind::NotFound => {
            return Ok(prepare(parent)?.join(name));
        }
        (real, _) => real?,
    };
    while is_ours(&real)? {
        if !is_dead(&real) {
            return Err(io::Error::other("coffs is mounted here already; `coffs unmount` it first"));
        }
        detach(&real, true)?;
    }
    match real.metadata() {
        Ok(metadata) if !metadata.is_dir() => {
            Err(io::Error::other("a mount point must be a folder; it comes last, after the sources"))
        }
        Err(error) if error.kind() != io::ErrorKind::NotFound => Err(error),
        _ => Ok(real),
    }
}

/// Unmounts coffs from `path`. A busy mount is refused unless it is dead or `lazy` is set.
pub fn unmount(path: &Path, lazy: bool) -> io::Result<()> {
    let real = resolve(path)?;
    if !is_ours(&real)? {
        return Err(io::Error::other("coffs is not mounted here"));
    }
    detach(&real, lazy || is_dead(&real))
}

fn detach(path: &Path, lazy: bool) -> io::Result<()> {
    let busy = || {
        let message = "the mount is busy: a program has a file or its working folder in it (`fuser -vm` shows which). Close it, or use --lazy";
        io::Error::new(io::ErrorKind::ResourceBusy, message)
    };
    match umount2(path, if lazy { MntFlags::MNT_DETACH } else { MntFlags::empty() }) {
        Err(Errno::EBUSY) => return Err(busy()),
        Err(Errno::EPERM) => {}
        done => return Ok(done?),
    }
    let helper = Command::new("fusermount3")
        .arg(if lazy { "-uz" } else { "-u" })
        .arg("--")
        .arg(path)
        .env("LC_ALL", "C")
        .output();
    let output = helper.about("an ordinary user needs fusermount3, from the package fuse3")?;
    match String::from_utf8_lossy(&output.stderr) {
        _ if output.status.success() => Ok(()),
        said if said.contains("resource busy") => Err(busy()),
        said => Err(io::Error::other(said.trim().to_owned())),
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn the_mount_tables_escapes_are_undone() {
        assert_eq!(super::unescape(br"/a\040b\134c"), std::path::Path::new(r"/a b\c"));
    }
}
