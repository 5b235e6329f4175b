//! The one pass over a unit: tells each stream's format from its content and hands it to that format's reader.

use std::collections::BTreeMap;
use std::io;
use std::path::Path;
use std::sync::Arc;

use super::contents::{Contents, Format, KEPT, Part, Recipe};
use super::loose::Beside;
use super::views::Queue;
use super::walk::{lossy, printable};
use super::{Shape, SourceFile, Unit, natural};
use crate::format::cof::{self, FoundMedia, FoundSuite, MediaHeader, MediaSink};
use crate::format::tape::{self, SharedIndex, Tape};
use crate::format::{index, iso9660, picture, x9};
use crate::model::{Bytes, Cursor, Item, Level, Progress, View, Window};

/// How deep archives, tapes and disc images may lie within each other.
const MAX_NESTING: usize = 6;

/// What a scan is asked for.
#[derive(Clone, Debug, Default)]
pub struct ScanOptions {
    pub index: index::Options,
    /// Also decode every picture, and hold COF media's tables and indexes to their items.
    pub thorough: bool,
    /// Find a tape's datasets and do not look inside them.
    pub datasets_only: bool,
}

impl ScanOptions {
    pub(super) fn index_key(&self) -> String {
        format!("{:?}", self.index)
    }
}

/// Where a scan leaves what it finds.
pub trait Store {
    /// A whole item, found in `stream`.
    fn item(&mut self, item: &Item, stream: u32, views: &[View<Vec<u8>>]) -> io::Result<()>;

    /// A problem in `member`, the path inside the source.
    fn problem(&mut self, level: Level, member: &str, offset: u64, message: &str) -> io::Result<()>;

    /// Keeps bytes that the scan made and returns their offset. Calls with none other between them are contiguous.
    fn keep(&mut self, bytes: &[u8]) -> io::Result<u64>;

    /// Everything kept so far, at the offsets that `keep` gave.
    fn kept(&mut self) -> io::Result<Bytes>;

    /// Whether the store would like to hand on what it has. `at_suite_end` tells the end of a file suite from the end of an item.
    fn wants_cut(&self, at_suite_end: bool) -> bool;

    /// Hands on what the store has, described by `contents`, and starts again at item 0.
    fn cut(&mut self, contents: Contents) -> io::Result<()>;
}

/// Reads `unit` into `store`. Damage is a problem in the store; an error means that reading or storing failed.
pub fn scan(
    unit: &Unit,
    options: &ScanOptions,
    progress: &Arc<Progress>,
    store: &mut dyn Store,
) -> io::Result<Contents> {
    let mut scanner = Scanner::new(store, options, progress);
    scanner.contents.recognised = scanner.unit(unit)?;
    scanner.flush()?;
    let served = scanner.contents.recognised;
    scanner.contents.files =
        scanner.files.iter().map(|file| file.finish(served)).collect::<io::Result<_>>()?;
    Ok(scanner.contents)
}

/// A named stream within an archive, a disc image or a tape.
pub(super) struct Member {
    pub path: String,
    pub stream: u32,
}

/// The state of one scan. Its other methods are in the modules for each kind of source.
pub(super) struct Scanner<'a> {
    pub store: &'a mut dyn Store,
    pub options: &'a ScanOptions,
    pub progress: &'a Arc<Progress>,
    pub contents: Contents,
    /// The bytes of each of `contents.streams`.
    pub streams: Vec<Bytes>,
    pub files: Vec<Arc<SourceFile>>,
    pub queue: Queue,
    /// The stream that offsets refer to.
    pub current: u32,
    /// Bytes unpacked so far.
    pub unpacked: u64,
    /// The index of the tape dataset being read, which is not in its recipe yet.
    pub growing: Option<SharedIndex>,
    nesting: usize,
    /// The streams of the COF folder being read, and the header of the COF volume.
    volume_files: Vec<u32>,
    volume_header: Option<MediaHeader>,
    /// The number of the first item of the part being read.
    part_start: u64,
}

impl<'a> Scanner<'a> {
    fn new(store: &'a mut dyn Store, options: &'a ScanOptions, progress: &'a Arc<Progress>) -> Self {
        let contents = Contents { streams: vec![(String::new(), Recipe::Kept)], ..Contents::default() };
        Self {
            store,
            options,
            progress,
            contents,
            streams: vec![Arc::new(Vec::new())],
            files: Vec::new(),
            queue: Queue::default(),
            current: KEPT,
            unpacked: 0,
            growing: None,
            nesting: 0,
            volume_files: Vec::new(),
            volume_header: None,
            part_start: 0,
        }
    }

