//! Sending from a company's own domain.

use std::time::Duration;

use deskless_local::template::TEMPLATE;
use serde_json::{Value, json};

use super::mail_to;
use crate::harness::{
    DnsServer, Mail, SAM, SesServer, SmtpServer, TestApp, TestCompany, assert_has, column,
    set_long_lived_tokens, text,
};

const DOMAIN: &str = "anvils.example";
const OWN_ADDRESS: &str = "help@anvils.example";

async fn start_with_ses() -> (TestApp, SesServer, DnsServer) {
    let (ses, dns) = (SesServer::start().await, DnsServer::start().await);
    let app = TestApp::start_with(|options| {
        ses.configure(options);
        options.environment.set("DESKLESS_DNS_SERVER", &dns.address);
        set_long_lived_tokens(options);
    })
    .await;
    (app, ses, dns)
}

/// Gives a new company a mailbox at the domain. Returns it with the domain's challenge.
async fn add_domain(app: &TestApp, slug: &str, domain: &str) -> (TestCompany, Value) {
    let company = app.create_company(slug).await;
    company.owner.post("/api/v1/mailboxes", json!({"address": format!("help@{domain}")})).await.is(201);
    let added = company.owner.post("/api/v1/mail-domains", json!({"domain": domain})).await.is(201);
    (company, added["records"][0].clone())
}

async fn domain_of(company: &TestCompany) -> Value {
    company.owner.list("/api/v1/mail-domains").await[0].clone()
}

async fn check_now(app: &TestApp, company: &TestCompany) -> Value {
    let path = format!("/api/v1/mail-domains/{}/verify", text(&domain_of(company).await["id"]));
    company.owner.post(&path, json!({})).await.is(200);
    app.settle().await;
    domain_of(company).await
}

async fn sender_of_next_mail(
    app: &TestApp,
    company: &TestCompany,
    take_sent: impl Fn() -> Vec<Mail>,
) -> String {
    company.owner.create_ticket_with(company, json!({"requester_email": SAM})).await;
    app.settle().await;
    mail_to(&take_sent(), SAM).sender.clone()
}

#[tokio::test]
async fn a_domain_is_used_once_the_challenge_and_ses_have_passed_and_only_by_its_company() {
    let (app, ses, dns) = start_with_ses().await;
    let sender = async |company| sender_of_next_mail(&app, company, || ses.take_sent()).await;
    let (acme, challenge) = add_domain(&app, "acme", DOMAIN).await;
    let (rival, rivals_challenge) = add_domain(&app, "rival", DOMAIN).await;
    assert_has(&challenge, json!({"type": "TXT", "name": "_deskless.anvils.example"}));
    assert_eq!(sender(&acme).await, "acme@deskless.localhost");
    assert_has(
        &domain_of(&acme).await,
        json!({"status": "pending", "problem": "The TXT record was not found."}),
    );
    assert!(ses.domains().is_empty());

    dns.publish(&challenge);
    let pending = check_now(&app, &acme).await;
    assert_eq!(column(&pending["records"], "type"), json!(["TXT", "CNAME", "CNAME", "CNAME"]));
    assert_has(
        &pending["records"][1],
        json!({"name": "a._domainkey.anvils.example", "value": "a.dkim.amazonses.com"}),
    );
    assert_eq!(sender(&acme).await, "acme@deskless.localhost");

    ses.set_verified(DOMAIN, true);
    app.advance_clock(Duration::from_mins(2));
    app.settle().await;
    assert_eq!(
        (sender(&acme).await, sender(&rival).await),
        (OWN_ADDRESS.to_owned(), "rival@deskless.localhost".to_owned())
    );
    dns.publish(&rivals_challenge);
    assert!(text(&check_now(&app, &rival).await["problem"]).starts_with("Another company"));

    ses.set_verified(DOMAIN, false);
    assert_eq!(sender(&acme).await, "acme@deskless.localhost", "a refused sender costs no mail");

    dns.withdraw(&challenge);
    app.advance_clock(Duration::from_hours(24));
    app.settle().await;
    assert_eq!(domain_of(&acme).await["status"], "pending");
    assert_eq!(check_now(&app, &rival).await["problem"], "The CNAME records were not found.");
}

