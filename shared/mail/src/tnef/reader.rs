//! Reads little-endian numbers and slices from the front of a byte slice.

pub struct Reader<'a>(pub &'a [u8]);

impl<'a> Reader<'a> {
    pub fn take(&mut self, length: usize) -> Option<&'a [u8]> {
        self.0.split_off(..length)
    }

    /// Takes `length` bytes, and skips the padding up to the next multiple of four.
    pub fn take_padded(&mut self, length: usize) -> Option<&'a [u8]> {
        let bytes = self.take(length)?;
        // The last value of a list may lack its padding.
        self.take(length.next_multiple_of(4) - length);
        Some(bytes)
    }

    pub fn u16(&mut self) -> Option<u16> {
        self.take(2)?.try_into().ok().map(u16::from_le_bytes)
    }

    pub fn u32(&mut self) -> Option<u32> {
        self.take(4)?.try_into().ok().map(u32::from_le_bytes)
    }

    /// A length or a count.
    pub fn length(&mut self) -> Option<usize> {
        self.u32()?.try_into().ok()
    }
}
