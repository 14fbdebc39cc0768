//! The API of articles, their categories and their files.

use std::time::Duration;

use futures::future::join_all;
use serde_json::{Value, json};

use crate::harness::{Client, TestApp, assert_has, column, keys, statuses, text, with_fields};

const ARTICLES: &str = "/api/v1/articles";
const CATEGORIES: &str = "/api/v1/article-categories";

pub fn path(article: &Value) -> String {
    format!("{ARTICLES}/{}", text(&article["id"]))
}

impl Client {
    /// It is published, unless `fields` say otherwise.
    pub async fn write_article(&self, fields: Value) -> Value {
        let body = with_fields(json!({"body": "Text", "status": "published"}), fields);
        self.post(ARTICLES, body).await.is(201)
    }

    async fn find_articles(&self, query: &str) -> Value {
        column(&self.list(&format!("{ARTICLES}?company=acme&{query}")).await, "title")
    }
}

impl TestApp {
    /// Announces and uploads a file, without completing it.
    pub async fn upload_image(&self, writer: &Client, article: &Value, name: &str) -> Value {
        let file = json!({"filename": name, "mime_type": "image/gif", "size_bytes": 6});
        let announced = writer.post(&format!("{}/attachments", path(article)), file).await.is(201);
        self.upload(&announced, b"GIF89a").await.is(200);
        announced
    }

    /// Makes a new image the article's whole text.
    pub async fn add_image(&self, writer: &Client, article: &Value) -> Value {
        let id = text(&self.upload_image(writer, article, "lid [1].gif").await["id"]);
        let file =
            writer.post(&format!("{}/attachments/{id}/complete", path(article)), json!({})).await.is(200);
        writer.patch(&path(article), json!({"body": file["markdown"]})).await.is(200);
        file
    }
}

#[tokio::test]
async fn anyone_reads_and_searches_the_published_articles_and_only_staff_the_others() {
    let app = TestApp::start().await;
    let (acme, rival) = (app.create_company("acme").await, app.create_company("rival").await);
    let agent = app.add_member(&acme, "agent", "agent").await;
    let article = agent
        .write_article(json!({"title": "Winter", "body": "Keep the battery warm.", "category": "Care"}))
        .await;
    agent.write_article(json!({"title": "Charging batteries"})).await;
    let internal = agent
        .write_article(json!({"title": "Battery recall", "status": "internal", "category": "Secret"}))
        .await;
    let draft = agent.post(ARTICLES, json!({"title": "Battery plans"})).await.is(201);
    rival.owner.write_article(json!({"title": "Rival's battery"})).await;

    let readers = [
        &app.anon,
        &rival.owner,
        &app.add_member(&acme, "user", "user").await,
        &app.anon.create_guest(&acme).await,
    ];
    for reader in readers {
        assert_eq!(
            reader.find_articles("search=my battery is flat&limit=1").await,
            json!(["Charging batteries", "Winter"])
        );
        assert_eq!(reader.find_articles("").await, json!(["Winter", "Charging batteries"]));
        for query in ["search=recall", "status=internal", "status=draft&search=battery", "category=Secret"] {
            assert_eq!(reader.find_articles(query).await, json!([]), "{query}");
        }
        for hidden in [&internal, &draft] {
            reader.get(&format!("{}?company=acme", path(hidden))).await.is(404);
        }
        assert_eq!(
            column(&reader.list(&format!("{CATEGORIES}?company=acme")).await, "name"),
            json!(["Care"])
        );
        let public = reader.get(&format!("{}?company=acme", path(&article))).await.is(200);
        let allowed =
            "body category category_id company_id created_at id portal_path status title updated_at version";
        assert_eq!(keys(&public).join(" "), allowed);
    }
    assert_eq!(agent.find_articles("search=battery").await.as_array().unwrap().len(), 4);
    assert_eq!(agent.find_articles("search=battery&status=internal").await, json!(["Battery recall"]));
    assert_eq!(agent.find_articles("category=care").await, json!(["Winter"]));

    agent.patch(&path(&article), json!({"status": "draft"})).await.is(200);
    agent.patch(&path(&internal), json!({"status": "published", "title": "Brake recall"})).await.is(200);
    assert_eq!(app.anon.find_articles("search=warm brakes").await, json!(["Brake recall"]));
    agent.delete(&path(&internal)).await.is(204);
    assert_eq!(app.anon.find_articles("search=brakes").await, json!([]));
}

