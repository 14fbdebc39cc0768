use super::*;

/// The page's HTML, without its newlines and the attributes that every link has.
fn page(source: &str) -> String {
    let html = to_html(source, Target::Page).unwrap();
    html.replace(r#" rel="nofollow noreferrer" target="_blank""#, "").replace('\n', "")
}

#[test]
fn formatting_becomes_html_and_a_newline_breaks_the_line() {
    for (source, html) in [
        (
            "**a** *b* ~~c~~ `<d>`\ne",
            "<p><strong>a</strong> <em>b</em> <del>c</del> <code>&lt;d&gt;</code><br>e</p>",
        ),
        ("# a\n3. b", r#"<h2>a</h2><ol dir="auto" start="3"><li>b</li></ol>"#),
        ("```\"><b>\nhttps://a.example\n```", r#"<pre dir="ltr">https://a.example</pre>"#),
        (
            "a|b\n-|-:\n1|2",
            r#"<table dir="auto"><thead><tr><th>a</th><th align="right">b</th></tr></thead><tr><td>1</td><td align="right">2</td></tr></table>"#,
        ),
    ] {
        assert_eq!(page(source), html);
    }
}

#[test]
fn raw_html_is_text() {
    assert_eq!(page("<script>\nalert(1)\n</script>"), "<p>&lt;script&gt;<br>alert(1)<br>&lt;/script&gt;</p>");
    assert_eq!(page("a <img src=x> <!-- b -->"), "<p>a &lt;img src=x&gt; &lt;!-- b --&gt;</p>");
}

#[test]
fn images_and_addresses_become_links() {
    for (source, address, label) in [
        ("![logo](https://a.example/x.png)", "https://a.example/x.png", "logo"),
        ("![](https://a.example/x.png)", "https://a.example/x.png", "https://a.example/x.png"),
        ("[![logo](https://a.example/x.png)](https://b.example)", "https://b.example", "logo"),
        ("[call](TEL:+123)", "TEL:+123", "call"),
        ("<sam@example.net>", "mailto:sam@example.net", "sam@example.net"),
        ("[a](<https://a.example/\"x y>)", "https://a.example/%22x%20y", "a"),
        ("https://a.example/__init__.py", "https://a.example/__init__.py", "https://a.example/__init__.py"),
    ] {
        assert_eq!(page(source), format!(r#"<p><a href="{address}">{label}</a></p>"#));
    }
}

#[test]
fn other_links_and_underscores_in_mentions_stay_as_typed() {
    for source in [
        "[a](javascript:alert(1))",
        "![a](data:image/png;base64,AA)",
        "[a *b*](/app/sign-out)",
        "[a](//b.example) ftp://c.example",
        "@_sam_ @mary_ann_lee @__kim__",
    ] {
        assert_eq!(page(source), format!("<p>{source}</p>"));
    }
    assert!(!page("[a](java&#115;cript:x) <javascript:x>").contains("<a"));
}

#[test]
fn ordinary_text_loses_no_characters() {
    for source in [
        "Box is 120*80*25 cm, or 12cm*8cm*2cm. 2**3**4 and 2*x*3",
        r"C:\Users\_me\.cfg, (D:\.git), C:\Program Files\App\*.log and C:\Temp\__init__.py",
        r"\\server\share\.old\#1",
        "Look in C:\\Temp\\\nfirst",
        "Thanks\n--",
        "[Update]: fixed",
    ] {
        assert_eq!(page(source), format!("<p>{}</p>", source.replace('\n', "<br>")));
        assert_eq!(to_mail_text(source), source);
    }
    assert_eq!(to_mail_text("Thanks\r\n-- \r\nPriya"), "Thanks\n--\n\nPriya");
    assert_eq!(
        to_mail_text("See [it][1].\n\n[1]: https://a.example\n\n> [b]: c\n\nEnd"),
        "See it (https://a.example).\n\n[1]: https://a.example\n\n> [b]: c\n\nEnd"
    );
}

#[test]
fn markup_that_resembles_such_text_still_works() {
    assert_eq!(
        page(r"**2** of *3*, un*real*ly 2\*3 \*a\* `C:\.d`"),
        r"<p><strong>2</strong> of <em>3</em>, un<em>real</em>ly 2*3 *a* <code>C:\.d</code></p>"
    );
    assert_eq!(page("Title\n---"), "<h2>Title</h2>");
}

#[test]
fn each_line_of_an_email_has_its_own_direction() {
    let html = to_html("Hello\n**مرحبا** X2", Target::Mail).unwrap();
    let lines =
        "<div dir=\"auto\">Hello<br>\n</div><div dir=\"auto\"><strong>مرحبا</strong> X2</div></div>\n";
    assert!(html.ends_with(lines), "{html}");
}

#[test]
fn output_is_bounded() {
    let wide_table = format!("{}\n{}\n{}", "|a".repeat(2000), "|-".repeat(2000), "|b\n".repeat(2000));
    let long_reference = format!("[a]: https://a.example/{}\n\n{}", "'".repeat(2000), "[a] ".repeat(50));
    for source in [">".repeat(60_000), "- ".repeat(30_000) + "a", wide_table, long_reference] {
        assert_eq!(to_html(&source, Target::Page), None);
        assert!(to_plain_text(&source).len() <= source.len());
    }
    for link in ["[a](http://a.b) ", "http://a.example "] {
        assert_eq!(page(&link.repeat(3000)).matches("<a ").count(), MAX_LINKS);
    }
}

#[test]
fn plain_text_keeps_words_lines_and_markers() {
    let source = "# Hi\n**Do** [this](https://a.example),\nor https://b.example\n\n1. one\n   - `x`\n2. two\n\n> a\n> b\n\nc|d\n-|-\n1|2";
    let text = "Hi\n\nDo this,\nor https://b.example\n\n1. one\n   - x\n2. two\n\n> a\n> b\n\nc | d\n1 | 2";
    assert_eq!(to_plain_text(source), text);
    assert_eq!(to_mail_text(source), text.replace("this", "this (https://a.example)"));
}

#[test]
fn a_literal_adds_no_formatting() {
    for text in ["**a** _b_ `c` ~~d~~", "[pay](here)", "# a", "1. a", "- a", "> a", "<b>&amp;\\", "a|b"] {
        let mut source = String::new();
        push_literal(&mut source, text);
        let escaped = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
        assert_eq!(page(&source), format!("<p>{escaped}</p>"));
    }
}

#[test]
fn a_literal_escapes_only_what_would_be_markup() {
    let mut source = "Hello ".to_owned();
    push_literal(&mut source, "Mary-Jo O'Brien (R & D), order_12 #4.");
    assert_eq!(source, "Hello Mary-Jo O'Brien (R & D), order_12 #4.");
}

#[test]
fn only_the_first_mark_on_a_long_line_of_a_literal_is_escaped() {
    for (start, mark) in [(" ", "-"), ("1", ". ")] {
        let (start, marks) = (start.repeat(64_000), mark.repeat(64_000));
        let mut source = "Hello\n".to_owned();
        push_literal(&mut source, &format!("{start}{marks}"));
        assert_eq!(source, format!("Hello\n{start}\\{marks}"));
    }
}

#[test]
fn a_literal_cannot_end_an_address_or_add_a_parameter_to_it() {
    for (start, text, pushed) in [
        ("[Track](https://a.example/", "1) [x](y", "1%29%20%5Bx%5D%28y"),
        ("See https://a.example/?order=", "A_1&b=2 c", "A_1%26b%3D2%20c"),
        ("[Track](", "https://a.example/?a=1&b=(2)", "https://a.example/?a=1&b=%282%29"),
        ("[Track](https://a.example/)", " *a*", r" \*a\*"),
    ] {
        let mut source = start.to_owned();
        push_literal(&mut source, text);
        assert_eq!(source, format!("{start}{pushed}"));
    }
}

#[test]
fn a_ticket_number_is_a_link_outside_words_links_and_code() {
    let links = |source| to_html_with_ticket_links(source, "/t/").unwrap().matches(r#"href="/t/31""#).count();
    assert_eq!(links("See #31, and (#31)."), 2);
    for source in [
        "a#31",
        "#31a",
        "#031",
        "`#31`",
        "```\n#31\n```",
        "[#31](https://a.example)",
        "https://a.example/#31",
    ] {
        assert_eq!(links(source), 0, "{source}");
    }
}

#[test]
fn an_article_shows_only_its_own_images_and_links_to_paths_on_the_site() {
    let file_path = |address: &str| (address == "attachment:1").then(|| "/files/1".to_owned());
    for (source, expected) in [
        (
            r#"![A "*lid*" & more](attachment:1)"#,
            r#"<img loading="lazy" src="/files/1" alt="A &quot;lid&quot; &amp; more">"#,
        ),
        ("[Manual](attachment:1)", r#"<a href="/files/1">Manual</a>"#),
        ("[![](attachment:1)](/help)", r#"<a href="/help"><img loading="lazy" src="/files/1" alt=""></a>"#),
        ("![Gone](attachment:2)", "![Gone](attachment:2)"),
        ("![Page](/app/sign-out)", r#"<a href="/app/sign-out">Page</a>"#),
        ("[Host](//evil.example)", "[Host](//evil.example)"),
    ] {
        assert_eq!(article_to_html(source, &file_path).unwrap(), format!("<p>{expected}</p>\n"));
    }
    assert_eq!(to_html("[Path](/help)", Target::Page).unwrap(), "<p>[Path](/help)</p>\n");
    assert_eq!(article_to_plain_text("Open ![lid](attachment:1)[it](attachment:1)", |_| true), "Open it");
}
