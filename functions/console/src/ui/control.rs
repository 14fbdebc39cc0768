//! A builder for one form control: an input, textarea, select or checkbox.

use askama::Template;
use askama::filters::HtmlSafe;
use deskless_domain::id::DepartmentId;

use super::humanize;

/// One field of a form, with its label, hint and error.
#[derive(Template, Clone)]
#[template(path = "control.html")]
pub struct Control {
    pub(super) id: String,
    pub name: String,
    pub label: String,
    pub(super) kind: Kind,
    pub value: String,
    hint: String,
    placeholder: String,
    autocomplete: &'static str,
    width: &'static str,
    required: bool,
    autofocus: bool,
    is_staff_only: bool,
    pub(super) disabled: bool,
    pub error: String,
    /// The URL that suggests values for a text input.
    suggestions_url: &'static str,
    picker: Option<Picker>,
    /// What a select shows for a value that it no longer offers. By default, the value itself.
    unlisted_label: Option<&'static str>,
}

/// What makes a select searchable. The script `picker.js` reads it.
#[derive(Clone, Default)]
struct Picker {
    /// The URL that finds further options. Empty if the select has them all.
    search_url: String,
    /// The values that a search may find, and that the form would refuse.
    excluded: Vec<String>,
    /// Options that are rendered only while they are the chosen one.
    further_options: Vec<(String, String)>,
    /// The page that searches for a browser without scripts.
    fallback_url: String,
}

#[derive(Clone, PartialEq)]
pub(super) enum Kind {
    /// An `input` of this type.
    Input(&'static str),
    /// A `textarea` with this many rows.
    Textarea(u8),
    /// Values and their labels.
    Select(Vec<(String, String)>),
    Checkbox,
    /// A heading for the controls after it. It shows errors that concern the whole group.
    Heading,
}

impl Control {
    fn new(kind: Kind, name: &str, label: impl ToString) -> Self {
        Self {
            id: name.to_owned(),
            name: name.to_owned(),
            label: label.to_string(),
            kind,
            value: String::new(),
            hint: String::new(),
            placeholder: String::new(),
            autocomplete: "off",
            width: "",
            required: false,
            autofocus: false,
            is_staff_only: false,
            disabled: false,
            error: String::new(),
            suggestions_url: "",
            picker: None,
            unlisted_label: None,
        }
    }

    pub fn text(name: &str, label: impl ToString) -> Self {
        Self::input("text", name, label)
    }

    pub fn input(kind: &'static str, name: &str, label: impl ToString) -> Self {
        Self::new(Kind::Input(kind), name, label)
    }

    pub fn hidden(name: &str) -> Self {
        Self::input("hidden", name, "")
    }

    pub fn email(name: &str, label: &str) -> Self {
        Self::input("email", name, label)
    }

    pub fn current_password(name: &str, label: &str) -> Self {
        Self::input("password", name, label).autocomplete("current-password").required()
    }

    pub fn new_password(label: &str) -> Self {
        Self::input("password", "password", label).autocomplete("new-password").hint("At least 8 characters.")
    }

    pub fn textarea(name: &str, label: impl ToString, rows: u8) -> Self {
        Self::new(Kind::Textarea(rows), name, label)
    }

    pub fn select<V: ToString, L: ToString>(
        name: &str,
        label: impl ToString,
        options: impl IntoIterator<Item = (V, L)>,
    ) -> Self {
        let options = options.into_iter().map(|(value, label)| (value.to_string(), label.to_string()));
        Self::new(Kind::Select(options.collect()), name, label)
    }

    /// A select of enum values. Each label is derived from its value: `in_progress` becomes "In progress".
    pub fn enum_select<T: ToString + Copy>(name: &str, label: &str, all: &[T]) -> Self {
        Self::select(name, label, all.iter().map(|word| (*word, humanize::label(*word))))
    }

    pub fn checkbox(name: &str, label: &str, checked: bool) -> Self {
        Self::new(Kind::Checkbox, name, label).value(if checked { "on" } else { "" })
    }

    pub fn heading(name: &str, label: &str) -> Self {
        Self::new(Kind::Heading, name, label)
    }

