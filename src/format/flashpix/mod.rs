//! FlashPix 1.0: finds the tiles of a file's source image at its full resolution.
//!
//! The viewing transform (crop, rotation, colour twist) is not applied: the image is the evidence.

mod properties;

use std::io::{Cursor, Read};
use std::path::Path;

use cfb::CompoundFile;

use self::properties::{Properties, number_at};

/// How a compound file, and so every FlashPix file, starts.
pub const MAGIC: &[u8] = b"\xD0\xCF\x11\xE0\xA1\xB1\x1A\xE1";

/// The width and height of every tile (FlashPix 4.1.1).
pub const TILE_SIDE: u32 = 64;

const CONTENTS: &str = "\u{5}Image Contents";

/// Properties of Image Contents (FlashPix 3.1.5). The last two take an index in bits 16 to 23.
const RESOLUTION_COUNT: u32 = 0x0100_0000;
const DISPLAY_HEIGHT: u32 = 0x0100_0004;
const DISPLAY_WIDTH: u32 = 0x0100_0005;
const DISPLAY_UNIT: u32 = 0x0100_0006;
const SUBIMAGE_COLOUR: u32 = 0x0200_0002;
const JPEG_TABLES: u32 = 0x0300_0001;

/// Metres in each display unit.
const DISPLAY_UNITS: [f64; 4] = [0.0254, 1.0, 0.01, 0.001];

/// The colour code of an opacity channel (FlashPix table 3.6).
const OPACITY: u32 = 0x7FFE;

/// What comes before the data of a FlashPix stream. Offsets count from its end.
const STREAM_HEADER_LEN: usize = 28;

/// The numbers that open a subimage header (FlashPix table 4.1).
#[derive(Clone, Copy)]
enum Field {
    Width = 4,
    Height = 8,
    TileWidth = 16,
    TileHeight = 20,
    Channels = 24,
    TableOffset = 28,
    EntryLength = 32,
}

/// The length of a tile header, and its compression types (FlashPix tables 4.3, 4.4).
const TILE_HEADER_LEN: usize = 16;
const UNCOMPRESSED: u32 = 0;
const SINGLE_COLOUR: u32 = 1;
const JPEG: u32 = 2;

/// What the colour channels mean (FlashPix table 3.5).
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Space {
    Monochrome,
    PhotoYcc,
    NifRgb,
}