#[tokio::test]
async fn an_unreadable_response_from_ses_neither_repeats_an_email_nor_unverifies_a_domain() {
    let (app, ses, dns) = start_with_ses().await;
    let (acme, challenge) = add_domain(&app, "acme", DOMAIN).await;
    dns.publish(&challenge);
    ses.set_verified(DOMAIN, true);
    assert_eq!(check_now(&app, &acme).await["status"], "verified");

    ses.omit_response_bodies();
    assert_eq!(sender_of_next_mail(&app, &acme, || ses.take_sent()).await, OWN_ADDRESS);
    app.advance_clock(Duration::from_hours(24));
    app.settle_failing("not JSON").await;
    assert_eq!(domain_of(&acme).await["status"], "verified");
    assert!(ses.take_sent().is_empty());
}

#[tokio::test]
async fn only_identities_that_the_desk_created_are_deleted() {
    let (app, ses, dns) = start_with_ses().await;
    ses.set_verified("operator.example", true);
    let mut companies = Vec::new();
    for slug in ["operator", "deleted", "closed"] {
        let (company, challenge) = add_domain(&app, slug, &format!("{slug}.example")).await;
        dns.publish(&challenge);
        companies.push(company);
    }
    app.settle().await;
    assert_eq!(ses.domains().len(), 3);
    for company in &companies[..2] {
        app.signed_in_browser(&company.owner)
            .await
            .press("/app/settings/mail-domains", "/delete")
            .await
            .is(200);
    }
    companies[2].owner.delete("/api/v1/companies/closed").await.is(204);
    app.settle_fully().await;
    assert_eq!(ses.domains(), ["operator.example"]);
    assert!(app.items_of_type("domain_binding").await.is_empty());

    let (_, deliver) = TEMPLATE.functions().find(|(name, _)| *name == "deliver").unwrap();
    let statements = deliver["Policies"][0]["Statement"].as_array().unwrap();
    let deletion =
        statements.iter().find(|statement| statement["Action"][0] == "ses:DeleteEmailIdentity").unwrap();
    assert_eq!(
        deletion["Condition"],
        json!({"StringEquals": {"aws:ResourceTag/deskless-table": {"!Ref": "Table"}}})
    );
}

#[tokio::test]
async fn checks_stop_after_three_days_and_start_again_on_request() {
    let (app, ses, dns) = start_with_ses().await;
    let (acme, challenge) = add_domain(&app, "acme", DOMAIN).await;
    dns.publish(&challenge);
    for _ in 0..75 {
        app.settle().await;
        app.advance_clock(Duration::from_mins(65));
    }
    assert_eq!((domain_of(&acme).await["status"].clone(), ses.domains().len()), (json!("failed"), 0));
    assert_eq!((check_now(&app, &acme).await["status"].clone(), ses.domains().len()), (json!("pending"), 1));
}

#[tokio::test]
async fn with_smtp_a_domain_must_be_listed_and_either_proved_or_given_to_the_company() {
    let (smtp, dns) = (SmtpServer::start().await, DnsServer::start().await);
    let app = TestApp::start_with(|options| {
        options.environment.set("DESKLESS_SMTP_URL", &smtp.url);
        options.environment.set("DESKLESS_DNS_SERVER", &dns.address);
        options.environment.set("DESKLESS_MAIL_SMTP_DOMAINS", "listed.example, given.example=given");
    })
    .await;
    for (slug, domain, publishes, is_used) in [
        ("unproven", "listed.example", false, false),
        ("proven", "listed.example", true, true),
        ("unlisted", "other.example", true, false),
        ("rival", "given.example", true, false),
        ("given", "given.example", false, true),
    ] {
        let (company, challenge) = add_domain(&app, slug, domain).await;
        if publishes {
            dns.publish(&challenge);
        }
        app.settle().await;
        let sender = sender_of_next_mail(&app, &company, || smtp.take_received()).await;
        assert_eq!(sender.ends_with(domain), is_used, "{slug}: {sender}");
    }
}
