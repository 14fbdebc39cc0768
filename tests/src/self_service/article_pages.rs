//! The help centre's pages in the portal and the console, without JavaScript.

use serde_json::json;

use super::articles::path;
use crate::harness::{TestApp, column, text};

#[tokio::test]
async fn with_published_articles_the_front_page_has_search_and_categories_beside_the_form() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    owner.write_article(json!({"title": "Recall", "status": "internal", "category": "Secret"})).await;
    let browser = app.browser();
    let plain = browser.get("/help/acme").await.is(200);
    assert!(plain.texts("[role=search]").is_empty() && plain.response.header("x-robots-tag") == "noindex");

    for title in ["F", "E", "D", "C", "b", "A"] {
        owner.write_article(json!({"title": title, "category": "Orders"})).await;
    }
    owner.write_article(json!({"title": "Brakes", "body": "They **squeak**."})).await;
    let front = browser.get("/help/acme").await.is(200);
    assert_eq!(front.texts(".categories h2"), ["Orders", "Other articles"]);
    assert_eq!(front.texts(".categories li"), ["A", "b", "C", "D", "E", "Brakes"]);
    assert_eq!(browser.get(&front.attributes(".more", "href")[0]).await.texts(".article-list a").len(), 6);
    let search = front.attributes("[role=search]", "action").remove(0);
    let results = browser.get(&format!("{search}?search=squeaking recall")).await.is(200);
    assert_eq!(results.texts(".article-list li > *"), ["Brakes", "They squeak."]);
    assert_eq!(browser.get("/help/acme/suggestions?search=Recall of my bra").await.texts("a"), ["Brakes"]);
    let too_long = browser.get(&format!("{search}?search={}", "a".repeat(501))).await.is(200);
    assert!(too_long.text(".alert").contains("500"));

    let refused = browser.submit(&front, "#request", &[("title", "Mine")]).await.is(422);
    assert_eq!(
        (refused.value("#request", "title"), refused.texts(".categories h2").len()),
        ("Mine".to_owned(), 2)
    );
    browser.submit(&front, "#request", &[("title", "Mine"), ("description", "Help")]).await.is(200);
    assert_eq!(
        app.browser().with_languages("de").get("/help/acme").await.texts(".categories h2")[1],
        "Weitere Artikel"
    );
}

#[tokio::test]
async fn an_article_has_a_title_a_description_and_a_sitemap_entry_and_its_address_survives_a_new_title() {
    let app = TestApp::start().await;
    let (owner, _) = (app.create_company("acme").await.owner, app.create_company("rival").await);
    let body = "# Größe \"1\" <script>alert(1)</script>\n\nSee [this](javascript:alert(1)).";
    let article =
        owner.write_article(json!({"title": "Größe & <Maße>", "body": body, "category": "A&B"})).await;
    let hidden =
        owner.write_article(json!({"title": "Hidden", "status": "internal", "category": "Secret"})).await;
    let (browser, first_path) = (app.browser(), text(&article["portal_path"]));
    assert_eq!(first_path, format!("/help/acme/articles/{}-grosse-masse", text(&article["id"])));
    let page = browser.get(&first_path).await.is(200);
    assert_eq!(page.text("title"), "Größe & <Maße> · ACME support");
    let description = "Größe \"1\" <script>alert(1)</script> See [this](javascript:alert(1)).";
    assert_eq!(page.attributes("meta[name=description]", "content"), [description]);
    assert!(
        page.texts(".article :is(script, a)").is_empty() && page.response.header("x-robots-tag") == "all"
    );

    let renamed = owner.patch(&path(&article), json!({"title": "尺寸"})).await.is(200);
    let canonical = format!("{}{}", app.stack.url, text(&renamed["portal_path"]));
    assert_eq!(
        browser.get(&first_path).await.is(200).attributes("[rel=canonical]", "href"),
        [canonical.as_str()]
    );
    let root = format!("{}/help/acme", app.stack.url);
    let category = format!("{root}/categories/{}", text(&article["category_id"]));
    assert_eq!(browser.get("/help/acme/sitemap.xml").await.texts("loc"), [root, category, canonical]);

    let secret_category = format!("/help/acme/categories/{}", text(&hidden["category_id"]));
    let elsewhere = first_path.replace("acme", "rival");
    for missing in [&text(&hidden["portal_path"]), &secret_category, &elsewhere, "/help/acme/articles/ü"] {
        browser.get(missing).await.is(404);
    }
}

#[tokio::test]
async fn edits_that_cross_in_the_console_are_merged_or_shown_and_never_lost() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let agent = app.add_member(&acme, "agent", "agent").await;
    let (first, second) = (app.signed_in_browser(&acme.owner).await, app.signed_in_browser(&agent).await);
    let typed = [("title", "Brakes"), ("body", "One\nTwo"), ("category", "Care")];
    let editor =
        format!("{}/edit", first.send_form("/app/articles/new", "article", &typed).await.is(200).url);
    let (first_page, second_page) = (first.get(&editor).await, second.get(&editor).await);

    first.submit(&first_page, "#article", &[("body", "First's text")]).await.is(200);
    let merged = second.submit(&second_page, "#article", &[("status", "published")]).await.is(200);
    assert_eq!(
        (merged.text(".article"), merged.text(".details .badge")),
        ("First's text".into(), "Published".into())
    );

    let refused = second.submit(&second_page, "#article", &[("body", "Second's text")]).await.is(422);
    assert!(refused.text("#article-body-error").starts_with("Someone else changed this meanwhile."));
    assert_eq!(
        (refused.value("#article", "body"), refused.text(".prose")),
        ("Second's text".into(), "First's text".into())
    );
    assert_eq!(refused.value("#article", "status"), "published");
    assert_eq!(second.submit(&refused, "#article", &[]).await.is(200).text(".article"), "Second's text");
}

#[tokio::test]
async fn the_composer_offers_an_internal_article_only_for_a_note_and_never_a_draft() {
    let app = TestApp::start().await;
    let owner = app.create_company("acme").await.owner;
    let published = owner.write_article(json!({"title": "Brakes [new]"})).await;
    owner.write_article(json!({"title": "Recall", "body": "Brakes", "status": "internal"})).await;
    owner.write_article(json!({"title": "Brakes", "status": "draft"})).await;
    let browser = app.signed_in_browser(&owner).await;
    let choices = async |visibility| {
        browser
            .get(&format!("/app/search/articles?search=brakes&visibility={visibility}"))
            .await
            .response
            .is(200)
    };
    let link = format!(r"[Brakes \[new\]]({}{})", app.stack.url, text(&published["portal_path"]));
    assert_eq!(column(&choices("public").await, "value"), json!([link]));
    assert_eq!(column(&choices("internal").await, "label"), json!(["Brakes [new]", "Recall"]));
}
