//! Lays out text in lines: collapses white space, separates blocks, and adds quote and list marks.

use crate::limits::MAX_PART_TEXT_BYTES;

/// Newsletters pad their preview text with these.
const INVISIBLE: [char; 5] = ['\u{200b}', '\u{feff}', '\u{34f}', '\u{ad}', '\0'];

/// What is written before the next word.
#[derive(Clone, Copy, Default, PartialEq, PartialOrd)]
pub enum Gap {
    #[default]
    None,
    Space,
    Line,
    BlankLine,
}

/// What one enclosing quote or list item puts at the start of a line.
struct Indent {
    first_line: String,
    other_lines: String,
    is_started: bool,
}

#[derive(Default)]
pub struct Writer {
    text: String,
    gap: Gap,
    /// The no-break spaces before the next word. Mail programs indent with them.
    padding: usize,
    indents: Vec<Indent>,
    /// Where the words of the last line start, after its quote and list marks.
    line_start: usize,
}

impl Writer {
    /// Asks for at least `gap` before the next word.
    pub fn separate(&mut self, gap: Gap) {
        if gap >= Gap::Line {
            // A block that holds only a no-break space is how Outlook writes an empty line.
            if self.padding > 0 && self.gap >= Gap::Line {
                self.gap = Gap::BlankLine;
            }
            self.padding = 0;
        }
        if gap > self.gap {
            self.gap = gap;
        }
    }

    /// Ends the line, or leaves an empty one if the line has already ended.
    pub fn break_line(&mut self) {
        self.separate(if self.gap >= Gap::Line { Gap::BlankLine } else { Gap::Line });
    }

    /// Writes text in which any run of white space is one space.
    pub fn write_collapsed(&mut self, text: &str) {
        for character in text.chars().filter(|c| !INVISIBLE.contains(c)) {
            match character {
                '\u{a0}' => self.padding += 1,
                _ if character.is_ascii_whitespace() => self.separate(Gap::Space),
                _ => self.write(character.encode_utf8(&mut [0; 4])),
            }
        }
    }

    /// Writes text with its spaces and line breaks.
    pub fn write_preformatted(&mut self, text: &str) {
        for (index, line) in text.split('\n').enumerate() {
            if index > 0 {
                self.break_line();
            }
            if !line.is_empty() {
                self.write(&line.replace('\u{a0}', " "));
            }
        }
    }

    /// Writes `text` as it is, after the gap that was asked for.
    pub fn write(&mut self, text: &str) {
        if self.is_full() {
            return;
        }
        match std::mem::take(&mut self.gap) {
            _ if self.text.is_empty() => self.start_line(),
            Gap::None => {}
            Gap::Space => self.text.push(' '),
            Gap::Line => self.next_line(),
            Gap::BlankLine => {
                self.write_blank_line();
                self.next_line();
            }
        }
        self.text.extend(std::iter::repeat_n(' ', std::mem::take(&mut self.padding)));
        self.text += text;
    }

    /// Writes `text` after a space on the line of the last word, even if that line has ended.
    pub fn append_to_line(&mut self, text: &str) {
        if !self.is_full() {
            self.text.push(' ');
            self.text += text;
        }
    }

    pub fn indent(&mut self, first_line: &str, other_lines: &str) {
        let (first_line, other_lines) = (first_line.to_owned(), other_lines.to_owned());
        self.indents.push(Indent { first_line, other_lines, is_started: false });
    }

    pub fn unindent(&mut self) {
        self.indents.pop();
    }

    pub fn position(&self) -> usize {
        self.text.len()
    }

    /// The words on the last line that were written after `position`.
    pub fn line_since(&self, position: usize) -> &str {
        &self.text[position.max(self.line_start)..]
    }

    pub fn is_full(&self) -> bool {
        self.text.len() >= MAX_PART_TEXT_BYTES
    }

    pub fn finish(self) -> String {
        self.text.lines().map(str::trim_end).collect::<Vec<_>>().join("\n")
    }

    /// The line has the marks of the quotes that are open both before and after it.
    fn write_blank_line(&mut self) {
        self.text.push('\n');
        let started = self.indents.iter().filter(|indent| indent.is_started);
        self.text.extend(started.map(|indent| &*indent.other_lines));
    }

    fn next_line(&mut self) {
        self.text.push('\n');
        self.start_line();
    }

    fn start_line(&mut self) {
        for indent in &mut self.indents {
            self.text += if indent.is_started { &indent.other_lines } else { &indent.first_line };
            indent.is_started = true;
        }
        self.line_start = self.text.len();
    }
}
