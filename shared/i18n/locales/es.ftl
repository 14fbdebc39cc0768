### What customers read, in Spanish. The translation is model-written. It addresses the reader as "usted".

## Words that several pages use

close = Cerrar
continue = Continuar
dismiss = Descartar
download = Descargar
next-page = Página siguiente
no = No
option-none = Sin especificar
reconnecting = Reconectando…
search = Buscar
yes = Sí
person-anonymous = Anónimo
person-customer = Cliente
person-deleted = Persona eliminada
person-guest = Invitado
person-visitor = Un visitante
status-open = Abierta
status-in-progress = En curso
status-resolved = Resuelta
status-closed = Cerrada
time-just-now = ahora mismo
time-minutes-ago = hace { $count } min
time-hours-ago = hace { $count } h
time-days-ago =
    { $count ->
        [one] hace { $count } día
       *[other] hace { $count } días
    }

## The portal's header, and signing in

portal-name = Soporte de { $company }
portal-menu = Portal
portal-new-request = Nueva solicitud
portal-my-requests = Mis solicitudes
portal-sign-in = Iniciar sesión
portal-sign-out = Cerrar sesión
sign-in-intro = No necesita contraseña. Le enviamos por correo un enlace a sus solicitudes.
sign-in-email = Correo electrónico
sign-in-send = Enviarme un enlace
sign-in-sent-title = Revise su correo
sign-in-sent = Si tenemos una solicitud de esa dirección, le llegará un enlace para iniciar sesión. Solo sirve una vez.
sign-in-continue = Continúe para ver sus solicitudes y responder a ellas.
sign-in-new-link = Pedir un enlace nuevo

## The request form, and the list of requests

request-title = ¿En qué podemos ayudarle?
request-intro = Cuéntenos qué ha pasado. No necesita una cuenta.
request-name = Su nombre
request-email = Su correo electrónico
request-email-hint = Sin él, solo podrá responder desde este navegador y durante un tiempo limitado.
request-subject = Asunto
request-issue-type = Tipo de solicitud
request-description = Descripción
request-send = Enviar solicitud
request-received = Hemos recibido su solicitud.
requests-signed-in = Sesión iniciada como { $email }.
requests-of-browser = Las enviadas desde este navegador. Inicie sesión para ver todas las de su dirección.
requests-forget = Olvidarlas en este navegador
requests-search = Buscar en sus solicitudes
requests-request = Solicitud
requests-status = Estado
requests-updated = Actualizada
requests-none = Todavía no tiene solicitudes.
requests-no-match = Ninguna de sus solicitudes contiene todas estas palabras.
requests-no-match-yet = Ninguna de estas solicitudes coincide. En la página siguiente hay otras más antiguas.

## One request

# A time follows, such as "5m ago".
ticket-sent = Solicitud #{ $number }, enviada
ticket-keep-link = Guarde el enlace de esta página para volver a ella.
ticket-close = Cerrar solicitud
ticket-close-question = ¿Cerrar esta solicitud? No se podrá reabrir.
ticket-now-closed = La solicitud está cerrada.
ticket-closed = Esta solicitud está cerrada. ¿Necesita más ayuda?
ticket-merged = Hemos unido esta solicitud a otra, así que no hace falta que la envíe de nuevo. Para añadir algo, responda a nuestro correo.
ticket-no-address = Esta solicitud no tiene dirección de correo, por lo que no se puede responder desde aquí.
ticket-send-new = Enviar una nueva solicitud
ticket-sign-in-to-reply = Para responder, inicie sesión con la dirección desde la que llegó esta solicitud.
conversation-resolution = Solución
conversation-edited = editado
conversation-quoted = Texto citado
conversation-earlier = Mostrar mensajes anteriores
conversation-latest = Mostrar los últimos mensajes
conversation-new-message = Mensaje nuevo
conversation-message-deleted = Mensaje eliminado.
conversation-file-removed = Archivo eliminado.
conversation-image-unreadable = Este archivo no se puede mostrar. Puede descargarlo.
composer-label = Mensaje
composer-placeholder = Escriba una respuesta…
composer-send = Enviar respuesta
upload-attach = Adjuntar archivos
upload-drop = o suéltelos aquí
upload-running = Subiendo { $file }
upload-too-large = { $file } supera el límite de 100 MiB.
upload-failed = No se pudo subir el archivo.
upload-remove = Quitar
upload-try-again = Reintentar

## Errors

