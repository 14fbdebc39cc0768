//! A mock of SES on loopback. It refuses any call that the template's IAM policy does not allow to `deliver`.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};

use axum::http::{Method, StatusCode, Uri};
use axum::response::{IntoResponse, Response};
use base64::prelude::{BASE64_STANDARD, Engine};
use deskless_local::Options;
use serde_json::{Value, json};
use tokio::net::TcpListener;

use super::{Mail, iam, text};

#[derive(Clone, Default)]
pub struct SesServer {
    url: String,
    state: Arc<Mutex<SesState>>,
}

#[derive(Default)]
struct SesState {
    /// Each domain's identity, as `GetEmailIdentity` gives it.
    identities: BTreeMap<String, Value>,
    sent: Vec<Mail>,
    omits_bodies: bool,
}

impl SesServer {
    pub async fn start() -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
        let server = Self { url: format!("http://{}", listener.local_addr().unwrap()), ..Self::default() };
        let state = server.state.clone();
        let handle = async move |method: Method, uri: Uri, body: String| {
            state.lock().unwrap().handle(
                &method,
                uri.path(),
                &serde_json::from_str(&body).unwrap_or_default(),
            )
        };
        tokio::spawn(axum::serve(listener, axum::Router::new().fallback(handle)).into_future());
        server
    }

    pub fn configure(&self, options: &mut Options) {
        options.has_outbox = false;
        for (name, value) in [
            ("AWS_ENDPOINT_URL_SESV2", self.url.as_str()),
            ("AWS_REGION", "us-east-1"),
            ("AWS_ACCESS_KEY_ID", "dummy"),
            ("AWS_SECRET_ACCESS_KEY", "dummy"),
            ("DESKLESS_TABLE", "deskless"),
        ] {
            options.environment.set(name, value);
        }
    }

    /// Creates the identity as the operator would, unless it exists.
    pub fn set_verified(&self, domain: &str, is_verified: bool) {
        let identities = &mut self.state.lock().unwrap().identities;
        identities.entry(domain.to_owned()).or_insert(json!({}))["VerifiedForSendingStatus"] =
            is_verified.into();
    }

    /// From now on a call has its effect, but the body of its response is missing.
    pub fn omit_response_bodies(&self) {
        self.state.lock().unwrap().omits_bodies = true;
    }

    pub fn domains(&self) -> Vec<String> {
        self.state.lock().unwrap().identities.keys().cloned().collect()
    }

    pub fn take_sent(&self) -> Vec<Mail> {
        std::mem::take(&mut self.state.lock().unwrap().sent)
    }
}

impl SesState {
    fn handle(&mut self, method: &Method, path: &str, request: &Value) -> Response {
        let named = path.strip_prefix("/v2/email/identities/").unwrap_or_default();
        let (actions, result): (&[&str], _) = match (method.as_str(), path) {
            ("POST", "/v2/email/outbound-emails") => (&["ses:SendRawEmail"], self.send(request)),
            ("POST", "/v2/email/identities") => {
                (&["ses:CreateEmailIdentity", "ses:TagResource"], Ok(self.create(request)))
            }
            ("GET", _) => {
                (&["ses:GetEmailIdentity"], self.identities.get(named).cloned().ok_or("NotFoundException"))
            }
            ("DELETE", _) => {
                (&["ses:DeleteEmailIdentity"], self.identities.remove(named).ok_or("NotFoundException"))
            }
            _ => (&["an unknown action"], Ok(Value::Null)),
        };
        let resource = "arn:${AWS::Partition}:ses:${AWS::Region}:${AWS::AccountId}:identity/example.com";
        let is_denied =
            actions.iter().any(|action| iam::missing_permission("deliver", action, resource).is_some());
        match if is_denied { Err("AccessDeniedException") } else { result } {
            Ok(_) if self.omits_bodies => StatusCode::OK.into_response(),
            Ok(body) => body.to_string().into_response(),
            Err(kind) => (StatusCode::BAD_REQUEST, [("x-amzn-errortype", kind)], "{}").into_response(),
        }
    }

    fn create(&mut self, request: &Value) -> Value {
        let identity = json!({"DkimAttributes": {"Tokens": ["a", "b", "c"]}, "Tags": request["Tags"]});
        self.identities.insert(text(&request["EmailIdentity"]), identity.clone());
        identity
    }

    fn send(&mut self, request: &Value) -> Result<Value, &'static str> {
        let mail = Mail::parse(&BASE64_STANDARD.decode(text(&request["Content"]["Raw"]["Data"])).unwrap());
        assert_eq!(request["Destination"], json!({"ToAddresses": [mail.to]}));
        let domain = mail.sender.rsplit('@').next().unwrap();
        let is_verified =
            self.identities.get(domain).is_some_and(|identity| identity["VerifiedForSendingStatus"] == true);
        if !is_verified && !domain.ends_with("localhost") {
            return Err("MessageRejected");
        }
        // SES replaces the `Message-ID` with its own.
        let id = uuid::Uuid::new_v4();
        let raw = mail.raw.replacen(&mail.header("Message-ID"), &format!("<{id}@email.amazonses.com>"), 1);
        self.sent.push(Mail { raw, ..mail });
        Ok(json!({"MessageId": id}))
    }
}
