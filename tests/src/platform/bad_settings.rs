//! A malformed setting is refused when the stack is deployed. One that gets through raises an alarm.

use deskless_app::runtime::environment::Environment;
use deskless_local::template::TEMPLATE;
use regex::Regex;
use serde_json::{Value, json};

use crate::harness::lambda_runtime::{invoke_stream, invoke_with};
use crate::harness::{TestApp, assert_has, text};

/// A template parameter that becomes a function's variable.
struct Parameter {
    name: &'static str,
    variable: &'static str,
    valid: &'static [&'static str],
    malformed: &'static [&'static str],
}

const PARAMETERS: [Parameter; 8] = [
    Parameter {
        name: "SignUpOpen",
        variable: "DESKLESS_SIGN_UP_OPEN",
        valid: &["true", "false"],
        malformed: &["no", "False"],
    },
    Parameter {
        name: "MailDailyLimit",
        variable: "DESKLESS_MAIL_DAILY_LIMIT",
        valid: &["0", "200"],
        malformed: &["-1", "many", "99999999999"],
    },
    Parameter {
        name: "SmtpDomains",
        variable: "DESKLESS_MAIL_SMTP_DOMAINS",
        valid: &["a.example, b.example=acme,"],
        malformed: &["localhost", "a.example b.example", "a.example="],
    },
    Parameter {
        name: "MailFrom",
        variable: "DESKLESS_MAIL_FROM",
        valid: &[
            "desk+1@example.com",
            "<desk@localhost>",
            "Help Desk <desk@example.com>",
            r#""Acme, \"Inc.\"" <o'neil@example.com>"#,
            "Büro J. Groß<büro@bücher.example>",
        ],
        malformed: &[
            "Help",
            "example.com",
            "desk@",
            "desk@example.com.",
            "Help desk@example.com",
            "Help <desk@example.com",
            "Acme, Inc. <desk@example.com>",
            "a@example.com,b@example.com",
            "mailto:desk@example.com",
        ],
    },
    Parameter {
        name: "SmtpUrl",
        variable: "DESKLESS_SMTP_URL",
        valid: &[
            "smtps://me@example.com:p%2Fw@mail.example.com:465",
            "smtp://mail.example.com:587?tls=required",
            "smtp://mail.example.com/hello?tls=opportunistic",
            "SMTP://[::1]:25",
        ],
        malformed: &[
            "none",
            "mail.example.com:587",
            "https://mail.example.com",
            "smtps://",
            "smtps://user:pass/word@mail.example.com",
            "smtps://mail.example.com:port",
            "smtp://mail.example.com?tls=true",
        ],
    },
    Parameter {
        name: "MailDomain",
        variable: "DESKLESS_MAIL_DOMAIN",
        valid: &["Help-1.example.com", "bücher.example"],
        malformed: &["localhost", "@example.com", "desk@example.com", "https://example.com", "example.com."],
    },
    Parameter {
        name: "PublicUrl",
        variable: "DESKLESS_PUBLIC_URL",
        valid: &["https://desk.example.com/", "http://localhost:8000/desk"],
        malformed: &["desk.example.com", "https://", " "],
    },
    Parameter {
        name: "CorsOrigins",
        variable: "DESKLESS_CORS_ORIGINS",
        valid: &["*", "https://a.example.com/, capacitor://localhost:3000,"],
        malformed: &["a.example.com", "https://a.example.com/app", "https://a.example https://b.example"],
    },
];

impl Parameter {
    /// CloudFormation matches the whole value.
    fn pattern(&self) -> Regex {
        let pattern = TEMPLATE.0["Parameters"][self.name]["AllowedPattern"].as_str().expect(self.name);
        Regex::new(&format!("^(?:{pattern})$")).unwrap()
    }

    /// Builds `deliver`, which reads all of these settings. Building it makes no network call.
    fn is_accepted_by_the_code(&self, value: &str) -> bool {
        let mut environment = Environment::default();
        for name in ["AWS_REGION", "AWS_ACCESS_KEY_ID", "AWS_SECRET_ACCESS_KEY", "DESKLESS_TABLE"] {
            environment.set(name, "test");
        }
        environment.set("AWS_ENDPOINT_URL", "http://127.0.0.1:0");
        environment.set("DESKLESS_PUBLIC_URL", "https://desk.example.com");
        environment.set("DESKLESS_MAIL_FROM", "desk@example.com");
        environment.set(self.variable, value);
        #[expect(clippy::disallowed_methods, reason = "this stands in for the function's start-up")]
        let worker = environment.worker().unwrap();
        deskless_fn_deliver::deliverer(worker, &environment, None).is_ok()
    }
}

