### What customers read, in English. The other files are translations of this one.

## Words that several pages use

close = Close
continue = Continue
dismiss = Dismiss
download = Download
next-page = Next page
no = No
option-none = None
reconnecting = Reconnecting…
search = Search
yes = Yes
person-anonymous = Anonymous
person-customer = Customer
person-deleted = Deleted user
person-guest = Guest
person-visitor = A visitor
status-open = Open
status-in-progress = In progress
status-resolved = Resolved
status-closed = Closed
time-just-now = just now
time-minutes-ago = { $count }m ago
time-hours-ago = { $count }h ago
time-days-ago = { $count }d ago

## The portal's header, and signing in

portal-name = { $company } support
portal-menu = Portal
portal-new-request = New request
portal-my-requests = My requests
portal-sign-in = Sign in
portal-sign-out = Sign out
sign-in-intro = There is no password. We mail you a link that opens your requests.
sign-in-email = Email
sign-in-send = Send me a link
sign-in-sent-title = Check your mail
sign-in-sent = If we have a request from that address, a link to sign in is on its way. It works once.
sign-in-continue = Continue to see your requests and reply to them.
sign-in-new-link = Get a new link

## The request form, and the list of requests

request-title = How can we help?
request-intro = Tell us what happened. You need no account.
request-name = Your name
request-email = Your email
request-email-hint = Without it, you can reply only from this browser, and only for a while.
request-subject = Subject
request-issue-type = Issue type
request-description = Description
request-send = Send request
request-received = We have your request.
requests-signed-in = Signed in as { $email }.
requests-of-browser = Those sent from this browser. Sign in to see all that were sent from your address.
requests-forget = Forget them in this browser
requests-search = Search your requests
requests-request = Request
requests-status = Status
requests-updated = Updated
requests-none = You have no requests yet.
requests-no-match = None of your requests has all of these words.
requests-no-match-yet = None of these requests matches. The next page has older ones.

## One request

# A time follows, such as "5m ago".
ticket-sent = Request #{ $number }, sent
ticket-keep-link = Keep this page's link to come back to it.
ticket-close = Close request
ticket-close-question = Close this request? It cannot be reopened.
ticket-now-closed = The request is closed.
ticket-closed = This request is closed. Do you need more help?
ticket-merged = We have combined this request with another one, so you need not send it again. To add something, reply to our email.
ticket-no-address = This request has no email address, so it cannot be answered from here.
ticket-send-new = Send a new request
ticket-sign-in-to-reply = To reply, sign in with the address that this request came from.
conversation-resolution = Resolution
conversation-edited = edited
conversation-quoted = Quoted text
conversation-earlier = Show earlier messages
conversation-latest = Show the latest messages
conversation-new-message = New message
conversation-message-deleted = Message deleted.
conversation-file-removed = File removed.
conversation-image-unreadable = This file cannot be shown. You can download it.
composer-label = Message
composer-placeholder = Write a reply…
composer-send = Send reply
upload-attach = Attach files
upload-drop = or drop them here
upload-running = Uploading { $file }
upload-too-large = { $file } is over the limit of 100 MiB.
upload-failed = The upload failed.
upload-remove = Remove
upload-try-again = Try again

## Errors

error-title-signed-out = Signed out
error-title-not-found = Not found
error-title-forbidden = Not allowed
error-title-not-sent = Not sent
error-title-other = That did not work
error-go-to-start = Go to the start
error-what-you-sent = What you sent
error-signed-out = You are not signed in. Sign in and try again.
error-not-found = There is nothing here, or you do not have access to it.
error-forbidden = You do not have permission to perform this action.
error-suspended = This company is suspended.
error-closed = This ticket is closed, and closed is final.
error-throttled = Too many tries. Wait { $seconds } seconds.
error-form-too-large = This form is over the limit of { $limit } bytes.
error-unavailable = Something went wrong on our side. Try again in a moment.
error-other-site = This form was sent from another site, or cookies are off. Go back, reload the page and try again.
error-not-saved = That was not saved. Go back to see it.
error-not-sent = That was not sent. Check your connection and try again.
field-required = This field is required.
field-taken = This is already in use.
field-too-long = Ensure this field has no more than { $limit } characters.
field-too-short = Ensure this field has at least { $limit } characters.
field-too-large = Ensure this field has no more than { $limit } bytes.
field-below-minimum = Ensure this value is at least { $limit }.
field-above-maximum = Ensure this value is at most { $limit }.
field-choice = "{ $given }" is not a valid choice. Choose one of: { $choices }.
field-pattern = Ensure this value matches { $pattern }
field-number = Not a valid number.
field-email = Enter a valid email address.
field-single-line = Enter a single line.
field-date = Enter a date as YYYY-MM-DD.
field-url = Enter an http or https URL.
field-phone = Enter a phone number of 3 to 20 digits.
field-invalid-link = This link is not valid, has expired or was already used.

## Mail

mail-acknowledgement = We have your request, and will get back to you. Its number is #{ $number }.
mail-request-resolved = Your request #{ $number } is resolved.
mail-request-closed = Your request #{ $number } is closed.
mail-labelled-link = { $label }: { $url }
mail-view-request = View your request
mail-request-footer = { $company }, request #{ $number }. You can reply to this mail.
mail-relayed-from = { $author } via { $company }
# Mail programs fold a quote only under the wording that is usual in the language.
mail-attribution = On { $time }, { $author } wrote:
# A strftime pattern. Its names of days and months are always English.
mail-time-pattern = %a, %-d %b %Y at %H:%M
mail-file-too-large = { $file } is too large for a mail.
mail-files-refused = The files could not be mailed.
mail-download-hint = Follow the link to download.
mail-sign-in-subject = Your link to sign in to { $company } support
mail-sign-in = To sign in to { $company } support, follow this link:
mail-new-address-subject = Your link to use this address with { $company } support
mail-new-address = To use this address with { $company } support, follow this link:
# The duration is one of the next two messages.
mail-link-footer = It works once, within { $duration }. If you did not expect this mail, ignore it.
mail-minutes =
    { $count ->
        [one] a minute
       *[other] { $count } minutes
    }
mail-hours =
    { $count ->
        [one] an hour
       *[other] { $count } hours
    }

## Ratings

rating-title = Rate our help
rating-question = How was our help?
rating-very-bad = Very bad
rating-bad = Bad
rating-okay = Okay
rating-good = Good
rating-very-good = Very good
rating-comment = Anything to add? (optional)
rating-send = Send rating
rating-thanks = Thank you for your rating.
rating-change = Change it
rating-sign-in = To rate our help, sign in, or follow a link in our email about the resolution.
rating-over = This request cannot be rated now.

## The help centre

articles-search = Search our articles
articles-results = Search results
articles-none = We found no article.
articles-heading = Articles
articles-other = Other articles
articles-all = All articles
articles-home = Help centre
articles-ask = Still need help?
articles-ask-link = Send us a request
articles-suggested = These articles may answer your question:
article-question = Did this article help?
article-thanks = Thank you for telling us.
article-updated = Updated
