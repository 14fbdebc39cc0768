### What customers read, in French. The translation is model-written. It addresses the reader as "vous".

## Words that several pages use

close = Fermer
continue = Continuer
dismiss = Masquer
download = Télécharger
next-page = Page suivante
no = Non
option-none = Non précisé
reconnecting = Reconnexion…
search = Rechercher
yes = Oui
person-anonymous = Anonyme
person-customer = Client
person-deleted = Personne supprimée
person-guest = Invité
person-visitor = Un visiteur
status-open = Ouverte
status-in-progress = En cours
status-resolved = Résolue
status-closed = Fermée
time-just-now = à l’instant
time-minutes-ago = il y a { $count } min
time-hours-ago = il y a { $count } h
time-days-ago =
    { $count ->
        [one] il y a { $count } jour
       *[other] il y a { $count } jours
    }

## The portal's header, and signing in

portal-name = Assistance { $company }
portal-menu = Portail
portal-new-request = Nouvelle demande
portal-my-requests = Mes demandes
portal-sign-in = Se connecter
portal-sign-out = Se déconnecter
sign-in-intro = Pas besoin de mot de passe. Nous vous envoyons par e-mail un lien vers vos demandes.
sign-in-email = Adresse e-mail
sign-in-send = Recevoir un lien
sign-in-sent-title = Consultez vos e-mails
sign-in-sent = Si nous avons une demande venant de cette adresse, un lien de connexion est en route. Il ne sert qu’une fois.
sign-in-continue = Continuez pour voir vos demandes et y répondre.
sign-in-new-link = Recevoir un nouveau lien

## The request form, and the list of requests

request-title = Comment pouvons-nous vous aider ?
request-intro = Dites-nous ce qui s’est passé. Aucun compte n’est nécessaire.
request-name = Votre nom
request-email = Votre adresse e-mail
request-email-hint = Sans elle, vous ne pourrez répondre que depuis ce navigateur, et pendant un temps limité.
request-subject = Objet
request-issue-type = Type de demande
request-description = Description
request-send = Envoyer la demande
request-received = Nous avons bien reçu votre demande.
requests-signed-in = Session ouverte pour { $email }.
requests-of-browser = Celles envoyées depuis ce navigateur. Connectez-vous pour voir toutes celles de votre adresse.
requests-forget = Les oublier sur ce navigateur
requests-search = Rechercher dans vos demandes
requests-request = Demande
requests-status = État
requests-updated = Mise à jour
requests-none = Vous n’avez pas encore de demande.
requests-no-match = Aucune de vos demandes ne contient tous ces mots.
requests-no-match-yet = Aucune de ces demandes ne correspond. Les plus anciennes sont à la page suivante.

## One request

# A time follows, such as "5m ago".
ticket-sent = Demande #{ $number }, envoyée
ticket-keep-link = Gardez le lien de cette page pour y revenir.
ticket-close = Fermer la demande
ticket-close-question = Fermer cette demande ? Elle ne pourra pas être rouverte.
ticket-now-closed = La demande est fermée.
ticket-closed = Cette demande est fermée. Avez-vous encore besoin d’aide ?
ticket-merged = Nous avons regroupé cette demande avec une autre : inutile de la renvoyer. Pour ajouter quelque chose, répondez à notre e-mail.
ticket-no-address = Cette demande n’a pas d’adresse e-mail : il n’est donc pas possible d’y répondre ici.
ticket-send-new = Envoyer une nouvelle demande
ticket-sign-in-to-reply = Pour répondre, connectez-vous avec l’adresse d’où vient cette demande.
conversation-resolution = Solution
conversation-edited = modifié
conversation-quoted = Texte cité
conversation-earlier = Afficher les messages précédents
conversation-latest = Afficher les derniers messages
conversation-new-message = Nouveau message
conversation-message-deleted = Message supprimé.
conversation-file-removed = Fichier retiré.
conversation-image-unreadable = Ce fichier ne peut pas être affiché. Vous pouvez le télécharger.
composer-label = Message
composer-placeholder = Écrire une réponse…
composer-send = Envoyer la réponse
upload-attach = Joindre des fichiers
upload-drop = ou déposez-les ici
upload-running = Envoi de { $file }
upload-too-large = { $file } dépasse la limite de 100 Mio.
upload-failed = L’envoi a échoué.
upload-remove = Retirer
upload-try-again = Réessayer

## Errors

