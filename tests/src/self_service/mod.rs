//! The help centre, branding, languages and ratings.

mod languages;