    pub fn add_stream(&mut self, member: String, recipe: Recipe, bytes: Bytes) -> u32 {
        self.contents.streams.push((member, recipe));
        self.streams.push(bytes);
        self.streams.len() as u32 - 1
    }

    pub fn add_file(&mut self, member: String, path: &Path) -> io::Result<u32> {
        let file = Arc::new(SourceFile::open(path, self.progress.clone())?);
        self.files.push(file.clone());
        Ok(self.add_stream(member, Recipe::File(self.files.len() - 1), file))
    }

    /// The path of a member of `stream`.
    pub fn inside(&self, stream: u32, path: &str) -> String {
        format!("{}/{}", self.contents.member(stream), printable(path))
    }

    pub fn bytes(&self, stream: u32) -> Bytes {
        self.streams[stream as usize].clone()
    }

    pub fn report(&mut self, level: Level, stream: u32, offset: u64, message: &str) -> io::Result<()> {
        self.store.problem(level, self.contents.member(stream), offset, message)
    }

    fn unit(&mut self, unit: &Unit) -> io::Result<bool> {
        if let Some(spool) = &unit.spool {
            let stream = self.add_stream(String::new(), Recipe::Spool, spool.clone());
            if spool.is_tape() {
                self.tape(Tape::new(vec![(tape::Container::Aws, spool.clone())]), &[stream])?;
                return Ok(true);
            }
            return self.stream(stream, &mut Beside::nothing());
        }
        let mut members = Vec::new();
        for (path, _) in &unit.files {
            let name = lossy(path.file_name().unwrap_or_default());
            let member = if unit.shape == Shape::File { String::new() } else { format!("/{name}") };
            members.push(Member { stream: self.add_file(member, path)?, path: name });
        }
        match unit.shape {
            Shape::Volume => self.cof_folder(String::new(), &members)?,
            Shape::Tapes => self.tape_volumes(&members)?,
            Shape::File | Shape::Device => {
                return self.stream(members[0].stream, &mut Beside::file(&unit.files[0].0));
            }
        }
        Ok(true)
    }

    /// Reads a stream of any format; false if it has none that coffs knows.
    pub fn stream(&mut self, stream: u32, beside: &mut Beside) -> io::Result<bool> {
        if self.nesting > MAX_NESTING {
            let message = format!("archives lie more than {MAX_NESTING} deep here; unpack this one first");
            return self.report(Level::Damage, stream, 0, &message).map(|()| true);
        }
        self.nesting += 1;
        let known = self.dispatch(stream, beside);
        self.nesting -= 1;
        known
    }

    fn dispatch(&mut self, stream: u32, beside: &mut Beside) -> io::Result<bool> {
        let bytes = self.bytes(stream);
        let head = bytes.read_vec(0, 512)?;
        if x9::detect(&head) || cof::starts_stream(&head) {
            return Ok(self.options.datasets_only
                || Window::over(&mut Cursor::new(&*bytes), |window| {
                    self.items(stream, window, x9::detect(&head))
                })
                .map(|()| true)?);
        }
        if self.bundle(stream, &head, beside)? {
            return Ok(true);
        }
        if let Some(container) = tape::detect(&*bytes)? {
            self.tape(Tape::new(vec![(container, bytes)]), &[stream])?;
        } else if iso9660::detect(&*bytes)? {
            self.disc(stream)?;
        } else if picture::is_picture(&head) {
            return Ok(false);
        } else if let Some(tape) = Tape::bare(bytes.clone())? {
            self.tape(tape, &[stream])?;
        } else {
            self.contents.index_options = Some(self.options.index_key());
            if !index::detect(&bytes.read_vec(0, 64 << 10)?, &self.options.index) {
                return Ok(false);
            }
            self.index(stream, beside)?;
        }
        Ok(true)
    }

    /// Reads an X9 file, or COF's concatenated file.
    pub fn items(&mut self, stream: u32, window: &mut Window, is_x9: bool) -> io::Result<()> {
        self.current = stream;
        let format = if is_x9 {
            Format::X9(x9::read(window, self)?)
        } else {
            Format::Cof(cof::read_stream(window, self)?)
        };
        self.end_part(self.contents.member(stream).into(), format, |_| stream)
    }

    fn cof_folder(&mut self, folder: String, members: &[Member]) -> io::Result<()> {
        if self.options.datasets_only {
            return Ok(());
        }
        let files: Vec<_> = members
            .iter()
            .map(|member| (file_name(&member.path).into(), self.bytes(member.stream)))
            .collect();
        self.volume_files = members.iter().map(|member| member.stream).collect();
        self.current = members[0].stream;
        let media = cof::read_folder(&files, self.options.thorough, self)?;
        self.end_part(folder, Format::Cof(media), |file| members[file].stream)
    }

