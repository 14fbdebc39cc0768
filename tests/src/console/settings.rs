use serde_json::{Value, json};

use crate::harness::{PASSWORD, TestApp, assert_has, column, text};

#[tokio::test]
async fn each_kind_of_config_resource_is_created_saved_unchanged_and_deleted() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let week = json!({"monday": [{"start": "09:00", "end": "12:00"}, {"start": "13:00", "end": "17:00"}]});
    let cases: [(_, _, &[_], Value); 4] = [
        ("departments", "departments", &[("name", "Billing")], json!({"name": "Billing"})),
        (
            "issue-types",
            "issue-types",
            &[("label", "Lost parcel"), ("active", "")],
            json!({"key": "lost_parcel", "active": false}),
        ),
        (
            "fields",
            "field-definitions",
            &[
                ("label", "Seats"),
                ("datatype", "number"),
                ("choices", "1\r\n\r\n2"),
                ("max", "9"),
                ("indexed", "on"),
                ("help", "x"),
            ],
            json!({"enum_options": ["1", "2"], "validation": {"max": 9}, "is_indexed": true, "required": false, "ui_hints": {"help": "x"}}),
        ),
        (
            "sla-policies",
            "sla-policies",
            &[
                ("name", "All"),
                ("high.resolution", "1h 30m"),
                ("time_zone", "Europe/Berlin"),
                ("monday", "09:00-12:00, 13:00 – 17:00"),
                ("holidays", "2027-01-01"),
            ],
            json!({"targets": {"high": {"resolution_minutes": 90}}, "business_hours": {"week": week, "holidays": ["2027-01-01"]}}),
        ),
    ];
    for (screen, route, typed, expected) in cases {
        let (new, route) = (format!("/app/settings/{screen}/new"), format!("/api/v1/{route}"));
        assert!(!browser.send_form(&new, "entry", &[]).await.is(422).texts(".error").is_empty());
        let page = browser.send_form(&new, "entry", typed).await.is(200);
        let created = acme.owner.list(&route).await;
        assert_has(&created[0], expected);
        browser.submit(&page, "#entry", &[]).await.is(200);
        assert_eq!(acme.owner.list(&route).await, created);
        if screen != "issue-types" {
            assert_eq!(browser.press(&page.url, "/delete").await.text(".none"), "None yet.");
        }
    }
}

#[tokio::test]
async fn people_are_invited_added_placed_and_removed() {
    let app = TestApp::start().await;
    let (acme, free, known) = (
        app.create_company("acme").await,
        app.create_account("free").await,
        app.create_account("known").await,
    );
    let (browser, people) = (app.signed_in_browser(&acme.owner).await, "/app/settings/people");
    browser.send_form(people, "invite", &[("email", "gone@example.com")]).await;
    browser.press(people, "/delete").await;
    browser.send_form(people, "invite", &[("email", &known.email), ("role", "admin")]).await;
    let link = app.take_mail().await.link().replace(&app.stack.url, "");
    app.browser().send_form(&link, "invitation", &[("password", "not the one")]).await.is(422);
    app.browser().send_form(&link, "invitation", &[("password", PASSWORD)]).await.is(200);
    assert!(app.browser().get(&link).await.text("h1").contains("not valid"));

    let new = format!("{people}/new");
    browser.send_form(&new, "account", &[("email", "new@example.com")]).await.is(200);
    browser.send_form(&new, "contact", &[("email", "kim@example.com")]).await.is(200);
    browser.send_form(&new, "link", &[("person", "7")]).await.is(422);
    browser.send_form(&new, "link", &[("person", &free.id.to_string())]).await.is(200);
    assert_eq!(
        column(&acme.owner.list("/api/v1/users").await, "role"),
        json!(["owner", "agent", "admin", "agent", "user"])
    );

    let department =
        format!("/app/settings/departments/{}", acme.owner.create_department("Billing", &[]).await);
    let typed = [("user_id", &*free.uuid), ("department.tickets.collaborators.add_self", "")];
    assert_eq!(
        browser.send_form(&department, "member", &typed).await.texts("td small"),
        ["See who can collaborate"]
    );
    assert_eq!(
        browser.submit(&browser.get(&department).await, "td form", &[]).await.text(".none"),
        "Nobody yet."
    );

    let page = format!("{people}/{}", free.uuid);
    browser.send_form(&page, "password", &[("password", "a new password")]).await.is(200);
    app.anon.sign_in(&free.email, "a new password").await;
    browser.send_form(&page, "person", &[("name", "Fay"), ("role", "user"), ("active", "")]).await.is(200);
    assert_has(
        &acme.owner.get(&free.user_path()).await.is(200),
        json!({"name": "Fay", "role": "user", "is_active": false}),
    );
    browser.press(&page, "/erase").await.is(200);
    acme.owner.get(&free.user_path()).await.is(404);
}

