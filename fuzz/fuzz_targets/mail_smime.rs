//! The DER of a signed S/MIME message.

#![no_main]

use libfuzzer_sys::fuzz_target;

fuzz_target!(|body: &[u8]| deskless_fuzz::parse_mail_body(
    "application/pkcs7-mime; smime-type=signed-data",
    body
));
