//! The help centre, branding, languages and ratings.

mod branding;
mod languages;
mod ratings;
