### What customers read, in German. The translation is model-written. It addresses the reader as "Sie".

## Words that several pages use

close = Schließen
continue = Weiter
dismiss = Ausblenden
download = Herunterladen
next-page = Nächste Seite
no = Nein
option-none = Keine Angabe
reconnecting = Verbindung wird wiederhergestellt …
search = Suchen
yes = Ja
person-anonymous = Anonym
person-customer = Kunde
person-deleted = Gelöschte Person
person-guest = Gast
person-visitor = Ein Gast
status-open = Offen
status-in-progress = In Bearbeitung
status-resolved = Gelöst
status-closed = Geschlossen
time-just-now = gerade eben
time-minutes-ago = vor { $count } Min.
time-hours-ago = vor { $count } Std.
time-days-ago =
    { $count ->
        [one] vor { $count } Tag
       *[other] vor { $count } Tagen
    }

## The portal's header, and signing in

portal-name = { $company } Support
portal-menu = Portal
portal-new-request = Neue Anfrage
portal-my-requests = Meine Anfragen
portal-sign-in = Anmelden
portal-sign-out = Abmelden
sign-in-intro = Sie brauchen kein Passwort. Wir senden Ihnen per E-Mail einen Link zu Ihren Anfragen.
sign-in-email = E-Mail-Adresse
sign-in-send = Link senden
sign-in-sent-title = Sehen Sie in Ihr Postfach
sign-in-sent = Wenn uns eine Anfrage von dieser Adresse vorliegt, ist ein Anmeldelink unterwegs. Er funktioniert einmal.
sign-in-continue = Fahren Sie fort, um Ihre Anfragen zu sehen und zu beantworten.
sign-in-new-link = Neuen Link anfordern

## The request form, and the list of requests

request-title = Wie können wir helfen?
request-intro = Schildern Sie uns Ihr Anliegen. Sie brauchen kein Konto.
request-name = Ihr Name
request-email = Ihre E-Mail-Adresse
request-email-hint = Ohne sie können Sie nur in diesem Browser und nur für kurze Zeit antworten.
request-subject = Betreff
request-issue-type = Art der Anfrage
request-description = Beschreibung
request-send = Anfrage senden
request-received = Wir haben Ihre Anfrage erhalten.
requests-signed-in = Angemeldet als { $email }.
requests-of-browser = Anfragen aus diesem Browser. Melden Sie sich an, um alle Anfragen von Ihrer Adresse zu sehen.
requests-forget = Aus diesem Browser entfernen
requests-search = Ihre Anfragen durchsuchen
requests-request = Anfrage
requests-status = Status
requests-updated = Aktualisiert
requests-none = Sie haben noch keine Anfragen.
requests-no-match = Keine Ihrer Anfragen enthält alle diese Wörter.
requests-no-match-yet = Keine dieser Anfragen passt. Ältere stehen auf der nächsten Seite.

## One request

# A time follows, such as "5m ago".
ticket-sent = Anfrage #{ $number }, gesendet
ticket-keep-link = Bewahren Sie den Link zu dieser Seite auf, um sie wiederzufinden.
ticket-close = Anfrage schließen
ticket-close-question = Diese Anfrage schließen? Sie kann nicht wieder geöffnet werden.
ticket-now-closed = Die Anfrage ist geschlossen.
ticket-closed = Diese Anfrage ist geschlossen. Brauchen Sie weitere Hilfe?
ticket-merged = Wir haben diese Anfrage mit einer anderen zusammengeführt. Sie müssen sie nicht noch einmal senden. Um etwas zu ergänzen, antworten Sie auf unsere E-Mail.
ticket-no-address = Zu dieser Anfrage gibt es keine E-Mail-Adresse. Deshalb können Sie hier nicht antworten.
ticket-send-new = Neue Anfrage senden
ticket-sign-in-to-reply = Um zu antworten, melden Sie sich mit der Adresse an, von der diese Anfrage kam.
conversation-resolution = Lösung
conversation-edited = bearbeitet
conversation-quoted = Zitierter Text
conversation-earlier = Frühere Nachrichten anzeigen
conversation-latest = Neueste Nachrichten anzeigen
conversation-new-message = Neue Nachricht
conversation-message-deleted = Nachricht gelöscht.
conversation-file-removed = Datei entfernt.
conversation-image-unreadable = Diese Datei kann nicht angezeigt werden. Sie können sie herunterladen.
composer-label = Nachricht
composer-placeholder = Antwort schreiben …
composer-send = Antwort senden
upload-attach = Dateien anhängen
upload-drop = oder hier ablegen
upload-running = { $file } wird hochgeladen
upload-too-large = { $file } ist größer als die erlaubten 100 MiB.
upload-failed = Das Hochladen ist fehlgeschlagen.
upload-remove = Entfernen
upload-try-again = Erneut versuchen

## Errors

