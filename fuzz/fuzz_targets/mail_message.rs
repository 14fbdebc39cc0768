//! A whole email: its MIME structure, headers, addresses, character sets, and bounces.

#![no_main]

use libfuzzer_sys::fuzz_target;

fuzz_target!(|raw: &[u8]| deskless_fuzz::parse_mail(raw));
