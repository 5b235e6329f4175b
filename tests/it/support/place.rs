//! A test's own folder.

use std::ffi::OsStr;
use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use super::{COFFS, Mount, Ran, run};

/// A scratch folder in which commands run, with a cache of its own in `.cache/coffs`.
pub struct Place(tempfile::TempDir);

impl Place {
    pub fn new() -> Self {
        Self(tempfile::Builder::new().prefix("coffs-test-").tempdir().unwrap())
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.root().join(name)
    }

    /// Writes a file, and makes the folders that lead to it.
    pub fn write(&self, name: impl AsRef<Path>, bytes: impl AsRef<[u8]>) -> PathBuf {
        let path = self.path(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(&path, bytes).unwrap();
        path
    }

    #[track_caller]
    pub fn run(&self, program: impl AsRef<OsStr>, arguments: &[&str]) -> Ran {
        run(self.root(), program, arguments)
    }

    #[track_caller]
    pub fn coffs(&self, arguments: &[&str]) -> Ran {
        self.run(COFFS, arguments)
    }

    /// Runs a bash script, in which `coffs` is the executable under test.
    #[track_caller]
    pub fn shell(&self, script: &str) -> Ran {
        let folder = Path::new(COFFS).parent().unwrap().to_str().unwrap();
        self.run("bash", &["-euo", "pipefail", "-c", &format!("PATH=$0:$PATH:/usr/sbin\n{script}"), folder])
    }

    /// Mounts in the foreground on a new folder; `arguments` are the sources and flags.
    #[track_caller]
    pub fn mount(&self, arguments: &[&str]) -> Mount {
        let name = (1..)
            .map(|number| format!("mount{number}"))
            .find(|name| fs::create_dir(self.path(name)).is_ok())
            .unwrap();
        let mut command = Command::new(COFFS);
        command.args(["mount", "-f"]).args(arguments).arg(&name);
        command.current_dir(self.root()).env("XDG_CACHE_HOME", self.path(".cache"));
        Mount::start(command, self.path(name))
    }
}

impl Drop for Place {
    /// Detaches whatever a failed test has left mounted in here.
    fn drop(&mut self) {
        let table = fs::read_to_string("/proc/self/mounts").unwrap_or_default();
        let points = table
            .lines()
            .rev()
            .filter_map(|line| line.split(' ').nth(1))
            .map(|point| point.replace("\\040", " "));
        for point in points.filter(|point| Path::new(point).starts_with(self.root())) {
            super::mount::detach(Path::new(&point));
        }
    }
}