#[tokio::test]
async fn a_company_is_edited_suspended_transferred_and_deleted() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let (new_owner, root) = (
        app.add_member(&acme, "heir", "agent").await,
        app.signed_in_browser(&app.create_superuser().await).await,
    );
    let (owner, page, superusers_page) = (
        app.signed_in_browser(&acme.owner).await,
        "/app/settings/company",
        "/app/settings/all-companies/acme",
    );
    let department = acme.owner.create_department("Billing", &[]).await;
    owner
        .send_form(page, "company", &[("name", "Acme Ltd"), ("default_department", &department)])
        .await
        .is(200);
    assert_has(
        &new_owner.get("/api/v1/companies/acme").await.is(200),
        json!({"name": "Acme Ltd", "default_department_id": department}),
    );

    owner.get(superusers_page).await.is(403);
    root.send_form(superusers_page, "company", &[("status", "suspended")]).await.is(200);
    assert!(owner.get("/app").await.is(403).text("main").contains("suspended"));
    owner.get("/app/profile").await.is(200);
    app.browser().get("/help/acme").await.is(403);
    root.send_form(superusers_page, "company", &[("status", "active")]).await.is(200);

    owner.send_form(page, "transfer", &[("heir", &new_owner.uuid)]).await.is(200);
    assert!(owner.press("/app/profile", "/leave").await.text(".empty").contains("no company"));
    let new_owner = app.signed_in_browser(&new_owner).await;
    new_owner.send_form(page, "delete", &[("confirm", "acne")]).await.is(422);
    new_owner.send_form(page, "delete", &[("confirm", "acme")]).await.is(200);
    app.browser().get("/help/acme").await.is(404);
}

#[tokio::test]
async fn a_profile_sets_the_theme_and_password_and_ends_other_sessions() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let browser = app.signed_in_browser(&sam).await;
    assert_eq!(
        browser
            .send_form("/app/profile", "theme", &[("theme", "dark")])
            .await
            .attributes("html", "data-theme"),
        ["dark"]
    );
    browser.press("/app/profile", "/delete").await.is(200);
    sam.me().await.is(401);
    let change = |current| [("current_password", current), ("password", "a new password")];
    assert!(
        !browser
            .send_form("/app/profile", "password", &change("wrong"))
            .await
            .text("#password-current_password-error")
            .is_empty()
    );
    assert_eq!(
        browser.send_form("/app/profile", "password", &change(PASSWORD)).await.is(200).url,
        "/app/profile"
    );
    app.anon.sign_in(&sam.email, "a new password").await;
}

#[tokio::test]
async fn the_overview_and_the_menu_lead_to_each_page_that_the_caller_may_open() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let admin = app.signed_in_browser(&app.add_member(&acme, "ada", "admin").await).await;
    let urls = admin.get("/app/settings").await.is(200).attributes(".settings-group a", "href");
    assert!(urls.contains(&"/app/audit".to_owned()) && !urls.contains(&"/app/settings/company".to_owned()));
    for url in &urls {
        let page = admin.get(url).await.is(200);
        assert_eq!(page.attributes(".settings > nav a:not(.up)", "href"), urls);
        assert_eq!(page.attributes(".settings > nav [aria-current]", "href"), [url.as_str()]);
    }
}

