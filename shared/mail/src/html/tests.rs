use proptest::prelude::*;

use crate::testing::{seeded, shuffled};

fn text(html: &str) -> String {
    super::to_text(html, &mut |_| None).text
}

#[track_caller]
fn assert_texts(cases: &[(&str, &str)]) {
    for (html, expected) in cases {
        assert_eq!(text(html), *expected, "{html}");
    }
}

#[test]
fn blocks_become_lines_and_paragraphs() {
    assert_texts(&[
        (
            "<title>T</title><style>p{}</style><p>Caf&eacute; <b>op</b>en\n now<p>Bye<script>a<b</script>",
            "Café open now\n\nBye",
        ),
        ("<head><title/></head>Hello", "Hello"),
        ("<div>One</div><div>Two<br></div><div><br></div><div>Three</div>", "One\nTwo\n\nThree"),
        (
            "<p class=MsoNormal>One<p class=MsoNormal>Two<p class=MsoNormal>&nbsp;<p class=MsoNormal>Three",
            "One\nTwo\n\nThree",
        ),
        ("<pre>fn a() {\r\n    b\r\n}</pre>", "fn a() {\n    b\n}"),
        ("<ol start=3><li>a<ul><li>b</ul><li>c</li><ol><li>d</ol></ol>", "3. a\n   * b\n4. c\n  1. d"),
    ]);
}

#[test]
fn a_data_table_has_a_line_for_each_row_with_its_empty_cells() {
    assert_texts(&[
        (
            "<table><tr><th>Part<th>Old<th>New<tr><td>Hub<td>4<td><tr><td>Rim<td><td>2</table>",
            "Part | Old | New\nHub | 4 |\nRim |  | 2",
        ),
        (
            "Hi<table><caption>Order</caption><tr><td><p>Hub</p><p>rear</p><td>1<td>9\
             <tfoot><tr><td colspan=2>Total<td>9</tfoot></table>Bye",
            "Hi\n\nOrder\nHub rear | 1 | 9\nTotal |  | 9\n\nBye",
        ),
        (
            "<table><tr><td rowspan=3>Bell<td>1<td rowspan=2>2<tr><td>3<tr><td>4<td>5<tr><td>Hub<td>6<td>7</table>",
            "Bell | 1 | 2\n | 3 |\n | 4 | 5\nHub | 6 | 7",
        ),
        ("<table><tr><td>Hi<table><tr><td>a<td>b<tr><td>c<td>d</table></table>", "Hi\n\na | b\nc | d"),
    ]);
}

#[test]
fn what_was_struck_out_is_marked_and_a_remote_screenshot_leaves_its_address() {
    assert_texts(&[
        ("Send <s>10</s> 8 lamps<del></del>.", "Send 10 [struck out] 8 lamps."),
        ("See:<img src='https://x.example/a.png' width=800 height=600>", "See: https://x.example/a.png"),
        ("Ada<img src='https://x.example/banner.png' width=600 height=90>", "Ada"),
    ]);
}

#[test]
fn a_layout_table_reads_as_paragraphs() {
    assert_texts(&[
        ("<table><tr><td>&nbsp;<td><p>One<p>Two<td><tr><td><td>Three<td></table>", "One\n\nTwo\n\nThree"),
        ("<table><tr><td>Left<td>Right</table>", "Left\n\nRight"),
        ("<table role=presentation><tr><td>a<td>b<tr><td>c<td>d</table>", "a\n\nb\n\nc\n\nd"),
    ]);
}

#[test]
fn a_url_stands_once_beside_its_text() {
    assert_texts(&[
        ("See <a href='https://x.example/?a&amp;b'>my log</a>.", "See my log (https://x.example/?a&b)."),
        ("<a href='https://x.example/'><div>Open</div></a>Next", "Open (https://x.example/)\nNext"),
        ("<a href='https://x.example/'>https://x.example</a>", "https://x.example"),
        ("<blockquote><a href='https://x.example'>https://x.example</a>", "> https://x.example"),
        ("<ol><li><a href='https://x.example'>https://x.example</a>", "1. https://x.example"),
        ("&lt;<a href='mailto:a@x.example'>a@x.example</a>&gt;", "<a@x.example>"),
        ("<a href='tel:+15550100'>+1 555 0100</a>", "+1 555 0100"),
        (
            "Photo:<a href='https://x.example/1'><img src='https://x.example/t.png'></a>",
            "Photo: https://x.example/1",
        ),
        (
            "<a href='#top'>Top</a> <a href='JavaScript:a()'>Run</a><img alt=Pixel src='https://x.example/p'>",
            "Top Run",
        ),
    ]);
}

#[test]
fn quoted_mail_keeps_its_marks_and_one_header_on_each_line() {
    assert_texts(&[
        (
            "New<blockquote><p>a<p>b<blockquote>c</blockquote></blockquote>End",
            "New\n\n> a\n>\n> b\n>\n> > c\n\nEnd",
        ),
        (
            "Yes<hr><div><b>From:</b> Acme<br>\n<b>Sent:</b> Monday<br><b>Subject:</b>\nLamp</div>",
            "Yes\n________________________________\nFrom: Acme\nSent: Monday\nSubject: Lamp",
        ),
        ("<table><tr><th>Subject: <td>Lamp<tr><th>From: <td>Acme</table>", "Subject: Lamp\nFrom: Acme"),
    ]);
}

#[test]
fn text_inside_very_deep_nesting_is_kept() {
    assert_eq!(
        text(&format!("{}Inside<style>p{{}}</style>", "<div><table><tr><td>".repeat(10_000))),
        "Inside"
    );
}

#[test]
fn the_cells_of_a_table_share_one_limit() {
    let cell = format!("<td>x{}", "<img src=a>".repeat(128));
    let html = format!("<table border=1><tr>{}", cell.repeat(20));
    let rendered = super::to_text(&html, &mut |_| Some("i".repeat(1000)));
    assert_eq!(rendered.text.matches('x').count(), 2);
}

#[test]
fn a_table_that_is_cut_is_partial_even_if_its_text_is_short() {
    let html = format!("<table border=1><tr><td>a<td><pre>b{}c</pre><td>d</table>", " ".repeat(140_000));
    let rendered = super::to_text(&html, &mut |_| None);
    assert_eq!((&*rendered.text, rendered.is_partial), ("a | b c |", true));
}

const TAGS: &[&str] = &[
    "<table border=1>",
    "</table>",
    "<tr>",
    "</tr>",
    "<td colspan=3>",
    "</td>",
    "<th>",
    "<caption>",
    "<p>",
    "</p>",
    "<a href='#'>",
    "</a>",
    "<ol>",
    "<li>",
    "</ol>",
    "<blockquote>",
    "<pre>",
    "<br>",
    "&nbsp;",
    "\n",
    "é",
    "é",
];

proptest! {
    #![proptest_config(seeded())]

    #[test]
    fn no_order_of_tags_loses_or_repeats_text(html in shuffled(TAGS)) {
        prop_assert_eq!(text(&html).matches('é').count(), html.matches('é').count());
    }

    #[test]
    fn malformed_markup_causes_no_panic(
        html in shuffled(&["<", ">", "</", "<a href=", "x:é", "'", "<!--", "&#", "1", "<style", "<td", "\0", " "])
    ) {
        text(&html);
    }
}
