//! Outlook's `winmail.dat`, with its properties and RTF.

#![no_main]

use libfuzzer_sys::fuzz_target;

fuzz_target!(|body: &[u8]| deskless_fuzz::parse_mail_body("application/ms-tnef; name=winmail.dat", body));