error-title-signed-out = Session fermée
error-title-not-found = Introuvable
error-title-forbidden = Non autorisé
error-title-not-sent = Non envoyé
error-title-other = Cela n’a pas fonctionné
error-go-to-start = Aller à l’accueil
error-what-you-sent = Ce que vous avez envoyé
error-signed-out = Aucune session n’est ouverte. Connectez-vous, puis réessayez.
error-not-found = Il n’y a rien ici, ou vous n’y avez pas accès.
error-forbidden = Vous n’avez pas le droit d’effectuer cette action.
error-suspended = Cette entreprise est suspendue.
error-closed = Cette demande est définitivement fermée.
error-throttled = Trop de tentatives. Attendez { $seconds } secondes.
error-form-too-large = Ce formulaire dépasse la limite de { $limit } octets.
error-unavailable = Une erreur s’est produite de notre côté. Réessayez dans un instant.
error-other-site = Ce formulaire vient d’un autre site, ou les cookies sont désactivés. Revenez en arrière, rechargez la page et réessayez.
error-not-saved = Cela n’a pas été enregistré. Revenez en arrière pour le voir.
error-not-sent = Cela n’a pas été envoyé. Vérifiez votre connexion et réessayez.
field-required = Ce champ est obligatoire.
field-taken = Cette valeur est déjà utilisée.
field-too-long = Saisissez au plus { $limit } caractères.
field-too-short = Saisissez au moins { $limit } caractères.
field-too-large = Ce texte ne doit pas dépasser { $limit } octets.
field-below-minimum = La valeur doit être au moins { $limit }.
field-above-maximum = La valeur doit être au plus { $limit }.
field-choice = « { $given } » n’est pas un choix possible. Choisissez parmi : { $choices }.
field-pattern = La valeur doit suivre ce modèle : { $pattern }
field-number = Saisissez un nombre.
field-email = Saisissez une adresse e-mail valide.
field-single-line = Saisissez une seule ligne.
field-date = Saisissez une date au format AAAA-MM-JJ.
field-url = Saisissez une adresse commençant par http ou https.
field-phone = Saisissez un numéro de téléphone de 3 à 20 chiffres.
field-invalid-link = Ce lien n’est pas valide, a expiré ou a déjà servi.

## Mail

mail-acknowledgement = Nous avons bien reçu votre demande et reviendrons vers vous. Elle porte le numéro #{ $number }.
mail-request-resolved = Votre demande #{ $number } est résolue.
mail-request-closed = Votre demande #{ $number } est fermée.
mail-labelled-link = { $label } : { $url }
mail-view-request = Voir votre demande
mail-request-footer = { $company }, demande #{ $number }. Vous pouvez répondre à cet e-mail.
mail-relayed-from = { $author } via { $company }
# Mail programs fold a quote only under the wording that is usual in the language.
mail-attribution = Le { $time }, { $author } a écrit :
# A strftime pattern. Its names of days and months are always English.
mail-time-pattern = %d/%m/%Y à %H:%M
mail-file-too-large = { $file } est trop volumineux pour un e-mail.
mail-files-refused = Les fichiers n’ont pas pu être envoyés par e-mail.
mail-download-hint = Suivez le lien pour télécharger.
mail-sign-in-subject = Votre lien de connexion à l’assistance { $company }
mail-sign-in = Pour vous connecter à l’assistance { $company }, suivez ce lien :
mail-new-address-subject = Confirmez cette adresse pour l’assistance { $company }
mail-new-address = Pour utiliser cette adresse avec l’assistance { $company }, suivez ce lien :
# The duration is one of the next two messages.
mail-link-footer = Ce lien ne sert qu’une fois et reste valable { $duration }. Si vous n’attendiez pas cet e-mail, ignorez-le.
mail-minutes =
    { $count ->
        [one] une minute
       *[other] { $count } minutes
    }
mail-hours =
    { $count ->
        [one] une heure
       *[other] { $count } heures
    }

## Ratings

rating-title = Évaluez notre aide
rating-question = Comment avez-vous trouvé notre aide ?
rating-very-bad = Très mauvaise
rating-bad = Mauvaise
rating-okay = Correcte
rating-good = Bonne
rating-very-good = Très bonne
rating-comment = Un commentaire ? (facultatif)
rating-send = Envoyer l’évaluation
rating-thanks = Merci pour votre évaluation.
rating-change = La modifier
rating-sign-in = Pour évaluer notre aide, connectez-vous ou suivez un lien dans notre e-mail annonçant la solution.
rating-over = Cette demande ne peut pas être évaluée pour le moment.

## The help centre

articles-search = Rechercher dans nos articles
articles-results = Résultats de la recherche
articles-none = Nous n’avons trouvé aucun article.
articles-heading = Articles
articles-other = Autres articles
articles-all = Tous les articles
articles-home = Centre d’aide
articles-ask = Besoin d’aide supplémentaire ?
articles-ask-link = Envoyez-nous une demande
articles-suggested = Ces articles répondent peut-être à votre question :
article-question = Cet article vous a-t-il été utile ?
article-thanks = Merci de votre réponse.
article-updated = Mis à jour
