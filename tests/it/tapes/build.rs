//! A plain writer of tapes with IBM labels.

/// What a tape is a row of.
#[derive(Clone, PartialEq)]
pub enum Unit {
    Block(Vec<u8>),
    Mark,
    /// A block that the drive could not read.
    Lost,
}

/// The place of the first dataset's first block: behind VOL1, HDR1, HDR2 and a mark.
pub const FIRST_BLOCK: usize = 4;

/// A dataset, or the section of one that is on one volume.
#[derive(Clone)]
pub struct Dataset {
    pub name: String,
    /// F, FB, V, VB, VS, VBS or U.
    pub format: &'static str,
    pub blocks: Vec<Vec<u8>>,
    pub section: u32,
    pub goes_on: bool,
}

impl Dataset {
    pub fn new(name: &str, format: &'static str, blocks: Vec<Vec<u8>>) -> Self {
        Self { name: name.into(), format, blocks, section: 1, goes_on: false }
    }

    /// `bytes` in VB blocks of one record of `size` bytes.
    pub fn vb(name: &str, bytes: &[u8], size: usize) -> Self {
        Self::new(name, "VB", bytes.chunks(size).map(|record| described(&described(record, 0), 0)).collect())
    }

    /// Cuts the dataset into sections for `count` volumes.
    pub fn sections(&self, count: usize) -> Vec<Self> {
        let section = |(blocks, section): (&[Vec<u8>], u32)| Self {
            blocks: blocks.to_vec(),
            section,
            goes_on: section < count as u32,
            ..self.clone()
        };
        self.blocks.chunks(self.blocks.len().div_ceil(count)).zip(1..).map(section).collect()
    }

    /// HDR1 and HDR2, or the like for the `kind` EOF or EOV.
    pub fn labels(&self, kind: &str, sequence: usize, count: usize) -> [Unit; 2] {
        let Self { name, format, section, .. } = self;
        let (letter, attribute) = format.split_at(1);
        let attribute = if attribute == "BS" { "R" } else { attribute };
        let (block_len, record_len) = match *format {
            "F" => (80, 80),
            "FB" => (800, 80),
            _ => (32760, 32756),
        };
        [
            label(&format!("{kind}1{name:17}SET001{section:04}{sequence:04}{:6}0263520000000{count:06}", "")),
            label(&format!("{kind}2{letter}{block_len:05}{record_len:05} 0{:21}{attribute}", "")),
        ]
    }
}

/// `bytes` behind a descriptor word with this segment code.
pub fn described(bytes: &[u8], code: u8) -> Vec<u8> {
    [&u16::try_from(bytes.len() + 4).unwrap().to_be_bytes()[..], &[code, 0], bytes].concat()
}

/// Blocks of one segment each, for records that are cut at `size` bytes.
pub fn spanned(records: &[&[u8]], size: usize) -> Vec<Vec<u8>> {
    let mut blocks = Vec::new();
    for record in records {
        let count = record.len().div_ceil(size);
        for (at, segment) in record.chunks(size).enumerate() {
            let code = u8::from(at + 1 < count) | u8::from(at > 0) << 1;
            blocks.push(described(&described(segment, code), 0));
        }
    }
    blocks
}

/// The records of an X9 file that has big-endian lengths.
pub fn x9_records(mut file: &[u8]) -> Vec<&[u8]> {
    let mut records = Vec::new();
    while let Some((len, rest)) = file.split_first_chunk() {
        let record;
        (record, file) = rest.split_at(u32::from_be_bytes(*len) as usize);
        records.push(record);
    }
    records
}

pub fn label(text: &str) -> Unit {
    let ebcdic = |byte| match byte {
        b'A'..=b'I' => byte - b'A' + 0xC1,
        b'J'..=b'R' => byte - b'J' + 0xD1,
        b'S'..=b'Z' => byte - b'S' + 0xE2,
        b'0'..=b'9' => byte - b'0' + 0xF0,
        b'.' => 0x4B,
        b'/' => 0x61,
        b' ' => 0x40,
        _ => panic!("no label needs {byte}"),
    };
    Unit::Block(format!("{text:80}").bytes().map(ebcdic).collect())
}

/// A whole volume.
pub fn labelled(datasets: &[Dataset]) -> Vec<Unit> {
    let mut tape = vec![label(&format!("{:41}ARCHIVE", "VOL1SET001"))];
    for (dataset, sequence) in datasets.iter().zip(1..) {
        tape.extend(dataset.labels("HDR", sequence, 0));
        tape.push(Unit::Mark);
        tape.extend(dataset.blocks.iter().cloned().map(Unit::Block));
        tape.push(Unit::Mark);
        tape.extend(dataset.labels(
            if dataset.goes_on { "EOV" } else { "EOF" },
            sequence,
            dataset.blocks.len(),
        ));
        tape.push(Unit::Mark);
    }
    tape.push(Unit::Mark);
    tape
}

/// Stores units one after another, as an AWS image does.
#[derive(Default)]
pub struct Aws {
    previous_len: u16,
}

impl Aws {
    pub fn store(&mut self, unit: &Unit) -> Vec<u8> {
        let (flags, bytes) = match unit {
            Unit::Block(bytes) => (0xA0, &bytes[..]),
            Unit::Lost => (0xA0, &[][..]),
            Unit::Mark => (0x40, &[][..]),
        };
        let len = u16::try_from(bytes.len()).unwrap();
        let previous_len = std::mem::replace(&mut self.previous_len, len);
        [&len.to_le_bytes()[..], &previous_len.to_le_bytes(), &[flags, 0], bytes].concat()
    }
}

pub fn aws(tape: &[Unit]) -> Vec<u8> {
    let mut image = Aws::default();
    tape.iter().flat_map(|unit| image.store(unit)).collect()
}

/// The image of a volume on which these blocks of the first dataset, counted from 0, are lost.
pub fn aws_without(datasets: &[Dataset], lost: &[usize]) -> Vec<u8> {
    let mut tape = labelled(datasets);
    lost.iter().for_each(|block| tape[FIRST_BLOCK + block] = Unit::Lost);
    aws(&tape)
}
