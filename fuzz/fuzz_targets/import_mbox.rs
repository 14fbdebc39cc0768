//! An import's mailbox file, with its threads.

#![no_main]

use libfuzzer_sys::fuzz_target;

fuzz_target!(|file: &[u8]| deskless_fuzz::import(b"From ", file));
