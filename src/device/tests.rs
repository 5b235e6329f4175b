//! The passes over a tape, on a drive in memory that answers as `st` does.

use std::sync::Arc;

use super::*;
use crate::format::tape::{Container, Event, Reel, TapeLabel, cof_tape};
use crate::model::Date;

#[derive(Clone, Debug, PartialEq)]
enum Item {
    Block(Vec<u8>),
    Mark,
    Bad,
}
use Item::{Bad, Block, Mark};

#[derive(Default)]
struct Fake {
    items: Vec<Item>,
    at: usize,
    after_mark: bool,
    at_end: bool,
    no_position: bool,
    longest_read: Option<usize>,
    /// How many items fit.
    capacity: Option<usize>,
    /// The place where a write does not take.
    flaw: Option<usize>,
    rewinds: usize,
}

impl Fake {
    fn with(items: &[Item]) -> Self {
        Self { items: items.to_vec(), ..Self::default() }
    }

    fn put(&mut self, item: Item) -> io::Result<()> {
        if self.capacity == Some(self.at) {
            return Err(io::Error::from_raw_os_error(libc::ENOSPC));
        }
        self.items.truncate(self.at);
        self.items.push(if self.flaw == Some(self.at) { Block(vec![0]) } else { item });
        self.at += 1;
        Ok(())
    }

    fn spooled(&mut self) -> io::Result<Vec<Item>> {
        let (mut image, mut told) = (Vec::new(), 0);
        pass::spool(self, &mut image, &mut |count| told += count)?;
        assert_eq!((told, self.rewinds), (image.len() as u64, 0));
        Ok(items(Arc::new(image)))
    }
}

impl Transport for Fake {
    fn read(&mut self, buf: &mut [u8]) -> io::Result<usize> {
        if self.longest_read.is_some_and(|longest| buf.len() > longest) {
            return Err(io::Error::from_raw_os_error(libc::EINVAL));
        }
        let item = self.items.get(self.at);
        self.at += usize::from(item.is_some());
        self.at_end = std::mem::replace(&mut self.after_mark, item == Some(&Mark)) && item.is_none();
        match item {
            Some(Block(block)) if block.len() > buf.len() => Err(io::Error::from_raw_os_error(libc::ENOMEM)),
            Some(Block(block)) => io::Read::read(&mut &block[..], buf),
            _ if self.after_mark || self.at_end => Ok(0),
            _ => Err(io::Error::from_raw_os_error(libc::EIO)),
        }
    }

    fn at_end_of_data(&mut self) -> io::Result<bool> {
        Ok(self.at_end)
    }

    fn position(&mut self) -> Option<u64> {
        (!self.no_position).then_some(self.at as u64)
    }

    fn write(&mut self, block: &[u8]) -> io::Result<()> {
        self.put(Block(block.to_vec()))
    }

    fn write_mark(&mut self) -> io::Result<()> {
        self.put(Mark)
    }

    fn rewind(&mut self) -> io::Result<()> {
        (self.at, self.after_mark, self.rewinds) = (0, false, self.rewinds + 1);
        Ok(())
    }
}

fn image() -> Bytes {
    let label = TapeLabel { serial: "T1".into(), name: "A".into(), created: Date::UNKNOWN };
    cof_tape(&label, Arc::new(vec![7; 100_000]))
}

fn items(image: Bytes) -> Vec<Item> {
    let mut reel = Reel::new(Container::Aws, image);
    let next = || match reel.advance().unwrap() {
        Event::Block => Some(Block(reel.block().to_vec())),
        Event::Mark => Some(Mark),
        Event::Lost(_) => Some(Bad),
        Event::End => None,
        Event::Cut => panic!("the image is cut"),
    };
    std::iter::from_fn(next).collect()
}

