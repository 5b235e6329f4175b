//! OLE property sets, as far as FlashPix's Image Contents needs them (FlashPix appendix A.2).

/// Where the stream's header gives the offset of the first section.
const SECTION_OFFSET_AT: usize = 44;

/// Property types.
const VT_I4: u32 = 3;
const VT_R4: u32 = 4;
const VT_UI4: u32 = 19;
const VT_BLOB: u32 = 65;

/// The little-endian number at `at`.
pub fn number_at(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}

/// The first section of a property set.
pub struct Properties {
    section: Vec<u8>,
    /// Each property's ID and offset, sorted.
    places: Vec<(u32, u32)>,
}

impl Properties {
    /// Reads a property set stream.
    pub fn read(stream: &[u8]) -> Option<Self> {
        let section = stream.get(number_at(stream, SECTION_OFFSET_AT)? as usize..)?;
        let place = |index| Some((number_at(section, 8 + 8 * index)?, number_at(section, 12 + 8 * index)?));
        let mut places: Vec<_> = (0..number_at(section, 4)? as usize).map(place).collect::<Option<_>>()?;
        places.sort_unstable();
        Some(Self { section: section.to_vec(), places })
    }

    fn value(&self, id: u32, types: &[u32]) -> Option<&[u8]> {
        let index = self.places.binary_search_by_key(&id, |place| place.0).ok()?;
        let value = self.section.get(self.places[index].1 as usize..)?;
        types.contains(&number_at(value, 0)?).then(|| &value[4..])
    }

    /// A whole number.
    pub fn number(&self, id: u32) -> Option<u32> {
        number_at(self.value(id, &[VT_UI4, VT_I4])?, 0)
    }

    /// A real number.
    pub fn real(&self, id: u32) -> Option<f32> {
        number_at(self.value(id, &[VT_R4])?, 0).map(f32::from_bits)
    }

    /// A run of bytes.
    pub fn blob(&self, id: u32) -> Option<&[u8]> {
        let value = self.value(id, &[VT_BLOB])?;
        value.get(4..)?.get(..number_at(value, 0)? as usize)
    }
}
