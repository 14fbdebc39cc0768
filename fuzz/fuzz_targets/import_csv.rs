//! An import's CSV file, with its encoding, columns, dates and values.

#![no_main]

use libfuzzer_sys::fuzz_target;

fuzz_target!(|file: &[u8]| deskless_fuzz::import(b"", file));