/// The stored form of one tile.
pub enum Tile<'a> {
    /// Every pixel's samples.
    Raw(&'a [u8]),
    /// The samples of the one pixel that fills it.
    Solid(&'a [u8]),
    /// A JPEG, with another that holds its tables unless that is empty. `as_ycc` says that RGB
    /// was turned into YCbCr.
    Jpeg { tables: &'a [u8], data: &'a [u8], as_ycc: bool },
}

/// The highest resolution of an image.
pub struct Image {
    /// Width and height.
    pub size: [u32; 2],
    pub space: Space,
    /// Whether a last channel holds opacity, by which the others are already multiplied.
    pub has_opacity: bool,
    properties: Properties,
    tile_headers: Vec<u8>,
    entry_len: usize,
    data: Vec<u8>,
}

impl Image {
    /// Opens a FlashPix file, or a bare image object.
    pub fn open(file: &[u8]) -> Result<Self, String> {
        let damaged = |part: &str| format!("the FlashPix {part} is missing, damaged or cut short");
        let mut compound = CompoundFile::open(Cursor::new(file)).map_err(|_| damaged("container"))?;
        // A cached result of the transform is stored after its source.
        let stores =
            compound.read_root_storage().filter(|entry| entry.name().starts_with("Data Object Store"));
        let store = stores.map(|entry| entry.path().to_owned()).min().unwrap_or_else(|| "/".into());
        if !compound.is_stream(store.join(CONTENTS)) {
            return Err("it is an OLE compound file that holds no FlashPix image".into());
        }
        let mut read = |path: &Path, skip: usize| {
            let mut bytes = Vec::new();
            compound.open_stream(path).ok()?.take(file.len() as u64).read_to_end(&mut bytes).ok()?;
            (bytes.len() >= skip).then(|| bytes.split_off(skip))
        };
        let properties = read(&store.join(CONTENTS), 0).and_then(|stream| Properties::read(&stream));
        let properties = properties.ok_or_else(|| damaged("Image Contents"))?;
        let count = properties.number(RESOLUTION_COUNT).ok_or_else(|| damaged("number of resolutions"))?;
        // An image with one resolution numbers it as if the lower ones were there (FlashPix 3.1.5.1).
        let lowest = count.saturating_sub(1);
        let colour_of = |level: u32| Some((level, properties.blob(SUBIMAGE_COLOUR | level << 16)?));
        let (level, colour) = (lowest..=255).rev().find_map(colour_of).ok_or_else(|| damaged("colour"))?;
        let (space, has_opacity) =
            channels_of(colour).ok_or("its FlashPix channels hold no known colours")?;
        let mut subimage = |part: &str| {
            read(&store.join(format!("Resolution {level:04}/Subimage 0000 {part}")), STREAM_HEADER_LEN)
        };
        let header = subimage("Header").ok_or_else(|| damaged("subimage header"))?;
        let data = subimage("Data").ok_or_else(|| damaged("subimage data"))?;
        let field = |field: Field| number_at(&header, field as usize).unwrap_or(0);
        let image = Self {
            size: [field(Field::Width), field(Field::Height)],
            space,
            has_opacity,
            properties,
            tile_headers: header.get(field(Field::TableOffset) as usize..).unwrap_or_default().to_vec(),
            entry_len: field(Field::EntryLength) as usize,
            data,
        };
        let sound = [field(Field::TileWidth), field(Field::TileHeight)] == [TILE_SIDE; 2]
            && field(Field::Channels) as usize == image.channels()
            && image.entry_len >= TILE_HEADER_LEN;
        if sound { Ok(image) } else { Err(damaged("subimage header")) }
    }

    /// Samples a pixel.
    pub fn channels(&self) -> usize {
        usize::from(self.has_opacity) + if self.space == Space::Monochrome { 1 } else { 3 }
    }

    /// The resolution across and down, if the image states a size to be shown at.
    pub fn dots_a_metre(&self) -> Option<[f64; 2]> {
        let unit = DISPLAY_UNITS.get(self.properties.number(DISPLAY_UNIT).unwrap_or(0) as usize)?;
        let dots = |pixels: u32, id| Some(f64::from(pixels) / (f64::from(self.properties.real(id)?) * unit));
        Some([dots(self.size[0], DISPLAY_WIDTH)?, dots(self.size[1], DISPLAY_HEIGHT)?])
    }

    /// A tile, counted in reading order from 0.
    pub fn tile(&self, index: usize) -> Result<Tile<'_>, &'static str> {
        let header = self.tile_headers.chunks(self.entry_len).nth(index).and_then(<[u8]>::first_chunk);
        let header: &[u8; TILE_HEADER_LEN] = header.ok_or("it has no header")?;
        let [offset, len, compression] = [0, 4, 8].map(|at| number_at(header, at).unwrap_or(0));
        let [.., _interleave, _subsampling, conversion, selector] = *header;
        let data = self.data.get(offset as usize..).and_then(|rest| rest.get(..len as usize));
        let data = data.ok_or("it lies past the end of the data");
        match compression {
            UNCOMPRESSED => {
                let samples = data?.get(..(TILE_SIDE * TILE_SIDE) as usize * self.channels());
                samples.map(Tile::Raw).ok_or("it is too short")
            }
            SINGLE_COLOUR => Ok(Tile::Solid(&header[12..][..self.channels()])),
            JPEG => {
                let tables = match u32::from(selector) {
                    0 => &[],
                    set => {
                        self.properties.blob(JPEG_TABLES | set << 16).ok_or("its JPEG tables are missing")?
                    }
                };
                Ok(Tile::Jpeg { tables, data: data?, as_ycc: conversion == 1 })
            }
            _ => Err("it is marked invalid, or has an unknown compression"),
        }
    }
}

/// The colour space, and whether opacity follows, from a subimage colour (FlashPix tables 3.4 to 3.7).
fn channels_of(colour: &[u8]) -> Option<(Space, bool)> {
    // The top bit of each half marks a channel as uncalibrated or premultiplied.
    let code = |channel: usize| number_at(colour, 8 + 4 * channel).map(|code| code & 0x7FFF_7FFF);
    let (space, colours) = match code(0)? >> 16 {
        1 => (Space::Monochrome, 1),
        2 => (Space::PhotoYcc, 3),
        3 => (Space::NifRgb, 3),
        _ => return None,
    };
    let channels = number_at(colour, 4)? as usize;
    let has_opacity = channels == colours + 1 && code(colours)? & 0xFFFF == OPACITY;
    let in_order = (0..colours).all(|channel| code(channel).is_some_and(|it| it & 0xFFFF == channel as u32));
    (in_order && channels == colours + usize::from(has_opacity)).then_some((space, has_opacity))
}
