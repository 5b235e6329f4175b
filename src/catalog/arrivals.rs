//! A live archive: noticing which sources are new and complete, and cataloguing them batch by batch.

use std::collections::{HashMap, HashSet};
use std::path::PathBuf;
use std::sync::{Arc, mpsc};
use std::time::{Duration, Instant};
use std::{io, mem, thread};

use super::load::Copies;
use super::running::read_running_tape;
use super::{Archive, Catalog, Loader};
use crate::model::{Level, Problem};
use crate::source::{Found, Labels, Shape, SourceFile, Stamp, Unit, Watcher};

/// How long a source that may still be arriving has to rest before it is served with what it lacks.
const PATIENCE: Duration = Duration::from_secs(30);

/// What came since the last batch.
#[derive(Default)]
pub struct Batch {
    /// The sources to serve.
    pub archive: Archive,
    /// The problems of sources that are left out for now.
    pub left_out: Vec<Problem>,
    /// A tape is still running, or has failed, so the volume lacks its end.
    pub unfinished: bool,
}

/// A unit that was seen and is not served.
struct Waiting {
    stamps: Vec<Stamp>,
    since: Instant,
    state: State,
}

#[derive(Clone)]
enum State {
    Unscanned,
    /// Left out until it changes.
    Refused,
    /// A tape whose file is continued from or on another, which any new file may be.
    Volume,
    /// Lacks something that other files may yet bring.
    Lacking(Arc<Catalog>),
}

/// Yields the sources under some paths as they become complete.
pub struct Arrivals {
    loader: Arc<Loader>,
    paths: Vec<PathBuf>,
    watcher: Watcher,
    /// The least level of problem that keeps a source out.
    refuse: Option<Level>,
    /// The files of the sources being served, by inode.
    served: HashMap<u64, Vec<Arc<SourceFile>>>,
    waiting: HashMap<PathBuf, Waiting>,
    reported: HashSet<(String, String)>,
    copies: Copies,
    /// The pieces of a running tape; the channel closes at its end.
    tape: Option<mpsc::Receiver<io::Result<Arc<Catalog>>>>,
    tape_failed: bool,
    /// Something may be about to become complete.
    soon: bool,
}

impl Arrivals {
    /// Starts to watch `paths`, and returns what is complete there now. A tape drive must be the only path.
    pub fn start(
        loader: Loader,
        paths: Vec<PathBuf>,
        refuse: Option<Level>,
        poll: bool,
    ) -> io::Result<(Self, Batch)> {
        let mut found = loader.walk(&paths)?;
        let mut arrivals = Self {
            loader: Arc::new(loader),
            paths,
            watcher: Watcher::new(poll),
            refuse,
            served: HashMap::new(),
            waiting: HashMap::new(),
            reported: HashSet::new(),
            copies: Copies::default(),
            tape: None,
            tape_failed: false,
            soon: true,
        };
        if found.units.iter().any(|unit| unit.shape == Shape::Device) {
            if arrivals.paths.len() > 1 {
                return Err(io::Error::other("with --live, a tape drive must be the only source"));
            }
            arrivals.loader.start_devices(&mut found.units)?;
            let ((send, pieces), loader, unit) =
                (mpsc::channel(), arrivals.loader.clone(), found.units.remove(0));
            thread::Builder::new()
                .name("tape".into())
                .spawn(move || read_running_tape(&loader, &unit, &send))?;
            (arrivals.tape, arrivals.paths) = (Some(pieces), Vec::new());
            return Ok((arrivals, Batch { unfinished: true, ..Batch::default() }));
        }
        arrivals.watcher.watch(&found.folders);
        let batch = arrivals.take(found, true)?;
        Ok((arrivals, batch))
    }

    /// Waits for the next batch that has anything to serve or to say. `None` if nothing more can come.
    pub fn next(&mut self) -> Option<Batch> {
        if self.tape.is_some() {
            return self.next_of_tape();
        }
        while !self.paths.is_empty() {
            self.watcher.wait(mem::take(&mut self.soon));
            // A source that is gone for a while, as a share may be, does not hide the others.
            let present: Vec<_> = self.paths.iter().filter(|path| path.exists()).cloned().collect();
            let batch = self.loader.walk(&present).and_then(|found| {
                self.soon = self.watcher.watch(&found.folders) || present.len() < self.paths.len();
                self.take(found, false)
            });
            let batch = batch.unwrap_or_else(|error| {
                self.soon = true;
                Batch { left_out: self.unreported(vec![failure("the sources", &error)]), ..Batch::default() }
            });
            if !batch.archive.catalogs.is_empty()
                || !batch.archive.problems.is_empty()
                || !batch.left_out.is_empty()
            {
                return Some(batch);
            }
        }
        None
    }

    fn next_of_tape(&mut self) -> Option<Batch> {
        let mut batch = Batch { unfinished: true, ..Batch::default() };
        match self.tape.as_ref()?.recv() {
            Ok(Ok(piece)) if self.tape_failed || self.is_refused(&piece) => {
                self.tape_failed = true;
                batch.left_out = piece.problems().collect();
            }
            Ok(Ok(piece)) => batch.archive.catalogs.push(piece),
            Ok(Err(error)) => {
                self.tape_failed = true;
                batch.left_out.push(failure("the tape", &error));
            }
            Err(_) => (self.tape, batch.unfinished) = (None, self.tape_failed),
        }
        Some(batch)
    }