/// `value` with one character left out, or one put in, at each position.
fn variations(value: &str) -> Vec<String> {
    let mut variations = Vec::new();
    for (at, character) in value.char_indices().chain([(value.len(), '\0')]) {
        let (head, tail) = value.split_at(at);
        variations.push(format!("{head}{}", tail.strip_prefix(character).unwrap_or(tail)));
        variations.extend(r#" "(),.:;<>@[\]/?#%*_-é"#.chars().map(|extra| format!("{head}{extra}{tail}")));
    }
    variations
}

#[test]
fn the_template_and_the_code_agree_on_valid_and_malformed_values() {
    for parameter in PARAMETERS {
        let pattern = parameter.pattern();
        for (values, expected) in [(parameter.valid, true), (parameter.malformed, false)] {
            for value in values {
                assert_eq!(parameter.is_accepted_by_the_code(value), expected, "the code, on {value:?}");
                assert_eq!(pattern.is_match(value), expected, "the template, on {value:?}");
            }
        }
        for value in ["", "{{resolve:secretsmanager:desk:SecretString:value}}"] {
            assert!(pattern.is_match(value), "{} refuses {value:?}", parameter.name);
        }
    }
}

#[test]
fn the_template_refuses_no_value_that_the_code_accepts() {
    for parameter in PARAMETERS {
        let pattern = parameter.pattern();
        let mut values: Vec<_> = parameter.valid.iter().flat_map(|value| variations(value)).collect();
        values.retain(|value| !pattern.is_match(value));
        assert!(!values.is_empty(), "{} refuses nothing", parameter.name);
        values.retain(|value| parameter.is_accepted_by_the_code(value));
        assert_eq!(values, Vec::<String>::new(), "{}", parameter.name);
    }
}

#[test]
fn every_parameter_that_becomes_a_variable_has_its_pattern_tested() {
    let sources = TEMPLATE.functions().map(|(_, properties)| properties);
    let sources = sources.chain([&TEMPLATE.0["Globals"]["Function"]]);
    let variables: String = sources.map(|source| source["Environment"].to_string()).collect();
    for name in TEMPLATE.0["Parameters"].as_object().unwrap().keys() {
        let is_variable = variables.contains(&json!({"!Ref": name}).to_string());
        assert_eq!(is_variable, PARAMETERS.iter().any(|parameter| parameter.name == name), "{name}");
    }
}

#[test]
fn every_asynchronous_function_has_an_alarm_or_a_failure_destination() {
    let resources = TEMPLATE.0["Resources"].as_object().unwrap();
    let has_errors_alarm = |name: &str| {
        let mut alarms = resources.values().map(|resource| &resource["Properties"]);
        alarms.any(|alarm| alarm["MetricName"] == "Errors" && alarm["Dimensions"][0]["Value"]["!Ref"] == name)
    };
    let routes = TEMPLATE.routes();
    for (name, resource) in resources {
        let Some(function) = resource["Metadata"]["BuildProperties"]["Binary"].as_str() else { continue };
        let has_caller = function == "realtime" || routes.iter().any(|route| route.function == function);
        let has_failure_destination = resource.to_string().contains("OnFailure");
        assert!(has_caller || has_failure_destination || has_errors_alarm(name), "{name} would fail unseen");
    }
}

#[tokio::test]
async fn with_a_bad_mail_setting_webhooks_go_on_and_mail_waits_and_is_counted_by_the_alarm() {
    let filter = text(&TEMPLATE.resource("UnsentMail")["FilterPattern"]);
    let sender = ("DESKLESS_MAIL_FROM", "desk@example.com");
    for (variable, value) in [
        ("DESKLESS_MAIL_FROM", "Help"),
        ("DESKLESS_SMTP_URL", "smtps://user:hunter2/x@mail.invalid"),
        ("DESKLESS_MAIL_DOMAIN", "-.example.com"),
        ("DESKLESS_PUBLIC_URL", "desk.example.com"),
    ] {
        let app = TestApp::start_with_exposed_engines().await;
        let acme = app.create_company("acme").await;
        // `.invalid` names never resolve, so the call fails without reaching anyone.
        let hook = json!({"url": "https://hooks.invalid/", "events": ["ticket.created"]});
        let hook = acme.owner.post("/api/v1/webhooks", hook).await.is(201);
        app.anon.create_ticket(&acme, "Help").await;
        app.anon.request_password_reset(&acme.owner.email).await;

        let mut log = String::new();
        for call in invoke_stream(&app).await.calls {
            let job = call["body"].to_string();
            let delivery = invoke_with(&app, "deliver", job, &[sender, (variable, value)]).await;
            assert_eq!((delivery.response, delivery.calls), (Value::Null, Vec::new()), "{variable}");
            log += &delivery.log;
        }

        let deliveries = acme.owner.list(&format!("/api/v1/webhooks/{}/deliveries", text(&hook["id"]))).await;
        assert_eq!(deliveries[0]["attempts"], 1, "{variable}");
        let mut lines = log.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
        let counted = lines.find(|line| filter == format!("{{ $.message = {} }}", line["message"]));
        let counted = counted.expect("a line that the alarm counts");
        assert!(text(&counted["failure"]).starts_with(variable), "{counted}");
        assert_has(&counted, json!({"giving_up": false}));
        assert!(!log.contains("hunter2"), "{log}");
    }
}