    /// Notes that the items since the last part make up one.
    pub fn end_part(
        &mut self,
        member: String,
        mut format: Format,
        stream_of: impl Fn(usize) -> u32,
    ) -> io::Result<()> {
        self.flush()?;
        if let Format::Cof(media) = &mut format {
            // Suites that a cut has handed on belong to its part.
            media.suites.drain(..self.queue.suites_cut.min(media.suites.len()));
            media.suites.iter_mut().for_each(|suite| suite.file = stream_of(suite.file) as usize);
        }
        let items = self.part_start..self.queue.items;
        self.contents.parts.push(Part { member, format, items, fingerprint: self.queue.take_fingerprint() });
        (self.part_start, self.queue.suites_cut, self.volume_header) = (self.queue.items, 0, None);
        Ok(())
    }

    /// Reads the members of `parent` in natural order: COF volumes by folder, the rest one by one.
    pub fn members(&mut self, parent: u32, mut members: Vec<Member>, stray: &str) -> io::Result<()> {
        members.sort_by_cached_key(|member| natural::key(member.path.as_bytes()));
        let mut beside = Beside::members(&members);
        let folder_of =
            |member: &Member| member.path.rsplit_once('/').map_or("", |(folder, _)| folder).to_owned();
        let mut volumes = BTreeMap::<String, Vec<Member>>::new();
        for member in members.iter().filter(|member| cof::is_file_name(file_name(&member.path))) {
            volumes
                .entry(folder_of(member))
                .or_default()
                .push(Member { path: member.path.clone(), ..*member });
        }
        volumes.retain(|_, files| {
            cof::is_volume(&files.iter().map(|file| file_name(&file.path)).collect::<Vec<_>>())
        });

        let mut strays = Vec::new();
        for member in &members {
            let folder = folder_of(member);
            match volumes.get(&folder).filter(|_| cof::is_file_name(file_name(&member.path))) {
                Some(files) if files[0].stream == member.stream => {
                    self.cof_folder(self.inside(parent, &folder).trim_end_matches('/').into(), files)?;
                }
                Some(_) => {}
                None => {
                    beside.move_to(&folder);
                    if !self.stream(member.stream, &mut beside)? {
                        strays.push(member.stream);
                    }
                }
            }
        }
        strays.retain(|&stream| !beside.is_claimed(stream) && !self.options.datasets_only);
        strays.into_iter().try_for_each(|stream| self.report(Level::Warning, stream, 0, stray))
    }

    /// Lets the store hand on the items read so far from a tape that is still running.
    pub fn offer_cut(&mut self, suite: Option<&FoundSuite>) -> io::Result<()> {
        let in_suite = suite.is_none() && self.volume_header.is_some();
        if in_suite || !self.store.wants_cut(suite.is_some()) || self.unpacked > 0 {
            return Ok(());
        }
        let Some(index) = self.growing.as_ref().map(SharedIndex::snapshot) else { return Ok(()) };
        self.flush()?;
        let mut contents = self.contents.clone();
        if let (_, Recipe::Dataset { index: known, .. }) = &mut contents.streams[self.current as usize] {
            *known = index;
        }
        if let Some(suite) = suite {
            let suites = vec![FoundSuite { file: self.current as usize, ..suite.clone() }];
            let media = FoundMedia {
                header: self.volume_header.clone(),
                version: String::new(),
                last_member: None,
                suites,
            };
            let (member, items) = (contents.member(self.current).into(), self.part_start..self.queue.items);
            contents.parts.push(Part {
                member,
                format: Format::Cof(media),
                items,
                fingerprint: self.queue.take_fingerprint(),
            });
            self.queue.suites_cut += 1;
        }
        self.contents.parts.clear();
        (self.part_start, self.queue.items) = (0, 0);
        self.store.cut(contents)
    }
}

fn file_name(path: &str) -> &str {
    path.rsplit('/').next().unwrap_or(path)
}

impl MediaSink for Scanner<'_> {
    fn enter(&mut self, file: usize) {
        self.current = self.volume_files[file];
    }

    fn header(&mut self, header: &MediaHeader) {
        self.volume_header = Some(header.clone());
    }

    fn suite(&mut self, suite: &FoundSuite) -> io::Result<()> {
        self.offer_cut(Some(suite))
    }
}