#[tokio::test]
async fn a_repeated_search_reads_only_its_hits() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    acme.owner.write_article(json!({"title": "Needle"})).await;
    let mut costs = Vec::new();
    for count in [1, 30] {
        for _ in 0..count {
            acme.owner.write_article(json!({"title": "Hay"})).await;
        }
        assert_eq!(app.anon.find_articles("search=needles").await, json!(["Needle"]));
        costs.push(app.proxy.cost_of(app.anon.find_articles("search=need")).await);
    }
    assert_eq!(costs[0], costs[1]);
    acme.configure(json!({"search_language": "none"})).await;
    assert_eq!(app.anon.find_articles("search=needles").await, json!([]));
}

#[tokio::test]
async fn of_edits_that_cross_only_one_replaces_the_version_that_they_read() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let article = owner.write_article(json!({"title": "Brakes"})).await;
    let path = path(&article);
    let writer = owner.with_header("if-match", owner.get(&path).await.header("etag"));
    // A file or a vote is no edit.
    app.upload_image(&owner, &article, "a.gif").await;
    owner.post(&format!("{path}/feedback"), json!({"helpful": true})).await.is(204);

    let edits =
        join_all(["One", "Two", "Three"].map(|body| writer.patch(&path, json!({"body": body})))).await;
    assert_eq!(statuses(&edits), [200, 412, 412]);
    let winner = edits.iter().find(|edit| edit.status == 200).unwrap();
    assert_has(&owner.get(&path).await.is(200), json!({"body": winner.body["body"], "version": 2}));
    writer.delete(&path).await.is(412);
}

#[tokio::test]
async fn categories_keep_their_order_and_leave_their_articles_when_deleted() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let article = owner.write_article(json!({"title": "Refunds", "category": "Billing"})).await;
    assert_eq!(
        owner.write_article(json!({"title": "Cards", "category": " BILLING "})).await["category"],
        "Billing"
    );
    owner.post(CATEGORIES, json!({"name": "Repairs"})).await.is(201);
    owner.post(CATEGORIES, json!({"name": "Start here", "position": 0})).await.is(201);
    owner.post(CATEGORIES, json!({"name": "repairs"})).await.is(409);
    let billing = format!("{CATEGORIES}/{}", text(&article["category_id"]));
    let moved = owner.patch(&billing, json!({"name": "Payments", "position": 99})).await.is(200);
    assert_has(&moved, json!({"position": 2, "article_count": 2}));
    assert_eq!(column(&owner.list(CATEGORIES).await, "name"), json!(["Start here", "Repairs", "Payments"]));
    assert_eq!(owner.get(&path(&article)).await.is(200)["category"], "Payments");

    owner.delete(&billing).await.is(204);
    assert_has(&owner.get(&path(&article)).await.is(200), json!({"category": null, "category_id": null}));
    assert_eq!(app.browser().get("/help/acme").await.texts(".categories a"), ["Cards", "Refunds"]);
}

#[tokio::test]
async fn bad_input_and_limits_name_their_field() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    for (body, field) in [
        (json!({"body": "Text"}), "title"),
        (json!({"title": " \u{7}"}), "title"),
        (json!({"title": "x".repeat(201)}), "title"),
        (json!({"title": "A", "body": "é".repeat(32_769)}), "body"),
        (json!({"title": "A", "status": "published"}), "body"),
        (json!({"title": "A", "status": "public"}), "status"),
        (json!({"title": "A", "category": 5}), "category"),
    ] {
        assert_eq!(keys(&owner.post(ARTICLES, body).await.is(422)["errors"]), [field]);
    }
    assert_eq!(keys(&app.anon.get(ARTICLES).await.is(422)["errors"]), ["company"]);
    assert_eq!(
        keys(&owner.get(&format!("{ARTICLES}?search={}", "a".repeat(501))).await.is(422)["errors"]),
        ["search"]
    );

    owner.write_article(json!({"title": "A"})).await;
    let [mut catalog] = app.items_of_type("article_catalog").await.try_into().unwrap();
    catalog["article_count"]["N"] = "1000".into();
    app.put_item(&catalog).await;
    let refused = owner.post(ARTICLES, json!({"title": "B"})).await.is(422);
    assert_eq!(refused["errors"]["company"][0], "A company may have at most 1000 articles.");
}

#[tokio::test]
async fn a_page_of_the_largest_articles_ends_early_and_the_next_has_the_rest() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    for number in 0..8 {
        owner.write_article(json!({"title": number.to_string(), "body": "\u{1}".repeat(65_536)})).await;
    }
    assert_eq!(owner.get(ARTICLES).await.is(200)["data"].as_array().unwrap().len(), 6);
    assert_eq!(owner.find_articles("").await, json!(["0", "1", "2", "3", "4", "5", "6", "7"]));
}