error-title-signed-out = Sesión cerrada
error-title-not-found = No encontrado
error-title-forbidden = No permitido
error-title-not-sent = No enviado
error-title-other = No ha funcionado
error-go-to-start = Ir al inicio
error-what-you-sent = Lo que envió
error-signed-out = No ha iniciado sesión. Inicie sesión e inténtelo de nuevo.
error-not-found = Aquí no hay nada, o usted no tiene acceso.
error-forbidden = No tiene permiso para realizar esta acción.
error-suspended = Esta empresa está suspendida.
error-closed = Esta solicitud está cerrada de forma definitiva.
error-throttled = Demasiados intentos. Espere { $seconds } segundos.
error-form-too-large = Este formulario supera el límite de { $limit } bytes.
error-unavailable = Se ha producido un error por nuestra parte. Inténtelo de nuevo en un momento.
error-other-site = Este formulario se envió desde otro sitio, o las cookies están desactivadas. Vuelva atrás, recargue la página e inténtelo de nuevo.
error-not-saved = No se ha guardado. Vuelva atrás para verlo.
error-not-sent = No se ha enviado. Compruebe su conexión e inténtelo de nuevo.
field-required = Este campo es obligatorio.
field-taken = Este valor ya está en uso.
field-too-long = Escriba { $limit } caracteres como máximo.
field-too-short = Escriba { $limit } caracteres como mínimo.
field-too-large = Este texto no puede superar los { $limit } bytes.
field-below-minimum = El valor debe ser { $limit } como mínimo.
field-above-maximum = El valor debe ser { $limit } como máximo.
field-choice = «{ $given }» no es una opción válida. Elija entre: { $choices }.
field-pattern = El valor debe seguir este patrón: { $pattern }
field-number = Escriba un número.
field-email = Escriba una dirección de correo válida.
field-single-line = Escriba una sola línea.
field-date = Escriba una fecha con el formato AAAA-MM-DD.
field-url = Escriba una dirección que empiece por http o https.
field-phone = Escriba un número de teléfono de 3 a 20 cifras.
field-invalid-link = Este enlace no es válido, ha caducado o ya se ha usado.

## Mail

mail-acknowledgement = Hemos recibido su solicitud y le responderemos. Su número es el #{ $number }.
mail-request-resolved = Su solicitud #{ $number } está resuelta.
mail-request-closed = Su solicitud #{ $number } está cerrada.
mail-labelled-link = { $label }: { $url }
mail-view-request = Ver su solicitud
mail-request-footer = { $company }, solicitud #{ $number }. Puede responder a este correo.
mail-relayed-from = { $author } a través de { $company }
# Mail programs fold a quote only under the wording that is usual in the language.
mail-attribution = El { $time }, { $author } escribió:
# A strftime pattern. Its names of days and months are always English.
mail-time-pattern = %d/%m/%Y a las %H:%M
mail-file-too-large = { $file } es demasiado grande para un correo.
mail-files-refused = No se han podido enviar los archivos por correo.
mail-download-hint = Siga el enlace para descargar.
mail-sign-in-subject = Su enlace para acceder al soporte de { $company }
mail-sign-in = Para acceder al soporte de { $company }, siga este enlace:
mail-new-address-subject = Confirme esta dirección para el soporte de { $company }
mail-new-address = Para usar esta dirección con el soporte de { $company }, siga este enlace:
# The duration is one of the next two messages.
mail-link-footer = El enlace solo sirve una vez y es válido durante { $duration }. Si no esperaba este correo, ignórelo.
mail-minutes =
    { $count ->
        [one] un minuto
       *[other] { $count } minutos
    }
mail-hours =
    { $count ->
        [one] una hora
       *[other] { $count } horas
    }

## Ratings

rating-title = Valore nuestra ayuda
rating-question = ¿Qué le ha parecido nuestra ayuda?
rating-very-bad = Muy mala
rating-bad = Mala
rating-okay = Aceptable
rating-good = Buena
rating-very-good = Muy buena
rating-comment = ¿Desea añadir algo? (opcional)
rating-send = Enviar valoración
rating-thanks = Gracias por su valoración.
rating-change = Cambiarla
rating-sign-in = Para valorar nuestra ayuda, inicie sesión o siga un enlace de nuestro correo con la solución.
rating-over = Esta solicitud no se puede valorar ahora.

## The help centre

articles-search = Buscar en nuestros artículos
articles-results = Resultados de la búsqueda
articles-none = No hemos encontrado ningún artículo.
articles-heading = Artículos
articles-other = Otros artículos
articles-all = Todos los artículos
articles-home = Centro de ayuda
articles-ask = ¿Necesita más ayuda?
articles-ask-link = Envíenos una solicitud
articles-suggested = Puede que estos artículos respondan a su pregunta:
article-question = ¿Le ha resultado útil este artículo?
article-thanks = Gracias por su respuesta.
article-updated = Actualizado
