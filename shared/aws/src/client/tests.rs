use std::net::SocketAddr;
use std::sync::atomic::{AtomicUsize, Ordering};

use axum::extract::ConnectInfo;
use axum::http::StatusCode;
use tokio::net::TcpListener;

use super::*;

fn config(endpoint: Option<&str>) -> AwsConfig {
    let session_token = Some("session/token=".to_owned());
    AwsConfig::new("eu-west-1".to_owned(), "key".to_owned(), "secret".to_owned(), session_token)
        .with_endpoint(endpoint)
}

fn signing_time() -> SystemTime {
    SystemTime::UNIX_EPOCH + Duration::from_secs(1_767_225_600)
}

fn request(method: Method, path: &str) -> Request {
    Request::new(method, path.to_owned())
}

/// The expected signatures in this test and the next were made with botocore, AWS's library for Python. Signing sends
/// nothing.
#[test]
fn each_service_gets_the_signature_that_it_expects() {
    let with_body = |method, path| request(method, path).body("application/json", "{}");
    let invoke = with_body(Method::POST, "/2015-03-31/functions/a%3Ab/invocations");
    for (service, endpoint, request, expected) in [
        (
            Service::Lambda,
            None,
            invoke.header("x-amz-invocation-type", "Event"),
            "4357949008a989f784dd013a8e03dade8c931306ebff1f98f13110b8d50e9650",
        ),
        (
            Service::Ses,
            None,
            request(Method::GET, "/v2/email/identities/example.com"),
            "c78751c4acc1c46a93e44636d669317af6370959df9df3df26f032fda48ba52d",
        ),
        (
            Service::WebSocketApi,
            Some("https://api.example.com/live/"),
            with_body(Method::POST, "/@connections/a%3D"),
            "b586eaeb245ad4b35bf05572ba0a2dcfa4da242e6ddd99771ef32df5d1fc084d",
        ),
        (
            Service::S3,
            None,
            with_body(Method::PUT, "/desk/a%20b"),
            "f39c4694b6d266429b9daaf7b2c6d831832f52d1fb81c33d7e52a3517122d266",
        ),
    ] {
        let signed =
            Client::new(config(endpoint), service).to_signed_request(&request, signing_time()).unwrap();
        let authorization = signed.headers().get("authorization").unwrap();
        assert_eq!(authorization.rsplit("Signature=").next(), Some(expected), "{service:?}");
    }
}

#[test]
fn a_presigned_url_covers_its_headers_and_query() {
    for (request, expected) in [
        (
            request(Method::PUT, "/desk/a%20b").header("content-length", "2"),
            "4beb6199cd8f5792d2cdbd160c0cdc2f09b54182194c33112554c124893c566e",
        ),
        (
            request(Method::GET, &format!("/desk/a?response-content-disposition={}", encode("a; b*=%41~"))),
            "a3d6c1bfd6c02a709b46ab7e8eb9f61db8319f04dd1d411db71c4a018b73e6cd",
        ),
    ] {
        let client = Client::new(config(None), Service::S3);
        let url = client.presign(&request, signing_time(), Duration::from_mins(1)).unwrap();
        assert!(url.contains(&format!("&X-Amz-Signature={expected}")), "{url}");
        assert!(url.contains("&X-Amz-Security-Token=session%2Ftoken%3D"), "{url}");
    }
}

/// Sends one request to a server on loopback that gives these statuses in turn. It never answers in place of a 0.
/// Returns the body or the error's status, and the number of attempts.
async fn send_to_server(
    client_of: fn(AwsConfig, Service) -> Client,
    statuses: &'static [u16],
) -> (Result<Bytes, Option<u16>>, usize) {
    let attempts = Arc::new(AtomicUsize::new(0));
    let counter = attempts.clone();
    let server = axum::Router::new().fallback(async move |body: String| {
        match StatusCode::from_u16(statuses[counter.fetch_add(1, Ordering::SeqCst)]) {
            Ok(status) => (status, body),
            Err(_) => std::future::pending().await,
        }
    });
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let endpoint = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(axum::serve(listener, server).into_future());

    let timeouts = Timeouts { attempt: Duration::from_secs(2), ..Timeouts::DEFAULT };
    let request = request(Method::POST, "/").body("text/plain", "Hello").timeouts(timeouts);
    let outcome = match client_of(config(Some(&endpoint)), Service::Lambda).send(request).await {
        Ok(response) => Ok(response.bytes().await.unwrap()),
        Err(error) => Err(error.status()),
    };
    (outcome, attempts.load(Ordering::SeqCst))
}

#[tokio::test]
async fn only_a_transient_failure_is_retried_and_at_most_three_times() {
    assert_eq!(send_to_server(Client::new, &[503, 429, 0, 200]).await, (Ok("Hello".into()), 4));
    assert_eq!(send_to_server(Client::new, &[500; 5]).await, (Err(Some(500)), 4));
    assert_eq!(send_to_server(Client::new, &[403, 200]).await, (Err(Some(403)), 1));
    assert_eq!(send_to_server(Client::new, &[301, 200]).await, (Err(Some(301)), 1));
}

#[tokio::test]
async fn a_client_without_retries_makes_one_attempt() {
    assert_eq!(send_to_server(Client::without_retries, &[500, 200]).await, (Err(Some(500)), 1));
    assert_eq!(send_to_server(Client::without_retries, &[0, 200]).await, (Err(None), 1));
}

#[tokio::test]
async fn a_connection_is_reused_after_throttling_but_not_after_a_server_error() {
    let peers = Arc::new(Mutex::new(Vec::new()));
    let seen = peers.clone();
    let server = axum::Router::new().fallback(async move |ConnectInfo(peer): ConnectInfo<SocketAddr>| {
        let mut seen = seen.lock().unwrap();
        seen.push(peer);
        StatusCode::from_u16([200, 429, 503, 200][seen.len() - 1]).unwrap()
    });
    let listener = TcpListener::bind("127.0.0.1:0").await.unwrap();
    let endpoint = format!("http://{}", listener.local_addr().unwrap());
    tokio::spawn(
        axum::serve(listener, server.into_make_service_with_connect_info::<SocketAddr>()).into_future(),
    );

    let client = Client::new(config(Some(&endpoint)), Service::Lambda);
    for _ in 0..2 {
        client.send(request(Method::POST, "/")).await.unwrap().bytes().await.unwrap();
    }
    let peers = peers.lock().unwrap();
    let is_reused: Vec<_> = peers.windows(2).map(|pair| pair[0] == pair[1]).collect();
    assert_eq!(is_reused, [true, true, false]);
}
