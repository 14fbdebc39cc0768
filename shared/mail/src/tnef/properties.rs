//! Reads a list of MAPI properties.

use deskless_domain::text::LONG_TEXT_BYTES;
use encoding_rs::{Encoding, UTF_16LE};

use super::reader::Reader;
use crate::limits::first_bytes;

const PT_OBJECT: u16 = 0x000d;
const PT_STRING8: u16 = 0x001e;
pub const PT_UNICODE: u16 = 0x001f;
pub const PT_BINARY: u16 = 0x0102;
/// The bit in a type that says that the property has a list of values.
const MULTIPLE_VALUES: u16 = 0x1000;
/// From this id on, a property also has a name.
const FIRST_NAMED_ID: u16 = 0x8000;
const GUID_BYTES: usize = 16;

pub struct Property<'a> {
    pub id: u16,
    /// The last value, if there are several.
    pub value: &'a [u8],
    value_type: u16,
}

impl Property<'_> {
    pub fn text(&self, encoding: &'static Encoding) -> Option<String> {
        decode_string(self.value, if self.value_type == PT_UNICODE { UTF_16LE } else { encoding })
    }
}

/// The string without its terminating zero, unless it is blank.
pub fn decode_string(bytes: &[u8], encoding: &'static Encoding) -> Option<String> {
    let (text, _) = encoding.decode_without_bom_handling(first_bytes(bytes, 4 * LONG_TEXT_BYTES));
    let text = text.split('\0').next()?;
    (!text.trim().is_empty()).then(|| text.to_owned())
}

/// Calls `visit` for each property. Returns `None` if the list is damaged, after those before the damage.
pub fn for_each<'a>(list: &'a [u8], mut visit: impl FnMut(Property<'a>)) -> Option<()> {
    let mut reader = Reader(list);
    for _ in 0..reader.length()? {
        visit(read_property(&mut reader)?);
    }
    Some(())
}

fn read_property<'a>(reader: &mut Reader<'a>) -> Option<Property<'a>> {
    let flagged_type = reader.u16()?;
    let id = reader.u16()?;
    if id >= FIRST_NAMED_ID {
        skip_name(reader)?;
    }
    let value_type = flagged_type & !MULTIPLE_VALUES;
    let has_count = flagged_type & MULTIPLE_VALUES != 0 || has_variable_size(value_type);
    let count = if has_count { reader.length()? } else { 1 };
    let mut value: &[u8] = &[];
    for _ in 0..count {
        value = read_value(reader, value_type)?;
    }
    Some(Property { id, value, value_type })
}

/// A name is a GUID followed by a number or a string.
fn skip_name(reader: &mut Reader) -> Option<()> {
    reader.take(GUID_BYTES)?;
    let is_string = reader.u32()? != 0;
    let number_or_length = reader.length()?;
    if is_string {
        reader.take_padded(number_or_length)?;
    }
    Some(())
}

fn read_value<'a>(reader: &mut Reader<'a>, value_type: u16) -> Option<&'a [u8]> {
    let length = if has_variable_size(value_type) { reader.length()? } else { fixed_size(value_type)? };
    let value = reader.take_padded(length)?;
    // An object starts with the GUID of its interface.
    if value_type == PT_OBJECT { value.get(GUID_BYTES..) } else { Some(value) }
}

fn has_variable_size(value_type: u16) -> bool {
    matches!(value_type, PT_OBJECT | PT_STRING8 | PT_UNICODE | PT_BINARY)
}

fn fixed_size(value_type: u16) -> Option<usize> {
    match value_type {
        // Null, short, long, float, error and boolean.
        0x01..=0x04 | 0x0a | 0x0b => Some(4),
        // Double, currency, application time, 64-bit integer and system time.
        0x05..=0x07 | 0x14 | 0x40 => Some(8),
        0x48 => Some(GUID_BYTES),
        _ => None,
    }
}
