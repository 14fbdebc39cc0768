//! An email's HTML, which is turned into text.

#![no_main]

use libfuzzer_sys::fuzz_target;

fuzz_target!(|html: &str| drop(deskless_mail::html_to_text(html)));