    fn is_refused(&self, catalog: &Catalog) -> bool {
        [Level::Warning, Level::Damage]
            .into_iter()
            .any(|level| self.refuse.is_some_and(|least| level >= least) && catalog.count(level) > 0)
    }

    /// Whether a file is one that is being served, if need be under a new name or with a new stamp.
    fn is_served(&self, (path, stamp): &(PathBuf, Stamp)) -> bool {
        let files = self.served.get(&stamp.identity.1).map_or(&[][..], Vec::as_slice);
        files
            .iter()
            .filter(|file| file.stamp().lasting() == stamp.lasting() && file.is_at(path) || file.follow(path))
            .count()
            > 0
    }

    /// Scans the units that have come to rest, and sorts them into served, waiting and left out.
    fn take(&mut self, mut found: Found, at_start: bool) -> io::Result<Batch> {
        found.units.retain(|unit| {
            !is_named_as_unfinished(unit) && !unit.files.iter().any(|file| self.is_served(file))
        });
        let mut before = mem::take(&mut self.waiting);
        let mut batch = Batch::default();
        let (mut due, mut volumes) = (Vec::new(), Vec::new());
        for mut unit in mem::take(&mut found.units) {
            let stamps: Vec<_> = unit.files.iter().map(|(_, stamp)| *stamp).collect();
            let known = before.remove(&unit.files[0].0).filter(|known| known.stamps == stamps);
            let at_rest = (at_start || known.is_some())
                && !unit.files.iter().any(|(path, _)| self.watcher.is_being_written(path));
            let mut waiting =
                known.unwrap_or(Waiting { stamps, since: Instant::now(), state: State::Unscanned });
            unit.named &= at_start;
            match &waiting.state {
                State::Lacking(catalog) if !catalog.contents.is_current(&self.loader.options) => {
                    waiting.since = Instant::now();
                    due.push(unit.clone());
                }
                State::Lacking(catalog) if at_rest && waiting.since.elapsed() >= PATIENCE => {
                    batch.archive.catalogs.push(catalog.clone())
                }
                State::Unscanned if at_rest => {
                    waiting.state = State::Refused;
                    due.push(unit.clone());
                }
                State::Unscanned | State::Lacking(_) => self.soon = true,
                State::Volume => volumes.push(unit.clone()),
                State::Refused => {}
            }
            self.waiting.insert(unit.files[0].0.clone(), waiting);
        }
        if !due.is_empty() {
            due.append(&mut volumes);
        }

        let loaded = self.loader.load_found(Found { units: due, ..found })?;
        for catalog in loaded.catalogs {
            let refused_for_good = self.is_refused(&catalog) && !catalog.contents.lacks_images();
            let lacking = catalog.count(Level::Damage) > 0 || catalog.contents.lacks_images();
            let rested = catalog.unit.files.iter().all(|(_, stamp)| stamp.age() >= PATIENCE);
            if lacking && !refused_for_good && !(at_start && rested) {
                self.soon = true;
                self.waiting
                    .entry(catalog.unit.files[0].0.clone())
                    .and_modify(|known| known.state = State::Lacking(catalog));
            } else {
                batch.archive.catalogs.push(catalog);
            }
        }
        self.admit(&mut batch);
        let (damage, warnings) =
            self.unreported(loaded.problems).into_iter().partition(|problem| problem.level == Level::Damage);
        batch.left_out.extend::<Vec<_>>(damage);
        batch.archive.problems = warnings;
        self.copies.check(&mut batch.archive);
        Ok(batch)
    }

    /// Takes the refused sources out of `batch`, and notes the others as served.
    fn admit(&mut self, batch: &mut Batch) {
        for catalog in mem::take(&mut batch.archive.catalogs) {
            if self.is_refused(&catalog) {
                batch
                    .left_out
                    .extend(catalog.problems().filter(|problem| Some(problem.level) >= self.refuse).take(5));
                let continued = catalog.contents.tapes.iter().any(Labels::is_part_of_a_set);
                let state = if continued { State::Volume } else { State::Refused };
                for (path, _) in &catalog.unit.files {
                    self.waiting.entry(path.clone()).and_modify(|known| known.state = state.clone());
                }
            } else {
                for file in catalog.files() {
                    self.served.entry(file.stamp().identity.1).or_default().push(file.clone());
                }
                batch.archive.catalogs.push(catalog);
            }
        }
        batch.left_out = self.unreported(mem::take(&mut batch.left_out));
    }

    /// Every walk finds the same link loop again.
    fn unreported(&mut self, mut problems: Vec<Problem>) -> Vec<Problem> {
        problems.retain(|problem| self.reported.insert((problem.source.clone(), problem.message.clone())));
        problems
    }
}

fn failure(source: &str, error: &io::Error) -> Problem {
    Problem { level: Level::Damage, source: source.into(), offset: 0, message: error.to_string() }
}

/// Transfer programs write under such names, and rename the file when it is whole.
fn is_named_as_unfinished(unit: &Unit) -> bool {
    const ENDINGS: [&str; 5] = [".tmp", ".part", ".partial", ".filepart", ".crdownload"];
    let is_pending = |name: &str| {
        name.starts_with('.') || ENDINGS.iter().any(|ending| name.to_ascii_lowercase().ends_with(ending))
    };
    !unit.named && unit.short_name.split('/').skip(1).any(is_pending)
}
