//! An invitation in iCalendar format.

#![no_main]

use libfuzzer_sys::fuzz_target;

fuzz_target!(|body: &[u8]| deskless_fuzz::parse_mail_body("text/calendar", body));
