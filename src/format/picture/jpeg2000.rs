//! JPEG 2000 (ITU-T T.800), as a JP2 file or a bare codestream, decoded by `hayro-jpeg2000`.

use hayro_jpeg2000::{ColorSpace, DecodeSettings, DecoderContext, Image};

use super::colour::{Colour, Opacity};
use super::geometry::{Geometry, Resolution};
use super::raster::{Raster, admit};

/// How a codestream starts: SOC, then SIZ.
pub const CODESTREAM_MAGIC: &[u8] = b"\xFF\x4F\xFF\x51";

/// The most tiles that a codestream can number (T.800 A.4.2).
const MAX_TILES: u64 = 65_535;

/// Decodes a JPEG 2000 picture.
pub fn decode(bytes: &[u8]) -> Result<Raster, String> {
    let failed = |error| format!("the JPEG 2000 data is damaged or cut short: {error}");
    let codestream = if bytes.starts_with(CODESTREAM_MAGIC) { Some(bytes) } else { find_box(bytes, b"jp2c") };
    let (size, components) =
        codestream.and_then(extent).ok_or("the JPEG 2000 data is damaged or cut short")?;
    // The decoder holds each sample as a 32-bit float.
    admit(size, 4 * components)?;
    let image = Image::new(bytes, &DecodeSettings { strict: true, ..Default::default() }).map_err(failed)?;
    let size = [image.width(), image.height()];
    let colours = usize::from(image.color_space().num_channels());
    admit(size, 4 * colours)?;
    let mut context = DecoderContext::default();
    let decoded = image.decode(&mut context).map_err(failed)?;
    let samples = decoded.data_u8().map_err(|_| "the JPEG 2000 decoder gave up")?;
    let channels = decoded.components().len();
    let colour = match image.color_space() {
        ColorSpace::CMYK => Colour::Cmyk,
        _ if colours >= 3 => Colour::Rgb,
        _ => Colour::Luma,
    };
    if channels < colour.samples() || samples.len() != size[0] as usize * size[1] as usize * channels {
        return Err("the JPEG 2000 components do not fit its colours".into());
    }
    let opacity = if image.has_alpha() { Opacity::Straight(channels - 1) } else { Opacity::None };
    let geometry = Geometry::upright(resolution(bytes));
    Ok(Raster { size, grey: colour.to_grey(samples, channels, opacity), geometry })
}

/// The size and the number of components that SIZ states (T.800 A.5.1).
fn extent(codestream: &[u8]) -> Option<([u32; 2], usize)> {
    let (fields, rest) = codestream.strip_prefix(CODESTREAM_MAGIC)?.get(4..)?.split_first_chunk::<32>()?;
    let [right, bottom, left, top, tile_width, tile_height, ..]: [u32; 8] =
        std::array::from_fn(|index| u32::from_be_bytes(fields.as_chunks().0[index]));
    let size = [right.checked_sub(left)?, bottom.checked_sub(top)?];
    let tiles = u64::from(size[0].checked_div(tile_width)?.max(1))
        * u64::from(size[1].checked_div(tile_height)?.max(1));
    (tiles <= MAX_TILES).then_some((size, u16::from_be_bytes(*rest.first_chunk()?).into()))
}

/// The capture resolution, or else the display resolution (T.800 I.5.3.7).
fn resolution(file: &[u8]) -> Option<Resolution> {
    let both = find_box(find_box(file, b"jp2h")?, b"res ")?;
    let fields: &[u8; 10] = find_box(both, b"resc").or_else(|| find_box(both, b"resd"))?.first_chunk()?;
    let number = |at: usize| f64::from(u16::from_be_bytes([fields[at], fields[at + 1]]));
    // The vertical fraction comes first, then the horizontal one, then their exponents.
    let dots =
        [1, 0].map(|it| number(4 * it) / number(4 * it + 2) * 10f64.powi((fields[8 + it] as i8).into()));
    Resolution::per_metre(dots)
}

/// The contents of the first box of a type (T.800 I.4).
fn find_box<'a>(mut boxes: &'a [u8], name: &[u8; 4]) -> Option<&'a [u8]> {
    loop {
        let (start, end) = match u32::from_be_bytes(*boxes.first_chunk()?) {
            0 => (8, boxes.len()),
            1 => (16, usize::try_from(u64::from_be_bytes(*boxes.get(8..)?.first_chunk()?)).ok()?),
            len => (8, len as usize),
        };
        let contents = boxes.get(start..end)?;
        if &boxes[4..8] == name {
            return Some(contents);
        }
        boxes = &boxes[end..];
    }
}
