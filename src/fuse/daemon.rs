//! Going into the background without losing an error message, and hearing signals.
//!
//! Threads do not survive a fork, so the fork comes first. The child does all the work on the caller's
//! terminal, and the parent only waits until the child says that the mount answers, or ends.

use std::fs::File;
use std::io::{self, PipeWriter, Read, Write};
use std::os::linux::net::SocketAddrExt;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::net::{SocketAddr, UnixDatagram};
use std::{env, process, thread};

use nix::sys::prctl::set_pdeathsig;
use nix::sys::signal::{SigSet, Signal};
use nix::sys::wait::{WaitStatus, waitpid};
use nix::unistd::{ForkResult, dup2_stderr, dup2_stdin, dup2_stdout, fork, setsid};

/// The process that serves a mount.
pub struct Daemon {
    parent: Option<PipeWriter>,
}

impl Daemon {
    /// Stays in the foreground.
    pub fn foreground() -> Self {
        Self { parent: None }
    }

    /// Returns in a child process; the parent exits when the child is ready, or with its status.
    /// Must be called before any thread is started.
    pub fn background() -> io::Result<Self> {
        let (mut news, tell) = io::pipe()?;
        // SAFETY: the process has one thread, so the child inherits no lock that another holds.
        let ForkResult::Parent { child } = (unsafe { fork() })? else {
            // Whoever stops the command before it is done stops the scan too.
            set_pdeathsig(Signal::SIGTERM)?;
            return Ok(Self { parent: Some(tell) });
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

    /// Tells the parent or systemd that the mount answers. In the background, lets go of terminal and working folder.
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
        parent.write_all(&[0])
    }
}

fn notify_systemd() -> io::Result<()> {
    let Some(socket) = env::var_os("NOTIFY_SOCKET") else { return Ok(()) };
    let address = match socket.as_bytes() {
        [b'@', name @ ..] => SocketAddr::from_abstract_name(name)?,
        _ => SocketAddr::from_pathname(&socket)?,
    };
    UnixDatagram::unbound()?.send_to_addr(b"READY=1\n", &address).map(drop)
}

/// Calls `heard` for each SIGINT and SIGTERM, on a thread of its own. Must be called before any other thread is started.
pub fn on_signal(mut heard: impl FnMut(Signal) + Send + 'static) -> io::Result<()> {
    let signals = SigSet::from_iter([Signal::SIGINT, Signal::SIGTERM]);
    signals.thread_block()?;
    let listen = move || {
        while let Ok(signal) = signals.wait() {
            heard(signal);
        }
    };
    thread::Builder::new().name("signals".into()).spawn(listen).map(drop)
}
