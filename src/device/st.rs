//! The `st` driver's device files and ioctls, as in `<linux/mtio.h>` and st(4).

use std::fs::{self, File};
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::AsRawFd;
use std::os::unix::fs::{FileTypeExt, MetadataExt, OpenOptionsExt};
use std::path::Path;

use libc::{c_int, c_long, c_short};

use super::{Transport, context};

const SCSI_TAPE_MAJOR: u32 = 9;

const MTWEOF: c_short = 5;
const MTREW: c_short = 6;
const MTSETBLK: c_short = 20;
const MTCOMPRESSION: c_short = 32;

const GMT_EOD: c_long = 0x0800_0000;
const GMT_WR_PROT: c_long = 0x0400_0000;
const GMT_ONLINE: c_long = 0x0100_0000;

/// `struct mtop`.
#[repr(C)]
struct Operation {
    code: c_short,
    count: c_int,
}

/// `struct mtget`.
#[repr(C)]
#[derive(Default)]
struct Status {
    kind: c_long,
    residual: c_long,
    density_and_block_len: c_long,
    flags: c_long,
    errors: c_long,
    file: c_int,
    block: c_int,
}

nix::ioctl_write_ptr!(mtioctop, b'm', 1, Operation);
nix::ioctl_read!(mtiocget, b'm', 2, Status);
nix::ioctl_read!(mtiocpos, b'm', 3, c_long);

/// Whether `path` leads to a device of the `st` driver. Does not open it.
pub fn is_tape(path: &Path) -> bool {
    fs::metadata(path)
        .is_ok_and(|meta| meta.file_type().is_char_device() && libc::major(meta.rdev()) == SCSI_TAPE_MAJOR)
}

/// An open `st` device.
pub struct Device(File);

impl Device {
    /// Opens the drive, selects variable blocks and rewinds.
    pub fn open(path: &Path, write: bool) -> io::Result<Self> {
        // Without O_NONBLOCK, st waits two minutes for a cartridge. Reads and writes block all the same.
        let file = File::options().read(true).write(write).custom_flags(libc::O_NONBLOCK).open(path);
        let mut device = Self(file.map_err(explain)?);
        let flags = device.flags().map_err(|error| context("this is not a tape drive", error))?;
        if flags & GMT_ONLINE == 0 {
            return Err(explain(io::Error::from_raw_os_error(libc::ENOMEDIUM)));
        } else if write && flags & GMT_WR_PROT != 0 {
            return Err(explain(io::Error::from_raw_os_error(libc::EROFS)));
        }
        device.rewind()?;
        device
            .operate(MTSETBLK, 0)
            .map_err(|error| context("the drive refuses variable-block mode", error))?;
        Ok(device)
    }

    /// COF 14.3.3 wants tapes uncompressed. A drive that refuses the request cannot compress.
    pub fn disable_compression(&mut self) {
        let _ = self.operate(MTCOMPRESSION, 0);
    }

    fn operate(&mut self, code: c_short, count: c_int) -> io::Result<()> {
        // SAFETY: the descriptor is open, and `Operation` has the layout that MTIOCTOP reads.
        unsafe { mtioctop(self.0.as_raw_fd(), &Operation { code, count }) }?;
        Ok(())
    }

    fn flags(&mut self) -> io::Result<c_long> {
        let mut status = Status::default();
        // SAFETY: the descriptor is open, and `Status` has the layout that MTIOCGET fills.
        unsafe { mtiocget(self.0.as_raw_fd(), &mut status) }?;
        Ok(status.flags)
    }
}

/// Says why the drive cannot be opened, and what to do.
fn explain(error: io::Error) -> io::Error {
    let message = match error.raw_os_error() {
        Some(libc::EBUSY) => "the drive is busy; wait for the program that has it open, or stop that program",
        Some(libc::ENOMEDIUM) => "the drive is empty; insert a cartridge and wait until it has loaded",
        Some(libc::EACCES | libc::EPERM) => {
            "no permission to use the drive; join the group that owns the device (usually `tape`) and log in again"
        }
        Some(libc::EROFS) => "the cartridge is write-protected; move its protection switch, or use another",
        Some(libc::ENXIO | libc::ENODEV) => "no drive answers; check that it is connected and switched on",
        _ => return context("the drive cannot be opened", error),
    };
    io::Error::new(error.kind(), message)
}

impl Transport for Device {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        self.0.read(buf)
    }

    fn at_end_of_data(&mut self) -> io::Result<bool> {
        Ok(self.flags()? & GMT_EOD != 0)
    }

    fn position(&mut self) -> Option<u64> {
        let mut address = 0;
        // SAFETY: the descriptor is open, and MTIOCPOS fills a `struct mtpos`, which is one long.
        unsafe { mtiocpos(self.0.as_raw_fd(), &mut address) }.ok()?;
        address.try_into().ok()
    }

    fn write(&mut self, block: &[u8]) -> io::Result<()> {
        // A second write would make a second block, so a short one is the end of the tape.
        if self.0.write(block)? == block.len() { Ok(()) } else { Err(ErrorKind::StorageFull.into()) }
    }

    fn write_mark(&mut self) -> io::Result<()> {
        self.operate(MTWEOF, 1)
    }

    fn rewind(&mut self) -> io::Result<()> {
        self.operate(MTREW, 1).map_err(|error| context("the tape does not rewind", error))
    }
}
