//! `coffs verify`.

use std::io::{self, BufWriter, Write};

use super::args::Verify;
use super::{info, load, report};
use crate::catalog::{Filter, Selection};
use crate::model::Level;

pub fn run(flags: &Verify) -> io::Result<()> {
    let mut loader = flags.reading.loader(flags.date)?;
    loader.options.thorough = true;
    let archive = load::archive(&loader, &flags.sources.paths)?;
    let totals = Selection::new(&archive.catalogs, &Filter::default()).totals();
    let problems = archive.count(Level::Damage) + archive.count(Level::Warning);
    let failure = match problems {
        0 if archive.catalogs.iter().all(|catalog| catalog.contents.parts.is_empty()) => {
            Some("there is nothing here to verify".into())
        }
        0 => None,
        _ => Some(format!("the sources do not verify: {}", report::count(problems, "problem"))),
    };
    let mut out = BufWriter::new(io::stdout().lock());
    let written = if flags.json {
        info::write_json(&mut out, &totals, &archive, serde_json::json!({ "ok": failure.is_none() }))
    } else if problems == 0 && failure.is_some() {
        Ok(())
    } else {
        writeln!(out, "checked {}", report::summary(&totals))
            .and_then(|()| info::write_problems(&mut out, &archive))
    };
    let written = written.and_then(|()| out.flush());
    // The verdict comes first: a closed pipe must not turn it into success.
    failure.map_or(written, |failure| Err(io::Error::other(failure)))
}