    /// Puts an option for no value first.
    pub fn with_empty_option(self, label: &str) -> Self {
        self.prepend_option("", label)
    }

    /// Puts an option before a select's others.
    pub fn prepend_option(mut self, value: &str, label: &str) -> Self {
        if let Kind::Select(options) = &mut self.kind {
            options.insert(0, (value.to_owned(), label.to_owned()));
        }
        self
    }

    pub fn value(self, value: impl ToString) -> Self {
        let mut value = value.to_string();
        // Browsers strip line breaks from an input. Doing the same here keeps an untouched value from looking
        // edited.
        if matches!(self.kind, Kind::Input(_)) {
            value.retain(|c| c != '\r' && c != '\n');
        }
        Self { value, ..self }
    }

    pub fn optional_value(self, value: Option<impl ToString>) -> Self {
        match value {
            Some(value) => self.value(value),
            None => self,
        }
    }

    pub fn hint(self, hint: impl ToString) -> Self {
        Self { hint: hint.to_string(), ..self }
    }

    pub fn placeholder(self, placeholder: impl ToString) -> Self {
        Self { placeholder: placeholder.to_string(), ..self }
    }

    pub fn autocomplete(self, autocomplete: &'static str) -> Self {
        Self { autocomplete, ..self }
    }

    pub fn with_suggestions(self, suggestions_url: &'static str) -> Self {
        Self { suggestions_url, ..self }
    }

    /// Makes a select searchable, and renders only its first `shown` options and the chosen one.
    pub fn searchable(mut self, shown: usize) -> Self {
        if let Kind::Select(options) = &mut self.kind {
            let further_options = options.split_off(shown.min(options.len()));
            self.picker = Some(Picker { further_options, ..Picker::default() });
        }
        self
    }

    /// Lets a searchable select find options on the server, apart from the `excluded` values.
    pub fn with_remote_search(self, search_url: &str, fallback_url: String, excluded: Vec<String>) -> Self {
        let search_url = search_url.to_owned();
        Self {
            picker: self.picker.map(|picker| Picker { search_url, fallback_url, excluded, ..picker }),
            ..self
        }
    }

    /// Limits a picker's search to the members of `department`, if there is one.
    pub fn search_in_department(mut self, department: Option<DepartmentId>) -> Self {
        let picker = self.picker.as_mut().filter(|picker| !picker.search_url.is_empty());
        if let Some((picker, department)) = picker.zip(department) {
            picker.search_url += &format!("?department={department}");
        }
        self
    }

    pub fn unlisted_as(self, label: &'static str) -> Self {
        Self { unlisted_label: Some(label), ..self }
    }

    pub fn half_width(self) -> Self {
        Self { width: "half", ..self }
    }

    pub fn required(self) -> Self {
        self.required_if(true)
    }

    pub fn required_if(self, required: bool) -> Self {
        Self { required, ..self }
    }

    pub fn autofocus(self) -> Self {
        Self { autofocus: true, ..self }
    }

    /// Says beside the label that customers do not see this field.
    pub fn staff_only_if(self, is_staff_only: bool) -> Self {
        Self { is_staff_only, ..self }
    }

    pub fn enabled_if(self, enabled: bool) -> Self {
        Self { disabled: self.disabled || !enabled, ..self }
    }

    /// Prefixes the element's id with the form's, so that it is unique on a page with several forms.
    pub fn with_id_prefix(self, form: &str) -> Self {
        Self { id: format!("{form}-{}", self.name), ..self }
    }

    /// The value as the reader sees it.
    pub fn display_value(&self) -> &str {
        let Kind::Select(options) = &self.kind else { return &self.value };
        let further = self.picker.iter().flat_map(|picker| &picker.further_options);
        options
            .iter()
            .chain(further)
            .find(|(value, _)| *value == self.value)
            .map_or(self.unlisted_label.unwrap_or(&self.value), |(_, label)| label)
    }

    /// A value that is no longer offered still needs an option, or saving the form would replace it.
    fn is_unlisted(&self, options: &[(String, String)]) -> bool {
        !self.value.is_empty() && !options.iter().any(|(value, _)| *value == self.value)
    }
}

impl HtmlSafe for Control {}
