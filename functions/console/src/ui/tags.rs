//! Tags in a text box. Commas separate them, and `\,` is a comma inside a tag.

use deskless_domain::input::{Field, Input};
use deskless_domain::tickets::Tag;

use crate::browser::Params;

pub fn join(tags: &[Tag]) -> String {
    // The space keeps a final backslash from escaping the comma after it.
    let escape = |tag: &Tag| {
        let space = if tag.as_str().ends_with('\\') { " " } else { "" };
        format!("{}{space}", tag.as_str().replace(',', "\\,"))
    };
    tags.iter().map(escape).collect::<Vec<_>>().join(", ")
}

pub fn split(text: &str) -> Vec<String> {
    let mut tags: Vec<String> = Vec::new();
    for part in text.split(',') {
        match tags.last_mut().filter(|tag| tag.ends_with('\\')) {
            Some(tag) => tag.replace_range(tag.len() - 1.., &format!(",{part}")),
            None => tags.push(part.to_owned()),
        }
    }
    tags.iter().map(|tag| tag.trim().to_owned()).filter(|tag| !tag.is_empty()).collect()
}

pub fn read<T: Input>(form_data: &Params, name: &'static str) -> Field<T> {
    Field::read(name, form_data.get(name).map(|text| split(text).into()).as_ref())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_tags_come_back_as_they_were_shown() {
        let names = ["Acme, Inc", "c:\\", "a\\,b", ",", "x,", "vip"];
        assert_eq!(split(&join(&names.map(|name| Tag::parse(name).unwrap()))), names);
        assert_eq!(split(" a,b , ,"), ["a", "b"]);
    }
}