#[tokio::test]
async fn an_sla_target_is_typed_and_shown_as_a_length_of_time() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let typed = [("name", "All"), ("low.resolution", "1")];
    let page = browser.send_form("/app/settings/sla-policies/new", "entry", &typed).await.is(200);
    for (typed, minutes, shown) in [
        ("4h", 240, "4h"),
        ("30m", 30, "30m"),
        ("1D", 1440, "1d"),
        ("1h30", 90, "1h 30m"),
        (" 2.5 hours ", 150, "2h 30m"),
        ("1501", 1501, "1d 1h 1m"),
    ] {
        let saved = browser.submit(&page, "#entry", &[("low.resolution", typed)]).await.is(200);
        assert_eq!(saved.value("#entry", "low.resolution"), shown);
        let policies = acme.owner.list("/api/v1/sla-policies").await;
        assert_eq!(policies[0]["targets"]["low"]["resolution_minutes"], minutes);
    }
}

#[tokio::test]
async fn a_value_that_cannot_be_read_gets_a_plain_message_beside_its_input() {
    let app = TestApp::start().await;
    let browser = app.signed_in_browser(&app.create_company("acme").await.owner).await;
    let policy = ("sla-policies/new", "entry", [("name", "All"), ("high.resolution", "4h")]);
    let field = ("fields/new", "entry", [("label", "Order"), ("datatype", "string")]);
    let number = ("fields/new", "entry", [("label", "Count"), ("datatype", "number")]);
    let date = ("fields/new", "entry", [("label", "Bought"), ("datatype", "date")]);
    let company = ("company", "company", [("name", "Acme"), ("phone", "")]);
    for ((page, form, valid), name, typed, message) in [
        (policy, "low.resolution", "soon", "Enter a length of time"),
        (policy, "low.resolution", "-4h", "Enter a length of time"),
        (policy, "low.resolution", "1 30", "Enter a length of time"),
        (policy, "low.resolution", "99999999999999999999d", "Enter a length of time"),
        (policy, "holidays", "2027-02-30", "“2027-02-30” is not a date"),
        (field, "minLength", "-1", "Enter a whole number"),
        (field, "maxLength", "ten", "Enter a whole number"),
        (field, "pattern", "(", "Enter a regular expression"),
        (field, "min", "3", "This is only for numbers and dates"),
        (number, "minLength", "3", "This is only for fields that hold text"),
        (number, "max", "ten", "Enter a number"),
        (date, "min", "3", "Enter a date"),
        (company, "slug", "a b", "Use only the letters"),
    ] {
        let typed_values = [&valid[..], &[(name, typed)]].concat();
        let page = browser.send_form(&format!("/app/settings/{page}"), form, &typed_values).await.is(422);
        assert!(page.text(".error").starts_with(message), "{}", page.text(".error"));
        assert_eq!(page.attributes("[aria-invalid]", "name"), [name]);
        assert_eq!(page.value(&format!("#{form}"), name), typed);
    }
}

#[tokio::test]
async fn saving_a_field_keeps_the_hints_that_the_form_does_not_show() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let hints = json!({"placeholder": "A-1", "help": "On your receipt", "width": 20});
    let field = json!({"key": "order", "label": "Order", "datatype": "string", "ui_hints": hints});
    let id = text(&acme.owner.post("/api/v1/field-definitions", field).await.is(201)["id"]);
    let browser = app.signed_in_browser(&acme.owner).await;
    browser.send_form(&format!("/app/settings/fields/{id}"), "entry", &[("help", "")]).await.is(200);
    let fields = acme.owner.list("/api/v1/field-definitions").await;
    assert_eq!(fields[0]["ui_hints"], json!({"placeholder": "A-1", "width": 20}));
    assert!(browser.get("/app/settings/fields").await.texts("td").contains(&"Text".to_owned()));
}

