//! The labels of a header block, without their colon.

use super::WordList;

pub const FROM: WordList = &[
    &["from"],                         // English
    &["von"],                          // German
    &["de", "expéditeur"],             // French, Spanish, Portuguese
    &["da", "mittente"],               // Italian
    &["van"],                          // Dutch
    &["från", "fra"],                  // Swedish, Danish, Norwegian
    &["lähettäjä", "saatja"],          // Finnish, Estonian
    &["od", "nadawca"],                // Polish, Czech, Slovak
    &["šalje"],                        // Croatian
    &["feladó"],                       // Hungarian
    &["de la", "expeditorul"],         // Romanian
    &["от", "от кого", "отправитель"], // Russian
    &["від", "від кого"],              // Ukrainian
    &["από"],                          // Greek
    &["kimden", "gönderen"],           // Turkish
    &["מאת"],                          // Hebrew
    &["من"],                           // Arabic
    &["dari"],                         // Indonesian
    &["từ"],                           // Vietnamese
    &["จาก"],                          // Thai
    &["发件人", "寄件者", "寄件人"],   // Chinese
    &["差出人", "送信元", "送信者"],   // Japanese
    &["보낸 사람", "보낸사람"],        // Korean
];

/// The labels of the date that mail programs write and people rarely do.
pub const SENT: WordList = &[
    &["sent"],                                            // English
    &["gesendet"],                                        // German
    &["envoyé", "envoyé le"],                             // French
    &["enviado", "enviado el", "enviados"],               // Spanish
    &["enviada", "enviada em", "enviado em", "enviadas"], // Portuguese
    &["inviato"],                                         // Italian
    &["verzonden", "verstuurd"],                          // Dutch
    &["skickat", "sendt"],                                // Swedish, Danish, Norwegian
    &["lähetetty", "saadetud"],                           // Finnish, Estonian
    &["wysłano", "wysłane"],                              // Polish
    &["odesláno", "odoslané"],                            // Czech, Slovak
    &["poslano"],                                         // Croatian
    &["elküldve", "küldve"],                              // Hungarian
    &["trimis"],                                          // Romanian
    &["отправлено"],                                      // Russian
    &["надіслано", "відправлено"],                        // Ukrainian
    &["στάλθηκε", "απεστάλη"],                            // Greek
    &["gönderildi", "gönderilen", "gönderme tarihi"],     // Turkish
    &["נשלח"],                                            // Hebrew
    &["تم الإرسال"],                                       // Arabic
    &["dikirim", "terkirim"],                             // Indonesian
    &["đã gửi"],                                          // Vietnamese
    &["ส่ง"],                                              // Thai
    &["发送时间", "已发送", "寄件日期", "傳送時間"],      // Chinese
    &["送信日時"],                                        // Japanese
    &["보낸 날짜", "보낸날짜"],                           // Korean
];

pub const DATE: WordList = &[
    &["date"],                  // English, French
    &["datum"],                 // German, Dutch, Swedish, Czech
    &["fecha"],                 // Spanish
    &["data"],                  // Italian, Portuguese, Polish
    &["dato"],                  // Danish, Norwegian
    &["päivämäärä", "päiväys"], // Finnish
    &["dátum"],                 // Hungarian, Slovak
    &["dată"],                  // Romanian
    &["дата"],                  // Russian, Ukrainian
    &["ημερομηνία"],            // Greek
    &["tarih"],                 // Turkish
    &["תאריך"],                 // Hebrew
    &["التاريخ"],               // Arabic
    &["tanggal"],               // Indonesian
    &["ngày"],                  // Vietnamese
    &["วันที่"],                   // Thai
    &["日期", "时间"],          // Chinese
    &["日付", "日時"],          // Japanese
    &["날짜"],                  // Korean
];

