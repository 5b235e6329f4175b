//! JPEG (ITU-T T.81): its headers, a check of its coded data, and decoding by `zune-jpeg`.

pub mod header;
mod scans;

use zune_jpeg::JpegDecoder;
use zune_jpeg::zune_core::bytestream::ZCursor;
use zune_jpeg::zune_core::colorspace::ColorSpace;
use zune_jpeg::zune_core::options::DecoderOptions;

pub use self::header::{Header, MAGIC};
use super::colour::{Colour, Opacity};
use super::raster::{Raster, admit};

/// A JPEG's pixels, with their samples side by side.
struct Samples {
    size: [u32; 2],
    channels: usize,
    values: Vec<u8>,
}

/// Decodes a JPEG that stands alone, whose own markers say what its components are.
pub fn decode(jpeg: &[u8]) -> Result<Raster, String> {
    let samples = decode_as(jpeg, |stored| match stored {
        ColorSpace::Luma | ColorSpace::YCbCr => ColorSpace::Luma,
        _ => ColorSpace::RGB,
    })?;
    let colour = if samples.channels == 1 { Colour::Luma } else { Colour::Rgb };
    let grey = colour.to_grey(samples.values, samples.channels, Opacity::None);
    Ok(Raster { size: samples.size, grey, geometry: Header::read_start(jpeg)?.geometry() })
}

/// Decodes a strip or tile to the components as stored, since its container says what they are.
/// It must be as wide as `size`, and from as high to `most_rows`.
pub fn decode_part(jpeg: &[u8], size: [u32; 2], most_rows: u32, channels: usize) -> Result<Vec<u8>, String> {
    let header = Header::read_start(jpeg)?;
    let [width, height] = header.size;
    if width != size[0]
        || !(size[1]..=most_rows).contains(&height)
        || usize::from(header.components) != channels
    {
        return Err(format!(
            "the JPEG has {width} by {height} pixels of {} samples, not {} by {} of {channels}",
            header.components, size[0], size[1]
        ));
    }
    let mut values = decode_as(jpeg, |stored| stored)?.values;
    values.truncate(width as usize * size[1] as usize * channels);
    Ok(values)
}

/// Joins a JPEG of tables alone, if any, to one that lacks them (T.81 B.4, B.5).
pub fn with_tables(tables: &[u8], abbreviated: &[u8]) -> Vec<u8> {
    match (memchr::memmem::rfind(tables, &[0xFF, header::EOI]), abbreviated) {
        (Some(end), [0xFF, header::SOI, rest @ ..]) => [&tables[..end], rest].concat(),
        _ => abbreviated.to_vec(),
    }
}

fn decode_as(jpeg: &[u8], wanted: fn(ColorSpace) -> ColorSpace) -> Result<Samples, String> {
    let header = Header::read(jpeg)?;
    // A progressive decoder holds a 16-bit coefficient for each sample.
    admit(header.size, 2 * usize::from(header.components))?;
    let mut jpeg = jpeg[..scans::check(jpeg)?].to_vec();
    if header.components == 1 {
        jpeg[header.sampling_at] = 0x11;
    }
    let failed = |error| format!("the JPEG cannot be decoded: {}", format!("{error}").trim());
    let [width, height] = header.size.map(|side| side as usize);
    let options = DecoderOptions::default().set_strict_mode(true).set_max_width(width).set_max_height(height);
    let mut probe = JpegDecoder::new_with_options(ZCursor::new(&jpeg), options);
    probe.decode_headers().map_err(failed)?;
    let colours = wanted(probe.input_colorspace().unwrap_or(ColorSpace::Unknown));
    let options = options.jpeg_set_out_colorspace(colours);
    let values = JpegDecoder::new_with_options(ZCursor::new(&jpeg), options).decode().map_err(failed)?;
    let channels = colours.num_components();
    if channels == 0 || values.len() != width * height * channels {
        return Err("the JPEG's components cannot be told apart".into());
    }
    Ok(Samples { size: header.size, channels, values })
}