#[tokio::test]
async fn whoever_signs_up_and_invites_a_colleague_has_a_working_desk() {
    let app = TestApp::start().await;
    let owner = app.browser();
    let typed = [
        ("company", "Acme"),
        ("email", "olive@example.com"),
        ("password", PASSWORD),
        ("browser_time_zone", "Asia/Tokyo"),
    ];
    owner.send_form("/app/sign-up", "sign-up", &typed).await.is(200);
    owner.send_form("/app/settings/people", "invite", &[("email", "gus@example.com")]).await.is(200);
    let link = app.take_mail().await.link().replace(&app.stack.url, "");
    let colleague = app.browser();
    colleague.send_form(&link, "invitation", &[("password", PASSWORD)]).await.is(200);
    app.anon
        .post("/api/v1/tickets", json!({"company": "acme", "title": "Help", "description": "Please"}))
        .await
        .is(201);

    colleague.send_form("/app/tickets/1", "composer", &[("body", "On it")]).await.is(200);
    let gus = app.anon.sign_in_v1("gus@example.com").await;
    assert_eq!(gus.me().await.is(200)["role"], "agent");
    assert_eq!(gus.get("/api/v1/tickets/1").await.is(200)["current_assignee_id"], gus.uuid);
    assert_eq!(gus.get("/api/v1/companies/acme").await.is(200)["time_zone"], "Asia/Tokyo");

    let page = "/app/settings/company";
    owner.send_form(page, "agents", &[("agent_scope", "own"), ("agents_assign", "")]).await.is(200);
    let refused = owner.send_form(page, "company", &[("time_zone", "Mars/Olympus")]).await.is(422);
    assert_eq!(refused.attributes("[aria-invalid]", "name"), ["time_zone"]);
    owner.send_form(page, "company", &[("time_zone", "Europe/Berlin")]).await.is(200);
    assert_has(
        &gus.get("/api/v1/companies/acme").await.is(200),
        json!({"agent_scope": "own", "agents_assign": false, "time_zone": "Europe/Berlin"}),
    );
}

#[tokio::test]
async fn a_help_desk_created_from_a_browser_with_an_unknown_time_zone_uses_utc() {
    let app = TestApp::start().await;
    let sam = app.create_account("sam").await;
    let typed = [("name", "Acme"), ("browser_time_zone", "Nowhere/Land")];
    app.signed_in_browser(&sam).await.send_form("/app/found", "new-company", &typed).await.is(200);
    assert_has(
        &sam.get("/api/v1/companies/acme").await.is(200),
        json!({"agent_scope": "all", "agents_assign": true, "time_zone": "UTC"}),
    );
}

#[tokio::test]
async fn a_field_for_staff_is_marked_in_the_console_and_missing_from_the_portal() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let browser = app.signed_in_browser(&acme.owner).await;
    let typed = [("label", "Risk"), ("visibility", "staff")];
    let page = browser.send_form("/app/settings/fields/new", "entry", &typed).await.is(200);
    assert!(page.text("#entry-visibility [selected]").starts_with("Staff only"));
    for url in ["/app/settings/fields", "/app/new"] {
        assert_eq!(browser.get(url).await.texts("main .badge"), ["Staff only"], "{url}");
    }
    assert!(!app.browser().get("/help/acme").await.response.text().contains("Risk"));
}

#[tokio::test]
async fn the_rules_of_a_saved_field_are_read_by_its_type() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let field = json!({"key": "count", "label": "Count", "datatype": "number"});
    let id = acme.owner.post("/api/v1/field-definitions", field).await.is(201)["id"].take();
    let page = format!("/app/settings/fields/{}", id.as_str().unwrap());

    app.signed_in_browser(&acme.owner).await.send_form(&page, "entry", &[("min", "3")]).await.is(200);

    assert_eq!(acme.owner.list("/api/v1/field-definitions").await[0]["validation"], json!({"min": 3}));
}

#[tokio::test]
async fn the_audit_logs_days_are_the_companys() {
    let app = TestApp::start().await;
    let acme = app.create_company("acme").await;
    let ticket = app.anon.create_ticket(&acme, "Help").await;
    let created_at = acme.owner.read(&ticket).await["created_at"].take();
    let created_at: jiff::Timestamp = created_at.as_str().unwrap().parse().unwrap();
    let browser = app.signed_in_browser(&acme.owner).await;
    // These zones are 25 hours apart, so they are never on the same day.
    let zones = ["Pacific/Kiritimati", "Pacific/Pago_Pago"];
    for own_zone in zones {
        acme.configure(json!({"time_zone": own_zone})).await;
        for zone in zones {
            let day = created_at.in_tz(zone).unwrap().date();
            let page = browser.get(&format!("/app/audit?ticket=1&since={day}&until={day}")).await.is(200);
            assert_eq!(
                page.text("main").contains("created the ticket"),
                zone == own_zone,
                "{own_zone} {day}"
            );
        }
    }
}
