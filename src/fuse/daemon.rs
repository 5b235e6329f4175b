//! Going into the background without losing an error message, and hearing signals.
//!
//! Threads do not survive a fork, so the fork comes first. The child does all the work on the caller's
//! terminal, and the parent only waits until the child says that the mount answers, or ends.

use std::fs::{self, File};
use std::io::{self, PipeWriter, Read, Write};
use std::os::fd::RawFd;
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::path::Path;
use std::{env, process, thread};

use nix::sys::prctl::set_pdeathsig;
use nix::sys::signal::{SigSet, Signal};
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, close, dup2_stderr, dup2_stdin, dup2_stdout, fork, setsid};

/// The process that serves a mount.
pub struct Daemon {
    parent: Option<PipeWriter>,
    /// What the caller left open, such as a lock or a pipe that somebody reads to its end.
    inherited: Vec<RawFd>,
}

impl Daemon {
    /// Stays in the foreground.
    pub fn foreground() -> Self {
        Self { parent: None, inherited: Vec::new() }
    }

    /// Returns in a child process; the parent exits when the child is ready, or with its status.
    /// Must be called before any thread is started or any file is kept open.
    pub fn background() -> io::Result<Self> {
        let inherited = open_descriptors()?;
        let (mut news, tell) = io::pipe()?;
        // SAFETY: the process has one thread, so the child inherits no lock that another holds.
        let ForkResult::Parent { child } = (unsafe { fork() })? else {
            // Whoever stops the command before it is done stops the scan too.
            set_pdeathsig(Signal::SIGTERM)?;
            return Ok(Self { parent: Some(tell), inherited });
        };
        drop(tell);
        if news.read_exact(&mut [0]).is_ok() {
            process::exit(0);
        }
        match waitpid(child, None)? {
            WaitStatus::Exited(_, status) => process::exit(status),
            WaitStatus::Signaled(_, signal, _) => {
                Err(io::Error::other(format!("stopped by {signal} before the mount was ready")))
            }
            other => Err(io::Error::other(format!("stopped before the mount was ready: {other:?}"))),
        }
    }

    /// Tells the parent or systemd that the mount answers. In the background, lets go of all that it inherited.
    pub fn ready(self) -> io::Result<()> {
        if let Err(error) = notify_systemd() {
            tracing::warn!("systemd cannot be told that the mount is ready: {error}");
        }
        let Some(mut parent) = self.parent else { return Ok(()) };
        set_pdeathsig(None)?;
        setsid()?;
        env::set_current_dir("/")?;
        let null = File::options().read(true).write(true).open("/dev/null")?;
        dup2_stdin(&null).and(dup2_stdout(&null)).and(dup2_stderr(&null))?;
        for descriptor in self.inherited {
            // Linux frees the descriptor even when it reports an error.
            let _ = close(descriptor);
        }
        parent.write_all(&[0])
    }
}

/// The open descriptors beyond the standard three.
fn open_descriptors() -> io::Result<Vec<RawFd>> {
    let folder = Path::new("/proc/self/fd");
    let names: Vec<_> = folder.read_dir()?.flatten().map(|entry| entry.file_name()).collect();
    // The listing's own descriptor is among them, and is closed by now.
    let open = names.iter().filter(|name| folder.join(name).is_symlink());
    Ok(open.filter_map(|name| name.to_str()?.parse().ok()).filter(|&descriptor| descriptor > 2).collect())
}

fn notify_systemd() -> io::Result<()> {
    let Some(socket) = env::var_os("NOTIFY_SOCKET") else { return Ok(()) };
    let address = match socket.as_bytes() {
        [b'@', name @ ..] => SocketAddr::from_abstract_name(name)?,
        _ => SocketAddr::from_pathname(&socket)?,
    };
    UnixDatagram::unbound()?.send_to_addr(b"READY=1\n", &address).map(drop)
}

/// Whether the caller has set `signal` to be ignored, as `nohup` does.
fn is_ignored(signal: Signal) -> bool {
    let status = fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask =
        status.lines().find_map(|line| u64::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal as u32 - 1) & 1 == 1)
}

/// Calls `heard` for each SIGINT, SIGTERM and SIGHUP, on a thread of its own.
/// Must be called before any other thread is started.
pub fn on_signal(mut heard: impl FnMut(Signal) + Send + 'static) -> io::Result<()> {
    let mut signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM]);
    if !is_ignored(Signal::SIGHUP) {
        signals.add(Signal::SIGHUP);
    }
    signals.thread_block()?;
    let listen = move || {
        while let Ok(signal) = signals.wait() {
            heard(signal);
        }
    };
    thread::Builder::new().name("signals".into()).spawn(listen).map(drop)
}
