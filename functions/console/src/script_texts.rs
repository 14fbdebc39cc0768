//! The module `texts.js`, which gives scripts their messages in the page's language.

use deskless_domain::locale::Locale;
use deskless_i18n::Translator;
use serde_json::{Map, Value, json};

pub const NAME: &str = "texts.js";

pub fn module() -> String {
    let in_language = |locale: &Locale| (locale.to_string(), texts(Translator::new(*locale)));
    let all: Map<_, _> = Locale::ALL.iter().map(in_language).collect();
    format!("export default {}[document.documentElement.lang];\n", Value::Object(all))
}

/// `texts.d.ts` declares the same names. A script replaces `%s`.
fn texts(translator: Translator) -> Value {
    json!({
        "close": translator.message("close"),
        "download": translator.message("download"),
        "fileTooLarge": translator.arg("file", "%s").message("upload-too-large"),
        "imageUnreadable": translator.message("conversation-image-unreadable"),
        "newMessage": translator.message("conversation-new-message"),
        "notSaved": translator.message("error-not-saved"),
        "notSent": translator.message("error-not-sent"),
        "reconnecting": translator.message("reconnecting"),
        "remove": translator.message("upload-remove"),
        "tryAgain": translator.message("upload-try-again"),
        "uploadFailed": translator.message("upload-failed"),
        "uploading": translator.arg("file", "%s").message("upload-running"),
        "writeReply": translator.message("composer-placeholder"),
    })
}