pub const TO: WordList = &[
    &["to"],                         // English
    &["an"],                         // German
    &["à", "pour"],                  // French
    &["para", "a"],                  // Spanish, Portuguese, Italian
    &["aan"],                        // Dutch
    &["till", "til"],                // Swedish, Danish, Norwegian
    &["vastaanottaja", "adressaat"], // Finnish, Estonian
    &["do", "adresat"],              // Polish
    &["komu", "pre"],                // Czech, Slovak
    &["prima"],                      // Croatian
    &["címzett"],                    // Hungarian
    &["către", "destinatarul"],      // Romanian
    &["кому"],                       // Russian, Ukrainian
    &["προς"],                       // Greek
    &["kime", "alıcı"],              // Turkish
    &["אל"],                         // Hebrew
    &["إلى"],                        // Arabic
    &["kepada"],                     // Indonesian
    &["đến", "tới"],                 // Vietnamese
    &["ถึง"],                         // Thai
    &["收件人", "收件者"],           // Chinese
    &["宛先", "送信先"],             // Japanese
    &["받는 사람", "받는사람"],      // Korean
];

pub const SUBJECT: WordList = &[
    &["subject"],                      // English
    &["betreff"],                      // German
    &["objet", "sujet"],               // French
    &["asunto"],                       // Spanish
    &["assunto"],                      // Portuguese
    &["oggetto"],                      // Italian
    &["onderwerp"],                    // Dutch
    &["ämne", "emne"],                 // Swedish, Danish, Norwegian
    &["aihe", "teema"],                // Finnish, Estonian
    &["temat"],                        // Polish
    &["předmět", "predmet", "naslov"], // Czech, Slovak, Croatian
    &["tárgy"],                        // Hungarian
    &["subiect", "subiectul"],         // Romanian
    &["тема"],                         // Russian, Ukrainian
    &["θέμα"],                         // Greek
    &["konu"],                         // Turkish
    &["נושא"],                         // Hebrew
    &["الموضوع"],                      // Arabic
    &["subjek", "perihal"],            // Indonesian
    &["chủ đề"],                       // Vietnamese
    &["เรื่อง"],                         // Thai
    &["主题", "主旨", "主題"],         // Chinese
    &["件名"],                         // Japanese
    &["제목"],                         // Korean
];

/// The labels that may be part of a block, but whose values do not matter here.
pub const OTHER: WordList = &[
    &["cc", "bcc", "reply-to", "reply to", "importance", "priority", "attachments", "organization"], // English
    &["message-id", "in-reply-to", "references", "sender", "mime-version", "content-type"], // Raw mail
    &["resent-from", "resent-date", "resent-to", "delivered-to", "return-path"], // Mail that was sent on
    &["kopie", "kopie (cc)", "antwort an", "wichtigkeit", "priorität", "anlagen", "organisation"], // German
    &["copie à", "cci", "répondre à", "pièces jointes"],                         // French
    &["cco", "responder a", "importancia", "importância", "prioridade", "anexos"], // Spanish, Portuguese
    &["ccn", "rispondi a", "priorità", "allegati"],                              // Italian
    &["antwoord aan", "urgentie", "bijlagen"],                                   // Dutch
    &["kopia", "svara till", "prioritet"],                                       // Swedish
    &["kopi", "svar til", "viktighet"],                                          // Danish, Norwegian
    &["kopio", "vastaus", "vastausosoite", "tärkeys"],                           // Finnish
    &["dw", "odpowiedź-do", "ważność"],                                          // Polish
    &["odpověď na", "důležitost", "kópia", "odpovedať-pre"],                     // Czech, Slovak
    &["odgovori na"],                                                            // Croatian
    &["másolat", "másolatot kap", "válaszcím"],                                  // Hungarian
    &["răspuns către"],                                                          // Romanian
    &["копия", "ответ-кому", "важность"],                                        // Russian
    &["копія", "кому відповісти"],                                               // Ukrainian
    &["κοιν."],                                                                  // Greek
    &["bilgi", "yanıt adresi", "önem"],                                          // Turkish
    &["抄送", "副本", "答复", "重要性"],                                         // Chinese
    &["返信先", "重要度"],                                                       // Japanese
    &["참조", "중요도"],                                                         // Korean
];