#[test]
fn a_spool_has_what_the_tape_has_with_or_without_block_addresses() {
    let (small, large) = (Block(vec![1]), Block(vec![2; 200_000]));
    let tapes = [
        items(image()),
        vec![Bad, small.clone(), Bad, Bad, large, Bad, Mark],
        vec![Mark, small.clone(), Mark, Mark, Bad, small, Mark, Mark],
    ];
    for (tape, no_position) in tapes.iter().flat_map(|tape| [(tape, false), (tape, true)]) {
        assert!(Fake { no_position, ..Fake::with(tape) }.spooled().unwrap() == *tape);
    }
}

#[test]
fn an_end_in_errors_is_marked_unless_the_tape_was_closed() {
    let block = Block(vec![1]);
    let spooled = |tape: &[Item]| Fake::with(tape).spooled().unwrap();
    assert_eq!(spooled(&[Block(vec![1])]), [block.clone(), Bad]);
    assert_eq!(spooled(&[block.clone(), Mark, Bad]), [block.clone(), Mark, Bad]);
    assert_eq!(spooled(&[block.clone(), Mark, Mark, Bad]), [block.clone(), Mark, Mark]);
    let mut ruined = Fake::with(&[vec![block.clone()], vec![Bad; 500]].concat());
    assert_eq!((ruined.spooled().unwrap(), ruined.at), (vec![block, Bad], 1 + pass::MAX_BAD_RUN));
}

#[test]
fn the_pass_stops_at_the_end_of_a_labelled_volume() {
    let volume = items(image());
    assert!(Fake::with(&[&volume[..], &[Block(vec![1]), Mark]].concat()).spooled().unwrap() == volume);
}

#[test]
fn reads_shrink_to_what_the_adapter_takes() {
    let tape = [Block(vec![1; 9]), Block(vec![2; 200_000]), Mark];
    let mut drive = Fake { longest_read: Some(128 << 10), ..Fake::with(&tape) };
    assert_eq!(drive.spooled().unwrap(), [Block(vec![1; 9]), Bad, Mark]);
}

#[test]
fn blank_tape_ruined_tape_and_a_full_disk_have_their_own_messages() {
    let message = |mut drive: Fake| drive.spooled().unwrap_err().to_string();
    for blank in [Fake::with(&[]), Fake::with(&[Mark]), Fake { no_position: true, ..Fake::default() }] {
        assert!(message(blank).starts_with("the tape is blank"));
    }
    assert!(message(Fake::with(&[Bad, Bad])).starts_with("no block of the tape can be read"));
    let mut full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let error = pass::spool(&mut Fake::with(&items(image())), &mut full, &mut |_| {}).unwrap_err();
    assert!(error.to_string().starts_with("the disk is too full"));
}

#[test]
fn only_an_empty_tape_is_written_without_overwrite() {
    for (before, used) in
        [(vec![], false), (vec![Mark], false), (vec![Mark, Block(vec![1])], true), (vec![Bad], true)]
    {
        let mut drive = Fake::with(&before);
        if used {
            let error = write::write(&mut drive, &image(), false, &mut |_| {}).unwrap_err();
            assert!(error.to_string().contains("--overwrite") && drive.items == before);
        }
        let mut told = 0;
        write::write(&mut drive, &image(), used, &mut |count| told += count).unwrap();
        assert!(drive.items == items(image()));
        assert_eq!((drive.at, told), (0, 2 * (100_000 + 4 * 8 + 5 * 80)));
    }
}

#[test]
fn a_failed_write_leaves_the_tape_empty() {
    for (mut drive, cause) in [
        (Fake { capacity: Some(11), ..Fake::default() }, "the end of the tape came"),
        (Fake { flaw: Some(5), ..Fake::default() }, "block 6 does not read back"),
    ] {
        let message = write::write(&mut drive, &image(), false, &mut |_| {}).unwrap_err().to_string();
        assert!(message.starts_with(cause) && message.ends_with("left empty"), "{message}");
        assert_eq!(drive.items, [Mark]);
    }
}

#[test]
fn other_devices_are_not_tapes() {
    let null = Path::new("/dev/null");
    assert!(!is_tape(null) && !is_tape(Path::new("Cargo.toml")));
    assert!(
        Drive::open(null, false)
            .is_err_and(|error| error.to_string().starts_with("this is not a tape drive"))
    );
}
