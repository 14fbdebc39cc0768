//! Detecting from a writer's own words that their message continues inside the quote.

use super::words::inline_answers::{ADDING_SUPPORT, ANNOUNCEMENTS, Announcement};

/// How many bytes of the writer's words are searched. An announcement comes early, and the search is costly.
const SEARCHED_MAX: usize = 1000;
const GREETING_WORDS_MAX: usize = 4;

/// Whether `own_words` has a sentence such as "See my answers below" or "Adding support".
pub fn point_to_quote(own_words: &str) -> bool {
    let searched = own_words[..own_words.floor_char_boundary(SEARCHED_MAX)].to_lowercase();
    let announcements = || ANNOUNCEMENTS.iter().chain([&ADDING_SUPPORT]);
    sentences(&searched).any(|sentence| announcements().any(|announcement| is_in(announcement, sentence)))
}

/// Whether `own_words` is only a line such as "Hi Pat,". The message then goes on below the quote.
pub fn are_only_a_greeting(own_words: &str) -> bool {
    let line = own_words.trim();
    line.ends_with(',') && !line.contains('\n') && line.split_whitespace().count() <= GREETING_WORDS_MAX
}

fn sentences(text: &str) -> impl Iterator<Item = &str> {
    text.split("\n\n").flat_map(|paragraph| paragraph.split(['.', '!', '?', '。']))
}

fn is_in(announcement: &Announcement, text: &str) -> bool {
    let has_any = |stems: &[&str]| stems.iter().any(|stem| text.contains(stem));
    has_any(announcement.answers) && has_any(announcement.places)
}
