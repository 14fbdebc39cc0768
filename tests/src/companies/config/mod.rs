mod custom_fields;
mod departments;