error-title-signed-out = Abgemeldet
error-title-not-found = Nicht gefunden
error-title-forbidden = Nicht erlaubt
error-title-not-sent = Nicht gesendet
error-title-other = Das hat nicht geklappt
error-go-to-start = Zur Startseite
error-what-you-sent = Ihre Eingaben
error-signed-out = Sie sind nicht angemeldet. Melden Sie sich an und versuchen Sie es erneut.
error-not-found = Hier gibt es nichts, oder Sie haben keinen Zugriff darauf.
error-forbidden = Dazu sind Sie nicht berechtigt.
error-suspended = Dieses Unternehmen ist gesperrt.
error-closed = Diese Anfrage ist endgültig geschlossen.
error-throttled = Zu viele Versuche. Warten Sie { $seconds } Sekunden.
error-form-too-large = Dieses Formular ist größer als die erlaubten { $limit } Bytes.
error-unavailable = Bei uns ist ein Fehler aufgetreten. Versuchen Sie es gleich noch einmal.
error-other-site = Dieses Formular wurde von einer anderen Website gesendet, oder Cookies sind ausgeschaltet. Gehen Sie zurück, laden Sie die Seite neu und versuchen Sie es erneut.
error-not-saved = Das wurde nicht gespeichert. Gehen Sie zurück, um es zu sehen.
error-not-sent = Das wurde nicht gesendet. Prüfen Sie Ihre Verbindung und versuchen Sie es erneut.
field-required = Bitte füllen Sie dieses Feld aus.
field-taken = Das wird bereits verwendet.
field-too-long = Geben Sie höchstens { $limit } Zeichen ein.
field-too-short = Geben Sie mindestens { $limit } Zeichen ein.
field-too-large = Dieser Text darf höchstens { $limit } Bytes lang sein.
field-below-minimum = Der Wert muss mindestens { $limit } sein.
field-above-maximum = Der Wert darf höchstens { $limit } sein.
field-choice = „{ $given }“ steht nicht zur Auswahl. Möglich sind: { $choices }.
field-pattern = Der Wert muss diesem Muster entsprechen: { $pattern }
field-number = Geben Sie eine Zahl ein.
field-email = Geben Sie eine gültige E-Mail-Adresse ein.
field-single-line = Geben Sie nur eine Zeile ein.
field-date = Geben Sie ein Datum in der Form JJJJ-MM-TT ein.
field-url = Geben Sie eine Adresse ein, die mit http oder https beginnt.
field-phone = Geben Sie eine Telefonnummer mit 3 bis 20 Ziffern ein.
field-invalid-link = Dieser Link ist ungültig, abgelaufen oder wurde schon verwendet.

## Mail

mail-acknowledgement = Wir haben Ihre Anfrage erhalten und melden uns bei Ihnen. Sie hat die Nummer #{ $number }.
mail-request-resolved = Ihre Anfrage #{ $number } ist gelöst.
mail-request-closed = Ihre Anfrage #{ $number } ist geschlossen.
mail-labelled-link = { $label }: { $url }
mail-view-request = Anfrage ansehen
mail-request-footer = { $company }, Anfrage #{ $number }. Sie können auf diese E-Mail antworten.
mail-relayed-from = { $author } über { $company }
# Mail programs fold a quote only under the wording that is usual in the language.
mail-attribution = Am { $time } schrieb { $author }:
# A strftime pattern. Its names of days and months are always English.
mail-time-pattern = %d.%m.%Y um %H:%M
mail-file-too-large = { $file } ist zu groß für eine E-Mail.
mail-files-refused = Die Dateien konnten nicht per E-Mail gesendet werden.
mail-download-hint = Folgen Sie zum Herunterladen dem Link.
mail-sign-in-subject = Ihr Anmeldelink für den Support von { $company }
mail-sign-in = Folgen Sie diesem Link, um sich beim Support von { $company } anzumelden:
mail-new-address-subject = Bestätigen Sie diese Adresse für den Support von { $company }
mail-new-address = Folgen Sie diesem Link, um diese Adresse beim Support von { $company } zu verwenden:
# The duration is one of the next two messages.
mail-link-footer = Der Link funktioniert einmal und gilt { $duration }. Wenn Sie diese E-Mail nicht erwartet haben, ignorieren Sie sie.
mail-minutes =
    { $count ->
        [one] eine Minute
       *[other] { $count } Minuten
    }
mail-hours =
    { $count ->
        [one] eine Stunde
       *[other] { $count } Stunden
    }

## Ratings

rating-title = Bewerten Sie unsere Hilfe
rating-question = Wie war unsere Hilfe?
rating-very-bad = Sehr schlecht
rating-bad = Schlecht
rating-okay = In Ordnung
rating-good = Gut
rating-very-good = Sehr gut
rating-comment = Möchten Sie etwas ergänzen? (optional)
rating-send = Bewertung senden
rating-thanks = Vielen Dank für Ihre Bewertung.
rating-change = Bewertung ändern
rating-sign-in = Um unsere Hilfe zu bewerten, melden Sie sich an oder folgen Sie einem Link in unserer E-Mail zur Lösung.
rating-over = Diese Anfrage kann jetzt nicht bewertet werden.

## The help centre

articles-search = Artikel durchsuchen
articles-results = Suchergebnisse
articles-none = Wir haben keinen Artikel gefunden.
articles-heading = Artikel
articles-other = Weitere Artikel
articles-all = Alle Artikel
articles-home = Hilfebereich
articles-ask = Brauchen Sie weitere Hilfe?
articles-ask-link = Senden Sie uns eine Anfrage
articles-suggested = Diese Artikel beantworten vielleicht Ihre Frage:
article-question = Hat Ihnen dieser Artikel geholfen?
article-thanks = Vielen Dank für Ihre Rückmeldung.
article-updated = Aktualisiert
