//! A browser without JavaScript. It keeps cookies, follows redirects and submits forms.

use std::collections::BTreeMap;
use std::sync::Mutex;

use scraper::{ElementRef, Html, Selector};

use super::{Client, PASSWORD, Response, TestApp};

pub struct Browser {
    client: Client,
    /// By path and name.
    cookies: Mutex<BTreeMap<(String, String), String>>,
}

pub struct Page {
    pub url: String,
    pub response: Response,
    html: Html,
}

type Fields = Vec<(String, String)>;

impl TestApp {
    pub fn browser(&self) -> Browser {
        Browser { client: self.anon.clone(), cookies: Mutex::default() }
    }

    /// Returns a browser in which `person` is signed in to the console.
    pub async fn signed_in_browser(&self, person: &Client) -> Browser {
        let browser = self.browser();
        browser
            .send_form("/app/sign-in", "sign-in", &[("email", &person.email), ("password", PASSWORD)])
            .await
            .is(200);
        browser
    }
}

impl Browser {
    /// The same browser with this `Accept-Language` header.
    pub fn with_languages(self, languages: &str) -> Self {
        Self { client: self.client.with_header("accept-language", languages), ..self }
    }

    /// Another browser with the same cookies.
    pub fn copy(&self) -> Self {
        Self { client: self.client.clone(), cookies: Mutex::new(self.cookies.lock().unwrap().clone()) }
    }

    pub async fn get(&self, url: &str) -> Page {
        self.follow(url, self.request("GET", url, &[], &[]).await).await
    }

    /// Opens `url` and submits the form with this `id`. The values in `typed` replace the form's own.
    pub async fn send_form(&self, url: &str, id: &str, typed: &[(&str, &str)]) -> Page {
        self.submit(&self.get(url).await, &format!("#{id}"), typed).await
    }

    /// Opens `url` and submits the form whose action ends with `action`.
    pub async fn press(&self, url: &str, action: &str) -> Page {
        self.submit(&self.get(url).await, &format!("form[action$='{action}']"), &[]).await
    }

    pub async fn submit(&self, page: &Page, form: &str, typed: &[(&str, &str)]) -> Page {
        let (action, fields) = page.form(form, typed);
        self.follow(&action, self.request("POST", &action, &fields, &[]).await).await
    }

    pub async fn request(
        &self,
        method: &str,
        url: &str,
        fields: &[(String, String)],
        headers: &[(&str, &str)],
    ) -> Response {
        let sent: Vec<_> = (self.cookies.lock().unwrap().iter())
            .filter(|((path, _), _)| url.starts_with(path))
            .map(|((_, name), value)| format!("{name}={value}"))
            .collect();
        let client = self.client.with_header("cookie", &sent.join("; "));
        let client = client.with_header("content-type", "application/x-www-form-urlencoded");
        let client = headers.iter().fold(client, |client, (name, value)| client.with_header(name, value));
        let body = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields).finish();
        let response = client.send(method, url, body).await;
        for line in response.headers.get_all("set-cookie") {
            let cookie = cookie::Cookie::parse(line.to_str().unwrap()).unwrap();
            let key = (cookie.path().unwrap().to_owned(), cookie.name().to_owned());
            self.cookies.lock().unwrap().insert(key, cookie.value().to_owned());
        }
        response
    }

    pub fn cookie(&self, path: &str, name: &str) -> String {
        self.cookies.lock().unwrap()[&(path.to_owned(), name.to_owned())].clone()
    }

    async fn follow(&self, url: &str, mut response: Response) -> Page {
        let mut url = url.to_owned();
        while (300..400).contains(&response.status) {
            url = response.header("location").to_owned();
            response = self.request("GET", &url, &[], &[]).await;
        }
        Page { url, html: Html::parse_document(&response.text()), response }
    }
}

impl Page {
    #[track_caller]
    pub fn is(self, status: u16) -> Self {
        assert_eq!(
            self.response.status,
            status,
            "{}: {:?}",
            self.response.request,
            self.texts(".error, .alert, .banner, .auth-page")
        );
        self
    }

    pub fn texts(&self, selector: &str) -> Vec<String> {
        let words = |found: ElementRef| {
            found.text().collect::<String>().split_whitespace().collect::<Vec<_>>().join(" ")
        };
        self.html.select(&Selector::parse(selector).unwrap()).map(words).collect()
    }

    pub fn text(&self, selector: &str) -> String {
        self.texts(selector).join(" ")
    }

    pub fn attributes(&self, selector: &str, name: &str) -> Vec<String> {
        let selector = Selector::parse(selector).unwrap();
        self.html.select(&selector).filter_map(|found| Some(found.attr(name)?.to_owned())).collect()
    }

    /// What the form would send for `name`.
    pub fn value(&self, form: &str, name: &str) -> String {
        self.form(form, &[]).1.into_iter().find(|(other, _)| other == name).unwrap_or_default().1
    }

    /// Returns the form's action and the fields that it would submit. An empty value in `typed` clears a
    /// checkbox.
    #[track_caller]
    pub fn form(&self, selector: &str, typed: &[(&str, &str)]) -> (String, Fields) {
        let [wanted, controls, options, selected] =
            [selector, "input[name], textarea, select", "option", "[selected]"]
                .map(|text| Selector::parse(text).unwrap());
        let form =
            self.html.select(&wanted).next().unwrap_or_else(|| panic!("no {selector} on {}", self.url));
        let value = |control: ElementRef| match (control.value().name(), control.attr("type")) {
            ("textarea", _) => Some(control.text().collect::<String>().replace('\n', "\r\n")),
            ("select", _) => control
                .select(&selected)
                .chain(control.select(&options))
                .next()?
                .attr("value")
                .map(str::to_owned),
            (_, Some("checkbox" | "radio")) => {
                control.attr("checked").map(|_| control.attr("value").unwrap_or("on").to_owned())
            }
            _ => control.attr("value").map(str::to_owned),
        };
        let enabled = form.select(&controls).filter(|control| control.attr("disabled").is_none());
        let mut fields: Fields =
            enabled.filter_map(|control| Some((control.attr("name")?.to_owned(), value(control)?))).collect();
        fields.retain(|(name, _)| !typed.iter().any(|(other, _)| other == name));
        let is_box =
            |name| !self.attributes(&format!("{selector} [type=checkbox][name='{name}']"), "name").is_empty();
        let given = typed.iter().filter(|(name, value)| !value.is_empty() || !is_box(*name));
        fields.extend(given.map(|(name, value)| (name.to_string(), value.to_string())));
        (form.attr("action").unwrap().to_owned(), fields)
    }
}
