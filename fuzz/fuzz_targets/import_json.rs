//! An import's JSON file.

#![no_main]

use libfuzzer_sys::fuzz_target;

fuzz_target!(|file: &[u8]| deskless_fuzz::import(b"{\"", file));
