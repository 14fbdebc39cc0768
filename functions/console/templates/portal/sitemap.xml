<?xml version="1.0" encoding="UTF-8"?>
{%- let origin = portal.request.origin %}
<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">
{%- if !contents.articles.is_empty() %}
<url><loc>{{ origin }}{{ portal.request.site.root() }}</loc></url>
{%- endif %}
{%- for category in contents.categories %}
<url><loc>{{ origin }}{{ portal.category_path(Some(category)) }}</loc></url>
{%- endfor %}
{%- for article in contents.articles %}
<url><loc>{{ origin }}{{ portal.article_path(article) }}</loc><lastmod>{{ article.updated_at.date() }}</lastmod></url>
{%- endfor %}
</urlset>
