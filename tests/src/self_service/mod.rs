//! The help centre, branding, languages and ratings.

mod article_pages;
mod articles;
mod branding;
mod languages;
mod ratings;
