//! An HTTP client for the console's pages.

use anyhow::{Context, Result, ensure};
use reqwest::header::{CONTENT_TYPE, COOKIE, SET_COOKIE};
use reqwest::redirect::Policy;

use crate::api::{PASSWORD, email_of};

pub struct ConsoleClient {
    http: reqwest::Client,
    url: String,
    pub session_cookie: String,
}

impl ConsoleClient {
    /// Signs in as someone whom [`crate::api::Api`] has registered.
    pub async fn sign_in(url: &str, name: &str) -> Result<Self> {
        let http = reqwest::Client::builder().no_proxy().redirect(Policy::none()).build()?;
        let form_url = format!("{url}/app/sign-in");
        let form_page = http.get(&form_url).send().await?;
        let csrf_cookie = first_cookie(&form_page)?;
        let html = form_page.text().await?;
        let (_, from_token) = html.split_once(r#"data-csrf=""#).context("the form has no token")?;
        let (csrf_token, _) = from_token.split_once('"').context("the token has no end")?;

        let form = format!("csrf={csrf_token}&email={}&password={PASSWORD}", email_of(name));
        let request = http.post(form_url).header(CONTENT_TYPE, "application/x-www-form-urlencoded");
        let signed_in = request.header(COOKIE, csrf_cookie).body(form).send().await?;
        Ok(Self { session_cookie: first_cookie(&signed_in)?, http, url: url.to_owned() })
    }

    /// Returns the page's HTML.
    pub async fn get(&self, path: &str) -> Result<String> {
        let request = self.http.get(format!("{}{path}", self.url)).header(COOKIE, &self.session_cookie);
        let response = request.send().await?;
        ensure!(response.status().is_success(), "{path} answered {}", response.status());
        Ok(response.text().await?)
    }
}

fn first_cookie(response: &reqwest::Response) -> Result<String> {
    let line = response.headers().get(SET_COOKIE).context("no cookie was set")?.to_str()?;
    Ok(line.split(';').next().unwrap_or_default().to_owned())
}