#[tokio::test]
async fn files_follow_their_articles_status_and_text_and_go_when_it_does() {
    let app = TestApp::start_with_long_lived_tokens().await;
    let acme = app.create_company("acme").await;
    let owner = &acme.owner;
    let article = owner.write_article(json!({"title": "Lid"})).await;
    let (replaced, shown) = (app.add_image(owner, &article).await, app.add_image(owner, &article).await);
    app.upload_image(owner, &article, "never completed").await;
    let (files, browser) = (format!("{}/attachments?company=acme", path(&article)), app.browser());
    let page = browser.get(&text(&article["portal_path"])).await.is(200);
    assert_eq!(page.attributes(".article img", "alt"), ["lid [1].gif"]);
    let image = page.attributes(".article img", "src").remove(0);
    assert_eq!(browser.get(&image).await.response.text(), "GIF89a");
    assert_eq!(column(&app.anon.list(&files).await, "id"), json!([shown["id"]]));
    assert_eq!(column(&owner.list(&files).await, "id"), json!([replaced["id"], shown["id"]]));
    browser.get(&image.replace(&text(&shown["id"]), &text(&replaced["id"]))).await.is(404);

    for status in ["internal", "draft"] {
        owner.patch(&path(&article), json!({"status": status})).await.is(200);
        browser.get(&image).await.is(404);
        app.anon.get(&files).await.is(404);
    }

    let deleted_with_company = owner.write_article(json!({"title": "Last"})).await;
    app.add_image(owner, &deleted_with_company).await;
    owner.delete(&format!("{}/attachments/{}", path(&article), text(&replaced["id"]))).await.is(204);
    app.settle().await;
    assert_eq!(app.object_count(), 3);
    app.advance_clock(Duration::from_hours(7));
    app.settle().await;
    assert_eq!((app.object_count(), app.find_stored_text("never completed").await), (2, vec![]));
    owner.delete(&path(&article)).await.is(204);
    app.settle().await;
    assert_eq!((app.object_count(), app.items_of_type("article_terms").await.len()), (1, 1));
    owner.delete(&acme.path()).await.is(204);
    app.settle_fully().await;
    assert_eq!((app.object_count(), app.find_stored_text("#ARTICLES").await), (0, vec![]));
}

#[tokio::test]
async fn each_reader_votes_once_and_only_staff_see_the_votes() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let article = owner.write_article(json!({"title": "Brakes"})).await;
    let feedback = format!("{}/feedback?company=acme", path(&article));
    for (host, helpful) in [(1, true), (1, true), (1, false), (2, true), (3, false)] {
        app.anon.with_source_ip(host).post(&feedback, json!({"helpful": helpful})).await.is(204);
    }
    app.anon.post(&feedback, json!({"helpful": "very"})).await.is(422);
    let (browser, url) = (app.browser(), text(&article["portal_path"]));
    for _ in 0..2 {
        assert_eq!(browser.press(&url, "/feedback").await.text("#feedback"), "Thank you for telling us.");
    }
    assert_eq!(owner.get(&path(&article)).await.is(200)["feedback"], json!({"helpful": 3, "not_helpful": 1}));
    assert!(
        app.signed_in_browser(&owner).await.get("/app/articles").await.text("table").contains("3 yes, 1 no")
    );
}

#[tokio::test]
async fn erasure_takes_a_persons_name_and_address_out_of_articles() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let sam = app.add_member(&acme, "samantha", "user").await;
    let fields =
        json!({"title": "Ask samantha@example.com", "body": "Write to samantha@example.com about brakes."});
    acme.owner.write_article(fields).await;
    acme.owner
        .post(CATEGORIES, json!({"name": "Care", "description": "By samantha@example.com"}))
        .await
        .is(201);
    assert_eq!(app.anon.find_articles("search=samantha").await.as_array().unwrap().len(), 1);

    acme.owner.post(&format!("{}/erase", sam.user_path()), json!({})).await.is(204);
    app.settle_fully().await;
    assert_eq!(app.find_stored_text("samantha").await, Vec::<String>::new());
    assert_eq!(app.anon.find_articles("search=samantha").await, json!([]));
    assert_eq!(app.anon.find_articles("search=brakes").await.as_array().unwrap().len(), 1);
}
