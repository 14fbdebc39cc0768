//! The baseline for cold starts: a function that does one `GetItem` and nothing else.

use std::env::var;

use aws_sdk_dynamodb::config::{BehaviorVersion, Credentials, Region};
use aws_sdk_dynamodb::types::AttributeValue;
use aws_sdk_dynamodb::{Client, Config};
use lambda_http::{Error, Request, service_fn};

#[tokio::main(flavor = "current_thread")]
async fn main() -> Result<(), Error> {
    let credentials =
        Credentials::new(var("AWS_ACCESS_KEY_ID")?, var("AWS_SECRET_ACCESS_KEY")?, None, None, "bare");
    let config = Config::builder()
        .behavior_version(BehaviorVersion::latest())
        .region(Region::new(var("AWS_REGION")?))
        .endpoint_url(var("AWS_ENDPOINT_URL_DYNAMODB")?)
        .credentials_provider(credentials);
    let (client, table) = (&Client::from_conf(config.build()), &var("DESKLESS_TABLE")?);
    lambda_http::run(service_fn(|_: Request| async {
        let key = |text: &str| AttributeValue::S(text.to_owned());
        let get = client.get_item().table_name(table).key("pk", key("SLUG#bench")).key("sk", key("CLAIM"));
        Ok::<_, Error>(get.send().await?.item.ok_or("no item")?.len().to_string())
    }))
    .await
}
