//! The words of an attribution, such as "On 3 May 2026 at 09:00, Al wrote:".

use super::WordList;

/// The first word, if the date comes first. The capital letter tells it from a word inside a sentence.
pub const OPENING: WordList = &[
    &["On", "At"],        // English
    &["Am"],              // German
    &["Le"],              // French
    &["El", "Em"],        // Spanish, Portuguese
    &["Il", "In"],        // Italian
    &["Op"],              // Dutch
    &["Den", "D.", "På"], // Swedish, Danish, Norwegian
    &["W", "Dnia"],       // Polish
    &["Dne", "Dňa"],      // Czech, Slovak
    &["Pe", "În"],        // Romanian
    &["Στις"],            // Greek
    &["Pada"],            // Indonesian
    &["Vào"],             // Vietnamese
    &["在"],              // Chinese
];

pub const VERBS: WordList = &[
    &["wrote", "writes", "quoting"],                              // English
    &["schrieb", "schrieben", "geschrieben", "zitat"],            // German
    &["écrit"],                                                   // French
    &["escribió", "escriure"],                                    // Spanish, Catalan
    &["escreveu"],                                                // Portuguese
    &["scritto"],                                                 // Italian
    &["schreef", "geschreven"],                                   // Dutch
    &["skrev"],                                                   // Swedish, Danish, Norwegian
    &["kirjoitti", "kirjutas"],                                   // Finnish, Estonian
    &["napisał", "napisała", "napisał(a)", "pisze"],              // Polish
    &["napsal", "napsala", "napsal(a)", "napísal", "napísal(a)"], // Czech, Slovak
    &["napisao", "napisala"],                                     // Croatian
    &["írta"],                                                    // Hungarian
    &["scris"],                                                   // Romanian
    &["написал", "написала", "написал(а)", "пишет", "писал(а)"],  // Russian
    &["написав", "написав(-ла)", "пише"],                         // Ukrainian
    &["έγραψε"],                                                  // Greek
    &["yazdı"],                                                   // Turkish
    &["מאת", "כתב/ה"],                                            // Hebrew
    &["كتب"],                                                     // Arabic
    &["menulis"],                                                 // Indonesian
    &["viết"],                                                    // Vietnamese
];

/// The verbs that end an attribution, and need no space before them.
pub const FINAL_VERBS: WordList = &[
    &["写道", "寫道"],                           // Chinese
    &["のメッセージ", "のメール", "書きました"], // Japanese
    &["작성", "작성하였습니다"],                 // Korean
    &["เขียนว่า"],                                 // Thai
];

/// The other words in lower case that a mail program puts between the date, the name and the verb.
pub const CONNECTING: WordList = &[
    &["on", "at", "am", "pm", "via", "from", "sent", "said"], // English
    &["um", "uhr", "von", "hat"],                             // German
    &["a", "à", "le"],                                        // French
    &["el", "de", "va", "às"],                                // Spanish, Catalan, Portuguese
    &["ha", "giorno", "data", "alle", "ore"],                 // Italian
    &["op", "om", "heeft", "het", "volgende"],                // Dutch
    &["den", "följande", "følgende"],                         // Swedish, Danish, Norwegian
    &["dniu", "użytkownik", "wiadomość", "przez"],            // Polish
    &["uživatel", "odesílatel", "používateľ"],                // Czech, Slovak
    &["je"],                                                  // Croatian
    &["ezt", "időpont", "időpontban"],                        // Hungarian
    &["пользователь", "користувач"],                          // Russian, Ukrainian
    &["ο/η"],                                                 // Greek
    &["tarihinde", "şunu", "şunları"],                        // Turkish
    &["vào", "lúc", "đã"],                                    // Vietnamese
];
