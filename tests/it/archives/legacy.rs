//! dBASE libraries, Samba and DOSBox on a mount, with the configurations in contrib/.

use std::fs::{self, File};
use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::process::{Child, Command, Stdio};

use nix::sys::signal::{Signal, killpg};
use nix::unistd::Pid;

use super::{comes_true, day};
use crate::support::{Mount, Place, assert_same_files, contents, project};

fn mounted(flags: &[&str]) -> (Place, Mount, String) {
    let place = Place::new();
    place.write("day", day(0..300));
    let mount = place.mount(&[&["day", "--allow-rw-open"], flags].concat());
    let table = contents(&mount.path).into_keys().find(|name| name.ends_with(".DBF")).unwrap();
    (place, mount, table)
}

#[test]
fn xbase64_opens_table_and_index_read_write_and_seeks() {
    let tools = Place::new();
    let source = project("tests/tools/ndxcheck.cpp");
    tools.run("g++", &["-o", "ndxcheck", source.to_str().unwrap(), "-lxbase64"]).ok();
    for view in ["cof", "items"] {
        let (place, mount, table) = mounted(&["--view", view]);
        let (before, table) = (contents(&mount.path), mount.path.join(table));
        let indexes: Vec<_> = before.keys().filter(|name| name.ends_with(".NDX")).collect();
        assert_eq!(indexes.len(), 7);
        // xbase64 misreads every index whose key is 17 characters long, as the account is.
        for index in indexes.iter().filter(|name| !name.starts_with("ACT")) {
            assert!(index.len() <= "12345678.NDX".len());
            let paths = [table.to_str().unwrap(), &format!("{}/{index}", mount.arg())];
            place.run(tools.path("ndxcheck"), &paths).ends(0, &["OK rows=300"]);
        }
        let mut file = File::options().read(true).write(true).open(&table).unwrap();
        assert!(file.write_all(b"x").is_err() && file.set_len(0).is_err());
        assert!(contents(&mount.path) == before);
    }
}

#[test]
fn byte_ranges_can_be_locked() {
    let (place, mount, table) = mounted(&[]);
    // dBASE locks a record by a byte far beyond the end of the table.
    let script = "import fcntl, os, sys
def lock(file, at):
    try: fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, 1, 1_000_000_000 + at)
    except OSError: return False
    return True
mine = open(sys.argv[1], 'r+b')
print(lock(mine, 1), flush=True)
if os.fork(): os.wait()
else:
    other = open(sys.argv[1], 'r+b')
    print(lock(other, 1), lock(other, 2))";
    place
        .run("python3", &["-c", script, &format!("{}/{table}", mount.arg())])
        .ends(0, &["True\nFalse True\n"]);
}

/// An smbd, which leads a process group of its own.
struct Server(Child);

impl Drop for Server {
    fn drop(&mut self) {
        let _ = killpg(Pid::from_raw(self.0.id() as i32), Signal::SIGKILL);
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}

#[test]
fn smbclient_fetches_the_same_bytes_and_cannot_change_them() {
    assert!(nix::unistd::geteuid().is_root(), "smbd needs root");
    let (place, mount, table) = mounted(&["--allow-other"]);
    let port = TcpListener::bind("127.0.0.1:0").unwrap().local_addr().unwrap().port();
    let folders = [
        "private dir",
        "lock directory",
        "state directory",
        "cache directory",
        "pid directory",
        "ncalrpc dir",
    ];
    let folders = folders.map(|key| format!("{key} = {}\n", place.path("samba").display())).concat();
    let share = fs::read_to_string(project("contrib/samba/coffs.conf")).unwrap();
    place.write("share.conf", share.replace("/mnt/cof", mount.arg()).replace("@checks", "root"));
    let settings = format!(
        "[global]\ninterfaces = 127.0.0.1\nbind interfaces only = yes\nsmb ports = {port}\ndisable netbios = yes\n\
         load printers = no\nrpc start on demand helpers = no\n{folders}include = {}\n",
        place.path("share.conf").display()
    );
    let settings = place.write("smb.conf", settings);
    let script =
        "mkdir samba got; testparm -s smb.conf; printf 'trial\\ntrial\\n' | pdbedit -s smb.conf -tau root";
    assert!(!place.shell(script).ok().stderr.contains("Unknown parameter"));
    let mut smbd = Command::new("/usr/sbin/smbd");
    smbd.args(["--foreground", "--log-basename"]).arg(place.path("samba")).arg("--configfile").arg(settings);
    let _server =
        Server(smbd.stdin(Stdio::null()).spawn().expect("smbd is missing; contrib/test installs it"));
    assert!(comes_true(|| TcpStream::connect(("127.0.0.1", port)).is_ok()));

    let client = |user: &str, commands: &str| {
        let port = port.to_string();
        place
            .run("smbclient", &["//127.0.0.1/cof", "-s", "smb.conf", "-p", &port, "-U", user, "-c", commands])
    };
    client("root%trial", &format!("get {} lower; lcd got; prompt; mget *", table.to_lowercase())).ok();
    assert!(fs::read(place.path("lower")).unwrap() == mount.read(&table));
    // This opens the file for reading and writing.
    client("root%trial", &format!("open {table}")).ends(0, &["for read/write"]);
    client("root%trial", &format!("put day {table}")).ends(1, &["NT_STATUS_"]);
    client("%", "ls").ends(1, &["NT_STATUS_ACCESS_DENIED"]);
    assert_same_files(&mount.path, &place.path("got"));
}

#[test]
fn dosbox_copies_the_table_and_its_indexes_unchanged() {
    for view in ["cof", "items"] {
        let (place, mount, _) = mounted(&["--view", view]);
        let script = format!(
            "mkdir dos; ln -s {} cof
             HOME=$PWD SDL_VIDEODRIVER=dummy SDL_AUDIODRIVER=dummy dosbox -conf {:?} \
                 -c 'copy d:\\*.dbf c:\\' -c 'copy d:\\*.ndx c:\\' -c exit",
            mount.arg(),
            project("contrib/dosbox/coffs.conf")
        );
        place.shell(&script).ok();
        let copies = contents(&place.path("dos"));
        assert_eq!(copies.len(), 8);
        assert!(copies.iter().all(|(name, bytes)| *bytes == mount.read(name)));
    }
}

#[test]
fn gdal_queries_the_table() {
    let (place, mount, table) = mounted(&["--view", "items"]);
    let query = "SELECT SUM(CHECKAMT) AS cents FROM ITEMS WHERE ACCTNUM = '7770001'";
    let cents: u64 = (1..300).step_by(7).map(|n| 100 + n).sum();
    let table = format!("{}/{table}", mount.arg());
    place.run("ogrinfo", &["-ro", "-q", "-sql", query, &table]).ends(0, &[&format!("= {cents}")]);
}
