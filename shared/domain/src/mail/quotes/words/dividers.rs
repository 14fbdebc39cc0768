//! The titles of dividers, without their dashes or colon.

use super::WordList;

/// Replies have these titles. So do the forwards of some programs.
pub const ORIGINAL_MESSAGE: WordList = &[
    // English
    &["original message", "reply message", "original", "original mail", "original email"],
    // German
    &["ursprüngliche nachricht", "original-nachricht", "originalnachricht", "antwort nachricht"],
    // French
    &["message d'origine", "message original", "mail original", "e-mail d'origine"],
    // Spanish, Portuguese
    &["mensaje original", "mensagem original"],
    // Italian
    &["messaggio originale"],
    // Dutch
    &["oorspronkelijk bericht", "origineel bericht"],
    // Swedish
    &["ursprungligt meddelande", "originalmeddelande"],
    // Danish
    &["oprindelig meddelelse", "oprindelig besked", "original meddelelse"],
    // Norwegian
    &["opprinnelig melding", "original melding"],
    // Finnish, Estonian
    &["alkuperäinen viesti", "algne sõnum"],
    // Polish
    &["oryginalna wiadomość", "wiadomość oryginalna"],
    // Czech, Slovak
    &["původní zpráva", "původní e-mail", "pôvodná správa"],
    // Croatian
    &["izvorna poruka"],
    // Hungarian
    &["eredeti üzenet"],
    // Romanian
    &["mesaj original"],
    // Russian, Ukrainian
    &["исходное сообщение", "вихідне повідомлення"],
    // Greek
    &["αρχικό μήνυμα"],
    // Turkish
    &["özgün ileti", "orijinal mesaj", "orijinal ileti"],
    // Hebrew
    &["הודעה מקורית"],
    // Arabic
    &["الرسالة الأصلية"],
    // Indonesian
    &["pesan asli"],
    // Chinese
    &["原始邮件", "邮件原件", "原始郵件", "原始訊息", "回复的原邮件"],
    // Japanese
    &["元のメッセージ", "オリジナルメッセージ"],
    // Korean
    &["원본 메시지", "원본 메일"],
];

pub const FORWARDED_MESSAGE: WordList = &[
    // English
    &["forwarded message", "begin forwarded message", "forwarded email"],
    // German
    &[
        "weitergeleitete nachricht",
        "anfang der weitergeleiteten nachricht",
        "anfang der weitergeleiteten e-mail",
    ],
    // French
    &["message transféré", "message transmis", "début du message transféré", "début du message réexpédié"],
    // Spanish
    &["mensaje reenviado", "inicio del mensaje reenviado"],
    // Portuguese
    &[
        "mensagem encaminhada",
        "mensagem reencaminhada",
        "início da mensagem encaminhada",
        "início da mensagem reencaminhada",
    ],
    // Italian
    &["messaggio inoltrato", "inizio messaggio inoltrato"],
    // Dutch
    &["doorgestuurd bericht", "begin doorgestuurd bericht"],
    // Swedish
    &["vidarebefordrat meddelande", "vidarebefordrat mejl", "vidarebefordrat brev"],
    // Danish, Norwegian
    &["videresendt meddelelse", "start på videresendt besked", "videresendt melding"],
    // Finnish, Estonian
    &["välitetty viesti", "välitetty viesti alkaa", "edelleenlähetetty viesti", "edastatud sõnum"],
    // Polish
    &[
        "przekazana wiadomość",
        "wiadomość przesłana dalej",
        "treść przekazanej wiadomości",
        "początek przekazywanej wiadomości",
    ],
    // Czech
    &["přeposlaná zpráva", "začátek přeposílané zprávy"],
    // Slovak
    &["preposlaná správa", "začiatok preposlanej správy"],
    // Croatian
    &["proslijeđena poruka", "započni proslijeđenu poruku"],
    // Hungarian
    &["továbbított üzenet", "továbbított levél kezdete"],
    // Romanian
    &["mesaj redirecționat", "începe mesajul redirecționat"],
    // Russian
    &["пересылаемое сообщение", "перенаправленное сообщение", "начало переадресованного сообщения"],
    // Ukrainian
    &["переслане повідомлення", "перенаправлене повідомлення", "початок листа, що пересилається"],
    // Greek
    &["προωθημένο μήνυμα", "αρχή προωθημένου μηνύματος"],
    // Turkish
    &["iletilen ileti", "iletilmiş mesaj", "ileti başlangıcı", "yönlendirilmiş ileti"],
    // Hebrew
    &["הודעה שהועברה"],
    // Arabic
    &["الرسالة المعاد توجيهها"],
    // Indonesian
    &["pesan terusan", "pesan yang diteruskan"],
    // Chinese
    &[
        "转发的邮件",
        "转发的消息",
        "转发邮件信息",
        "下面是被转发的邮件",
        "轉寄的郵件",
        "轉寄郵件",
        "開始轉寄郵件",
    ],
    // Japanese
    &["転送メッセージ", "転送されたメッセージ", "メッセージを転送"],
    // Korean
    &["전달된 메시지", "전달된 메시지 시작"],
];

/// The beginnings of the titles of Mutt and Lotus Notes, which go on with a name.
pub const FORWARDED_BY: [&str; 2] = ["forwarded message from ", "forwarded by "];

pub const END_OF_FORWARD: WordList = &[
    &["end forwarded message", "end of forwarded message"], // English
];
